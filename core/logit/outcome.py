"""What a scenario comes to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..notes import Note
from ..study.schema import ModeKind
from .bill import GAINS, Bill
from .sums import known
from .supply import Supply
from .tally import Tally


@dataclass(frozen=True, eq=False)
class Outcome:
    """Shares, trips and money in one period, in the study's currency."""

    labels: Mapping[str, str]
    operators: Mapping[str, str]  # by mode
    segment_labels: Mapping[str, str]
    tally: Tally = field(repr=False)
    remarks: tuple[Note, ...] = ()
    kinds: Mapping[str, ModeKind | None] = field(default_factory=dict)
    occupancies: Mapping[str, float] = field(default_factory=dict)  # of the private modes
    road_time_change: float | None = None  # for a mode wholly in traffic
    variety_counted: float = 0.0  # the part of it that the appraisal counts
    # These two belong to the whole study, so a segment's outcome has neither.
    supply: Mapping[str, Supply] = field(default_factory=dict)
    bill: Bill | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """What must be said beside it, in words."""
        return tuple(map(str, self.remarks))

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
        """Against the do-minimum, in money. None where money has no single weight."""
        return known(self.tally.benefit)

    @property
    def user_benefit_minutes(self) -> float | None:
        return known(self.tally.minutes)

    @property
    def co2e_kg(self) -> float | None:
        return known(self.tally.co2e)

    @property
    def user_benefit_variety(self) -> float | None:
        """The part of the benefit that a logit pays for any added mode, even a copy."""
        return None if self.user_benefit is None else known(self.tally.variety)

    @property
    def benefit(self) -> float | None:
        """The benefit less the variety that is not counted, wherever that can be split off."""
        return known(self.tally.benefit - self._uncounted(self.tally.variety))

    @property
    def benefit_minutes(self) -> float | None:
        return known(self.tally.minutes - self._uncounted(self.tally.variety_minutes))

    def _uncounted(self, variety: Array) -> Array:
        return (1 - self.variety_counted) * np.nan_to_num(variety)

    @property
    def public_modes(self) -> list[str]:
        return [key for key, kind in self.kinds.items() if kind == "public"]

    @property
    def public_trips(self) -> float:
        trips = self.trips
        return sum(trips[key] for key in self.public_modes)

    @property
    def public_share(self) -> float:
        return self.public_trips / (float(self.tally.trips.sum()) or 1)

    @property
    def new_trips(self) -> float:
        """Negative where fewer trips are made than without it."""
        return float(self.tally.new_trips.sum())

    @property
    def charges(self) -> float:
        """The scenario's charges, and the costs that are paid to the public."""
        return float(self.tally.charges.sum())

    @property
    def operating_cost(self) -> float | None:
        """None unless every service that runs has one."""
        costs = [own.operating_cost if own.level else 0.0 for own in self.supply.values()]
        return known(np.array(costs, float)) if costs else None

    @property
    def private_vehicles(self) -> float | None:
        return self._in_vehicles(self.tally.trips)

    @property
    def private_vehicle_km(self) -> float | None:
        return self._in_vehicles(self.tally.km)

    @property
    def public_cost(self) -> float | None:
        """A year's. None where a cost, or the periods in a year, are not known."""
        return self.bill.cost if self.bill and self.bill.periods else None

    @property
    def net_benefit(self) -> float | None:
        """A year's: the five gains, as far as the study values them, less the public cost."""
        return self.bill.net if self.bill and self.bill.periods else None

    @property
    def segments(self) -> dict[str, "Outcome"]:
        """The same figures for each segment."""
        return {
            key: replace(
                self,
                segment_labels={},
                supply={},
                bill=None,
                tally=Tally(*(a[i : i + 1] for a in vars(self.tally).values())),
            )
            for i, key in enumerate(self.segment_labels)
        }

    def to_dict(self) -> dict[str, Any]:
        trips, shares, revenue = self.trips, self.shares, self.revenue_by_mode
        figures = {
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
        if self.bill is None:
            return figures
        gains = self.bill.gains if self.bill.periods else dict.fromkeys(GAINS)
        return figures | {
            "public_share": self.public_share,
            "new_trips": self.new_trips,
            "charges": self.charges,
            "operating_cost": self.operating_cost,
            "private_vehicle_km": self.private_vehicle_km,
            "road_time_change": self.road_time_change,
            "user_benefit_variety": self.user_benefit_variety,
            "yearly": {"public_cost": self.public_cost, "net_benefit": self.net_benefit, **gains},
        }

    def _in_vehicles(self, by_riders: Array) -> float | None:
        figures = self._by_mode(by_riders)
        vehicles = [figures[key] / people for key, people in self.occupancies.items()]
        return known(np.array(vehicles)) if vehicles else None

    def _by_mode(self, values: Array) -> dict[str, float]:
        return dict(zip(self.labels, values.sum(axis=0).tolist(), strict=True))
