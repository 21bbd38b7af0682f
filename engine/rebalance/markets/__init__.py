"""The market machine: which countries' domestic sovereign bonds an index takes."""
