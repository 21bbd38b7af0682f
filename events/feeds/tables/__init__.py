"""Tells which layout a table has, by its header or a user's mapping, and hands it to that layout's reader."""
