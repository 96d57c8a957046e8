"""A weighted sample of a large study's markets, which stands in for them in an interval's draws."""

from collections.abc import Callable, Hashable, Mapping
from math import prod
from typing import Any

import numpy as np

from ..arrays import Array, Value
from .expressions import Expression, Name
from .markets import Markets
from .schema import Line
from .study import Study


class Sample(Markets):
    """Each column is read from the whole study once, and kept for the markets that were picked."""

    def __init__(
        self, whole: Study, picked: Array, weights: Array, kept: dict[Hashable, Any]
    ) -> None:
        self.whole, self.picked, self.weights = whole, picked, weights
        self.shape, self._all = picked.shape, whole.markets
        self._kept = kept

    def _taken(self, key: Hashable, read: Callable[[slice], Any]) -> Any:
        """What `read` gives for each block of the whole, in the picked markets. None stays None."""
        if key not in self._kept:
            parts, width = [], prod(self._all.shape[1:])
            for rows in self._all.blocks():
                shape, places = self._all.shape_of(rows), self.picked - rows.start * width
                places = places[(places >= 0) & (places < prod(shape))]
                if (values := read(rows)) is None:
                    return None
                values = np.broadcast_to(values, np.broadcast_shapes(np.shape(values), shape))
                parts.append(values[(..., *np.unravel_index(places, shape))])
            self._kept[key] = np.concatenate(parts, axis=-1)
        return self._kept[key]

    def between(
        self, origins: tuple[str, ...] | None, destinations: tuple[str, ...] | None, rows: slice
    ) -> Array:
        ends = origins, destinations
        inside: Array = self._taken(ends, lambda block: self._all.between(*ends, block))
        return inside[rows]

    def line_km(self, line: Line) -> float:
        return self._all.line_km(line)

    def along(self, line: Line, rows: slice) -> dict[str, Array]:
        names = ("km", "walk", "reach")

        def read(block: slice) -> Array:
            found = self._all.along(line, block)
            return np.array([np.broadcast_to(found[n], self._all.shape_of(block)) for n in names])

        return dict(zip(names, self._taken(line.model_dump_json(), read)[:, rows], strict=True))

    def columns(self) -> list[str]:
        return self._all.columns()

    def has(self, name: Name) -> bool:
        return self._all.has(name)

    def number(self, name: Name, mode: str | None, rows: slice) -> Value:
        values: Array = self._taken((name, mode), lambda block: self._all.number(name, mode, block))
        return values[rows]

    def text_is(self, name: Name, text: str, mode: str | None, rows: slice) -> Value:
        asked = name, text, mode
        values: Array = self._taken(asked, lambda block: self._all.text_is(*asked, block))
        return values[rows]

    def served(
        self,
        mode: str | None,
        formulas: Mapping[str, Expression],
        values: Mapping[str, Value],
        rows: slice,
    ) -> Array | None:
        key = "served", mode, *formulas.items()
        mask = self._taken(key, lambda block: self._all.served(mode, formulas, values, block))
        return None if mask is None else mask[rows]

    def describe(self, mask: Array, rows: slice, mode: str | None = None) -> str:
        return "some of the markets"


def picks_by_size(sizes: Array, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """`count` picks of markets, each as likely as its size, (markets,), and their weights.

    One pick falls in each equal part of the sizes' running total. A market's weight is its picks
    ÷ those expected, so every sum over the sample estimates the whole's without bias.
    """
    running = np.cumsum(sizes, dtype=float)
    step = running[-1] / count
    points = (np.arange(count) + random.random(count)) * step
    picked, picks = np.unique(np.searchsorted(running, points), return_counts=True)
    return picked, picks * step / sizes[picked]


def unsampled(study: Study) -> Study:
    """The study that this is a sample of, or else itself."""
    markets = study.markets.data
    return markets.whole.in_year(study.year) if isinstance(markets, Sample) else study
