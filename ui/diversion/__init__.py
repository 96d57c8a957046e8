"""The diversion curves."""
