"""`constituents` and `trades`."""
