"""The stored format: tables, derived columns, the hash chain and migrations."""
