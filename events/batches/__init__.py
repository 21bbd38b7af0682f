"""What a reader makes of a file: events, and the statements that become events only against the log."""
