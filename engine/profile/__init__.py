"""A fixed list's weights, caps, slices and statistics."""
