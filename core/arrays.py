"""Array types shared across the models."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# One number for all markets stays a Python float: it costs nothing, and keeps float32 as float32.
Value: TypeAlias = float | Array


def both(one: Array | bool, other: Array | bool) -> Array | bool:
    """`one & other`. NumPy is ten times slower when one side is a plain truth value."""
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one & other
    plain, rest = (other, one) if isinstance(one, np.ndarray) else (one, other)
    return rest if plain else False


def is_plainly(value: Value, number: float) -> bool:
    """Whether it is this one number for all markets, so that the work on it can be skipped."""
    return not isinstance(value, np.ndarray) and value == number


def close_outside(values: Array, mask: Array, scratch: Array) -> None:
    """Set `values` to −∞ outside the mask, in place. A masked copy is far slower."""
    np.subtract(mask, 0.5, out=scratch, dtype=scratch.dtype)
    scratch *= np.inf
    np.fmin(values, scratch, out=values)  # unlike minimum, it also replaces NaN
