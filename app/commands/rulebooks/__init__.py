"""The indices and their rules."""
