"""A table as people bring it: cells, and the numbers, times and labels in them."""
