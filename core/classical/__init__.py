"""The lectures' aggregate models: regression, intercity, diversion and accessibility."""
