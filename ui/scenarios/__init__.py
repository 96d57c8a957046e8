"""The views of the Scenarios page."""
