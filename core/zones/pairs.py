"""Which origin-destination pairs are held: all of them as a square, or some of them as a list."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Array

MANY = 100_000  # pairs; below this a square is quick, in float64


@dataclass(frozen=True, eq=False)
class Pairs:
    zones: int
    cells: Array | None = None  # origin × zones + destination, ascending; None for all

    @classmethod
    def among(cls, zones: int, cells: Iterable[Array | None]) -> "Pairs":
        """Just these cells, if they are a small part of a large square. None stands for all."""
        if zones**2 <= MANY:
            return cls(zones)
        found = []
        for part in cells:
            if part is None or 2 * len(part) > zones**2:
                return cls(zones)
            found.append(part)
        union = np.unique(np.concatenate(found)) if found else np.empty(0, np.int64)
        return cls(zones, union if 0 < 2 * len(union) <= zones**2 else None)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.zones, self.zones) if self.cells is None else self.cells.shape

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        if self.cells is None:
            return np.arange(self.zones)[:, None], np.arange(self.zones)[None, :]
        return np.divmod(self.cells, self.zones)

    def ends(self, rows: slice = slice(None)) -> tuple[Array, Array]:
        """Each pair's origin and destination, as arrays that broadcast to the block."""
        origins, destinations = self._ends
        return origins[rows], destinations if self.cells is None else destinations[rows]

    def spread(self, by_zone: Array, end: str, rows: slice) -> Array:
        return by_zone[self.ends(rows)[end != "origin"]]

    def ends_at(self, places: tuple[Array, ...], rows: slice) -> tuple[Array, Array]:
        """The zones of some of a block's pairs, given as `np.nonzero` gives them."""
        origins, destinations = np.broadcast_arrays(*self.ends(rows))
        return origins[places], destinations[places]

    def totals(self, values: Array, end: str, rows: slice) -> Array:
        """A block's sum for each zone at one end."""
        zones = self.ends(rows)[end != "origin"]
        if self.cells is None:
            values = values.sum(axis=int(end == "origin"), dtype=float)
        return np.bincount(zones.ravel(), values, self.zones)

    def taken_from(self, others: "Pairs", values: Array) -> Array:
        """Values for `others`, which include these pairs, narrowed to these."""
        if self is others or self.cells is None:
            return values
        if others.cells is None:
            return values.ravel()[self.cells]
        return values[np.searchsorted(others.cells, self.cells)]

    def squared(self, values: Array, rows: slice) -> tuple[slice, Array]:
        """A block of (matrices, pairs...) as whole rows of the square, with 0 elsewhere."""
        if self.cells is None:
            return rows, values
        origins, destinations = self.ends(rows)
        first, last = int(origins[0]), int(origins[-1])
        square = np.zeros((len(values), last + 1 - first, self.zones), values.dtype)
        square[:, origins - first, destinations] = values
        return slice(first, last + 1), square

    def describe(self, labels: Sequence[str], mask: Array, rows: slice) -> str:
        found = np.nonzero(mask)
        ends = zip(*self.ends_at(tuple(axis[:5] for axis in found), rows), strict=True)
        pairs, count = ", ".join(f"{labels[i]} → {labels[j]}" for i, j in ends), len(found[0])
        return f"the pair{'s' * (count > 1)} {pairs}{' and more' * (count > 5)}"

    def row_blocks(self, most: int) -> list[slice]:
        """Blocks that end with an origin, and hold at most this many of them."""
        edges = np.arange(0, self.zones + most, most)
        if self.cells is not None:
            edges = np.unique(np.searchsorted(self.cells, edges * self.zones))
        return [slice(int(a), int(b)) for a, b in pairwise(edges)]
