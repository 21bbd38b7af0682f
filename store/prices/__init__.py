"""Prices in compressed blocks."""
