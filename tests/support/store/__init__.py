"""Logs for tests: written, archived, altered, or kept in PostgreSQL."""
