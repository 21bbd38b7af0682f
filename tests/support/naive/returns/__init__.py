"""The naive model's returns and levels."""
