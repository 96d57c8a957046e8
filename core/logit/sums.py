"""Sums over a block of markets."""

from math import isfinite

import numpy as np

from ..arrays import Array, Value


def total(values: Array, weights: Array | None = None) -> float:
    """Along each row, then in float64, so that float32 blocks lose nothing that shows."""
    rows = values.sum(axis=-1) if weights is None else np.vecdot(values, weights)
    return float(rows.sum(dtype=np.float64))


def over_riders(value: Value, shares: Array, trips: Array) -> float:
    """Σ value × a mode's riders. The value may be blank where the mode does not run."""
    with np.errstate(invalid="ignore"):
        amounts = shares * value
        if not isfinite(result := total(amounts, trips)):
            result = total(np.where(np.isfinite(amounts), amounts, 0), trips)
    return result


def known(values: Array) -> float | None:
    """Their sum, or None if any is not known."""
    return whole if isfinite(whole := float(values.sum())) else None
