"""The views of the intercity page."""
