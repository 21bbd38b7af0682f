"""The screens that a bond must pass to enter or to stay. `screens.py` finds and applies them."""
