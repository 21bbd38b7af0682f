"""Checks of the stored log: its file, its chain and its derived tables."""
