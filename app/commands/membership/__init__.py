"""What an index holds, and why."""
