"""What an index earned."""
