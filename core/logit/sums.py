"""Sums over a block of markets. A block of `Variants` gives a sum for each draw."""

from math import isfinite

import numpy as np

from ..arrays import Array, Value


def total(values: Array, weights: Array | None = None) -> Value:
    """Along each row, then in float64, so that float32 blocks lose nothing that shows."""
    rows: Array = values.sum(axis=-1) if weights is None else np.vecdot(values, weights)
    if rows.ndim == 2:
        return rows.sum(axis=1, dtype=np.float64)
    return float(rows.sum(dtype=np.float64))


def is_finite(sums: Value) -> bool:
    return isfinite(sums if isinstance(sums, float) else sums.sum())


def over_riders(value: Value, shares: Array, trips: Array) -> Value:
    """Σ value × a mode's riders. The value may be blank where the mode does not run."""
    if isinstance(value, float) and isfinite(value):
        return value * total(shares, trips)
    if trips.ndim == 3 and np.ndim(value) < 3 and not trips.strides[0]:  # the same in every draw
        return total(shares, np.where(np.isfinite(value), value, 0) * trips[0])
    with np.errstate(invalid="ignore"):
        amounts = shares * value
        if np.fmin.reduce(amounts, None) >= 0:
            np.fmax(amounts, 0, out=amounts)  # far quicker than a mask
        if not is_finite(result := total(amounts, trips)):
            result = total(np.where(np.isfinite(amounts), amounts, 0), trips)
    return result


def of_draw(value: Value, draw: int) -> float:
    """One draw's, of a value that has one for each or the same for all."""
    values = np.ravel(value)
    return float(values[draw if values.size > 1 else 0])


def known(values: Array) -> float | None:
    """Their sum, or None if any is not known."""
    return whole if isfinite(whole := float(values.sum())) else None
