"""The undoing of a batch, and the sending again of its records."""
