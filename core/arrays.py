"""Array types shared across the models."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# One number for all markets stays a Python float: it costs nothing, and keeps float32 as float32.
Value: TypeAlias = float | Array
