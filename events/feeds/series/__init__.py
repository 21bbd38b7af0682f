"""Tables of values by day, long or wide: prices and ratings."""
