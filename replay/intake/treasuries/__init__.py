"""Turns statements of US Treasury debt into events, so that the order of the files does not matter."""
