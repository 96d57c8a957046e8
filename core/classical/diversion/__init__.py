"""Diversion curves: transit share from the ratios of transit to car time, cost and service."""
