"""Screens on when and how a bond was issued. Their modules are like those of `facts/`."""
