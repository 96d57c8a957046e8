"""Accessibility and trip ends."""
