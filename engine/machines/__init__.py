"""The transition tables, and the record of why a state changed."""
