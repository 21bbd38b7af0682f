"""The schema of a rulebook, in a module for each table."""
