"""Bringing events into the log."""
