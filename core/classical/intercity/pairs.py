"""City pairs, with the variables of the equation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias
from zlib import crc32

import numpy as np

from ...arrays import Array
from ...notes import Note
from ...tables.durations import TimeUnit
from ..regression.fit import Variable

Fares: TypeAlias = Literal["per_km", "whole", "per_trip"]  # whole fares: divided by km, or not
SHORTEST_KM = 100


@dataclass(frozen=True)
class Options:
    """How to read the table. What is left as None is worked out from it."""

    columns: Mapping[str, str] | None = None  # all of them if `modes` is given; else corrections
    modes: tuple[str, str] | None = None
    times: TimeUnit | None = None
    fares: Fares | None = None
    long_km: float | None = None  # default: the table's own column, or else 400
    extras: tuple[tuple[str, bool], ...] = ()  # a heading, and whether to take its logarithm
    without: tuple[str, ...] = ()


@dataclass(frozen=True)
class Pairs:
    """Rows of (2, pairs) arrays are the first mode, such as rail, and the second."""

    modes: tuple[str, str]
    names: list[str]
    trips: Array
    variables: tuple[Variable, ...]
    hours: Array | None = None
    cost_per_km: Array | None = None
    km: Array | None = None
    how: tuple[str, ...] = ()
    read_as: Options = field(default_factory=Options)
    cautions: tuple[Note, ...] = ()  # pairs left out, and numbers that look like codes

    def __len__(self) -> int:
        return len(self.names)

    @property
    def values(self) -> dict[str, Array]:
        return {variable.key: variable.values for variable in self.variables}

    @property
    def second_share(self) -> Array:
        return self.trips[1] / self.trips.sum(axis=0)

    @property
    def fare_basis(self) -> str:
        """What `cost_per_km` and the cost difference are for, in words."""
        return "per trip" if self.read_as.fares == "per_trip" else "per km"

    @property
    def too_short(self) -> list[str]:
        return (
            []
            if self.km is None
            else [self.names[i] for i in np.flatnonzero(self.km < SHORTEST_KM)]
        )

    @property
    def fingerprint(self) -> int:
        """The same on every machine, since links hold it."""
        return crc32("\n".join(self.names).encode())

    def take(self, rows: Array) -> "Pairs":
        hours, cost, km = (
            None if a is None else a[..., rows] for a in (self.hours, self.cost_per_km, self.km)
        )
        variables = tuple(replace(v, values=v.values[rows]) for v in self.variables)
        names = [self.names[i] for i in rows]
        return replace(
            self,
            names=names,
            trips=self.trips[:, rows],
            variables=variables,
            hours=hours,
            cost_per_km=cost,
            km=km,
        )
