"""The trip-end model: accessibility by car and by transit, and the share that follows."""
