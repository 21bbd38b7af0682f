"""Additions to the end of the log."""
