"""A sheet with a row for each mode."""
