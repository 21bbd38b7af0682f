"""Questions about the log at one position."""
