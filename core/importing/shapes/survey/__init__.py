"""A survey of choices, wide or long, or a diary of trips."""
