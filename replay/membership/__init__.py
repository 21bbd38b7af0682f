"""`profile`, `changes`, `state` and `explain`: who is in an index, and why."""
