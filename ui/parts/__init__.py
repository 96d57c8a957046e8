"""Sliders, tabs, charts, grids and uploads, with their browser assets."""
