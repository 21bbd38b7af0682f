"""Government curves, and what bonds yield over them."""
