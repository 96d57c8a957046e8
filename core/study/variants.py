"""The same markets many times over, each time under other coefficients.

An interval needs hundreds of runs, and in a small study nearly all of a run is Python's own work.
So the draws go through the engine together, as a further axis: arrays are (draws, rows, columns),
and every sum over markets keeps its first axis.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Array, Value
from .expressions import Expression, Name
from .markets import BLOCK, Markets
from .sample import unsampled
from .schema import Line
from .study import Study

# What can be drawn besides the coefficients.
POWER, NEW_TRIPS = "congestion.power", "new_trips.theta"
DELAY, OTHER_TRAFFIC = "congestion.delay", "congestion.other_traffic"
GROWTH = "horizons.growth"  # a factor on the increase in trips and in other traffic
_FLOAT32_FROM = 2_000  # markets; its rounding is nothing beside the scatter of the draws


class Variants(Markets):
    def __init__(self, study: Study, count: int, values: Mapping[str, Array]) -> None:
        self.study, self.count = study, count
        self.shape = (count, *study.markets.shape)
        self.dtype = np.float32 if unsampled(study).markets.size >= _FLOAT32_FROM else np.float64
        self.drawn = {
            name: row.astype(self.dtype).reshape(-1, 1, 1) for name, row in values.items()
        }

    @property
    def data(self) -> Markets:
        return self.study.markets

    def blocks(self) -> list[slice]:
        return self.data.blocks()

    def shape_of(self, rows: slice) -> tuple[int, ...]:
        return (self.count, *(1, *self.data.shape_of(rows))[-2:])

    def between(
        self, origins: tuple[str, ...] | None, destinations: tuple[str, ...] | None, rows: slice
    ) -> Array:
        return self.data.between(origins, destinations, rows)

    def line_km(self, line: Line) -> float:
        return self.data.line_km(line)

    def along(self, line: Line, rows: slice) -> dict[str, Array]:
        return {k: v.astype(self.dtype) for k, v in self.data.along(line, rows).items()}

    def columns(self) -> list[str]:
        return self.data.columns()

    def has(self, name: Name) -> bool:
        return self.data.has(name)

    def number(self, name: Name, mode: str | None, rows: slice) -> Value:
        return self._cast(self.data.number(name, mode, rows))

    def text_is(self, name: Name, text: str, mode: str | None, rows: slice) -> Value:
        return self._cast(self.data.text_is(name, text, mode, rows))

    def _cast(self, value: Value) -> Value:
        return value.astype(self.dtype, copy=False) if isinstance(value, np.ndarray) else value

    def served(
        self,
        mode: str | None,
        formulas: Mapping[str, Expression],
        values: Mapping[str, Value],
        rows: slice,
    ) -> Array | None:
        return self.data.served(mode, formulas, values, rows)

    def describe(self, mask: Array, rows: slice, mode: str | None = None) -> str:
        return self.data.describe(
            np.reshape(mask.any(axis=0), self.data.shape_of(rows)), rows, mode
        )


def in_batches(
    study: Study, count: int, values: Mapping[str, Array]
) -> Iterator[tuple[slice, Study]]:
    """`values` holds `count` draws of each coefficient that varies. A batch fills one block."""
    step = max(1, 2 * BLOCK // study.markets.size)
    for start in range(0, count, step):
        draws = slice(start, min(start + step, count))
        own = {name: row[draws] for name, row in values.items()}
        batch = replace(study.today, markets=Variants(study.today, draws.stop - start, own))
        yield draws, batch.in_year(study.year)


def plain(study: Study) -> Study:
    """The study that these are variants of, or else itself."""
    markets = study.markets
    return markets.study.in_year(study.year) if isinstance(markets, Variants) else study
