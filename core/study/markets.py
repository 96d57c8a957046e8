"""Markets: groups of travellers who face the same choice. The base class is a corridor."""

from collections.abc import Mapping
from math import prod

import numpy as np

from ..arrays import Array, Value
from ..errors import InputError
from .expressions import Expression, Name
from .schema import Definition, Line

# Small enough for a block's working arrays to stay in cache, large enough to hide Python's cost.
BLOCK = 65_536


class Markets:
    """One market with no table behind it.

    Subclasses hold many. The engine reads them in blocks of `rows`, slices of the first axis.
    """

    shape: tuple[int, ...] = (1,)
    dtype: type[np.floating] = np.float64
    block = BLOCK
    drawn: Mapping[str, Array] = {}  # see `Variants`

    @property
    def data(self) -> "Markets":
        return self

    @property
    def size(self) -> int:
        return prod(self.shape)

    def blocks(self) -> list[slice]:
        step = max(1, self.block * self.shape[0] // self.size)
        return [slice(start, start + step) for start in range(0, self.shape[0], step)]

    def sample(self) -> slice:
        """Evenly spread rows: all of them, unless there are very many."""
        return slice(None, None, -(-self.size // (4 * BLOCK)))

    def shape_of(self, rows: slice) -> tuple[int, ...]:
        return (len(range(self.shape[0])[rows]), *self.shape[1:])

    def under(self, definition: Definition) -> "Markets":
        """The same data, arranged for a changed definition."""
        return self

    def in_full_precision(self) -> "Markets":
        return self

    def between(
        self, origins: tuple[str, ...] | None, destinations: tuple[str, ...] | None, rows: slice
    ) -> Array:
        """Which of a block's markets run from these zones to those."""
        raise InputError("only a study with a region has zones. Limit it with 'where' instead.")

    def line_km(self, line: Line) -> float:
        raise InputError("only a study with a region can have a line. State its times instead.")

    def along(self, line: Line, rows: slice) -> dict[str, Array]:
        """For a block: the `km` on the line, the `walk` in km, and the share within `reach`."""
        raise KeyError(line)

    def columns(self) -> list[str]:
        return []

    def has(self, name: Name) -> bool:
        return False

    def number(self, name: Name, mode: str | None, rows: slice) -> Value:
        """A column as `mode` sees it; with no mode, as the whole market does."""
        raise KeyError(name)

    def text_is(self, name: Name, text: str, mode: str | None, rows: slice) -> Value:
        raise KeyError(name)

    def served(
        self,
        mode: str | None,
        formulas: Mapping[str, Expression],
        values: Mapping[str, Value],
        rows: slice,
    ) -> Array | None:
        """Where the data offer a mode with these attributes; None for everywhere."""
        return None

    def describe(self, mask: Array, rows: slice, mode: str | None = None) -> str:
        """Name the markets of a block, for a message."""
        return "the corridor"
