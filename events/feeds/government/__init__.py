"""Readers for the files that governments, central banks and their vendors publish."""
