"""The views of the New mode page."""
