"""Business days and months."""
