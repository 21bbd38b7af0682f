"""Seeded random bonds, histories and markets."""
