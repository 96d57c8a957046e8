"""Zones and the matrices between them."""
