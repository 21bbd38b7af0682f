"""`levels` and `contributions`."""
