"""What a scenario comes to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over markets. NaN marks a figure that the study cannot give."""

    trips: Array  # (segments, modes), as are revenue and co2e
    revenue: Array
    co2e: Array
    unserved: Array  # (segments,), as are the rest
    benefit: Array
    minutes: Array
    left_out: Array

    @classmethod
    def zero(cls, segments: int, modes: int) -> "Tally":
        return cls(*np.zeros((3, segments, modes)), *np.zeros((4, segments)))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + getattr(other, name) for name, mine in vars(self).items()))


@dataclass(frozen=True, eq=False)
class Outcome:
    """Shares, trips and money in one period, in the study's currency."""

    labels: Mapping[str, str]
    operators: Mapping[str, str]  # by mode
    segment_labels: Mapping[str, str]
    tally: Tally = field(repr=False)
    notes: tuple[str, ...] = ()

    @property
    def trips(self) -> dict[str, float]:
        return self._by_mode(self.tally.trips)

    @property
    def shares(self) -> dict[str, float]:
        """Of the trips that have a mode, so they sum to 1."""
        return self._by_mode(self.tally.trips / (self.tally.trips.sum() or 1))

    @property
    def unserved_trips(self) -> float:
        return float(self.tally.unserved.sum())

    @property
    def total_trips(self) -> float:
        return float(self.tally.trips.sum()) + self.unserved_trips

    @property
    def revenue(self) -> float:
        return float(self.tally.revenue.sum())

    @property
    def revenue_by_mode(self) -> dict[str, float]:
        return self._by_mode(self.tally.revenue)

    @property
    def revenue_by_operator(self) -> dict[str, float]:
        totals = dict.fromkeys(self.operators.values(), 0.0)
        by_mode = self.revenue_by_mode
        for mode, operator in self.operators.items():
            totals[operator] += by_mode[mode]
        return totals

    @property
    def user_benefit(self) -> float | None:
        """Against the base, in money. None where money has no single weight."""
        return _known(self.tally.benefit)

    @property
    def user_benefit_minutes(self) -> float | None:
        return _known(self.tally.minutes)

    @property
    def co2e_kg(self) -> float | None:
        return _known(self.tally.co2e)

    @property
    def segments(self) -> dict[str, "Outcome"]:
        """The same figures for each segment."""
        return {
            key: replace(
                self,
                segment_labels={},
                tally=Tally(*(a[i : i + 1] for a in vars(self.tally).values())),
            )
            for i, key in enumerate(self.segment_labels)
        }

    def to_dict(self) -> dict[str, Any]:
        trips, shares, revenue = self.trips, self.shares, self.revenue_by_mode
        return {
            "modes": {
                k: {"share": shares[k], "trips": trips[k], "revenue": revenue[k]} for k in trips
            },
            "unserved_trips": self.unserved_trips,
            "revenue": self.revenue,
            "revenue_by_operator": self.revenue_by_operator,
            "user_benefit": self.user_benefit,
            "user_benefit_minutes": self.user_benefit_minutes,
            "co2e_kg": self.co2e_kg,
        }

    def _by_mode(self, values: Array) -> dict[str, float]:
        return dict(zip(self.labels, values.sum(axis=0).tolist(), strict=True))


def _known(values: Array) -> float | None:
    total = float(values.sum())
    return total if np.isfinite(total) else None
