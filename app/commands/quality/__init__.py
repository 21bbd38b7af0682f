"""What may be wrong, and how two lists differ."""
