"""Building and changing a study without seeing its file."""
