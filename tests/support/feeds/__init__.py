"""Invented feeds, and reading them with no database."""
