"""The views of the diversion and accessibility page."""
