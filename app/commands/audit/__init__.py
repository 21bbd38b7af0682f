"""What the log holds and what was published, and the proof of both."""
