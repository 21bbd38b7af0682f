"""What an ingest warns of in any format: implausible values, near misses of names, and events that leave a doubt."""
