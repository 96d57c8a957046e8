"""Work: all that the planner has set on a page, as one frozen value, and the ways to change it."""
