"""A study: modes, a utility function and markets."""
