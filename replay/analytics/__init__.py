"""`value` and `statistics`."""
