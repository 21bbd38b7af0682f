"""Inflation-linked bonds: the figures of price indices, index ratios and real yields."""
