"""A city's zones with their car and transit times, and who gains when the times change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Array, Value
from ...errors import InputError
from ...notes import Note
from ...study.expressions import Name
from ...tables.matching import Field
from ...zones.households import HOUSEHOLDS, NO_CAR, whole_of
from ...zones.network import Network
from ...zones.zones import ZONE
from .index import Decay, accessibility, ratio, travel_minutes

if TYPE_CHECKING:
    from ...zones.geography import Geography

ZONE_FIELDS = [
    ZONE,
    Field("attractions", "Attractions", ("jobs", "employment", "total jobs")),
    HOUSEHOLDS,
    NO_CAR,
    Field("cars", "Cars per household", ("cars per hh capped", "car ownership"), required=False),
]


@dataclass(frozen=True)
class Access:
    car: Array
    transit: Array

    @property
    def ratio(self) -> Array:
        return ratio(self.car, self.transit)


@dataclass(frozen=True, eq=False)
class City:
    network: Network
    columns: Mapping[str, str]
    attractions: Array
    car: Array | None  # minutes; None if that mode was not given
    transit: Array | None
    notes: list[Note]
    geography: "Geography | None" = None
    partial: tuple[tuple[Array, Value], ...] = ()  # transit that reaches only part of each pair

    @classmethod
    def of(
        cls, network: Network, columns: Mapping[str, str], car: str | None, transit: str | None
    ) -> "City":
        """Either mode may be left out. Its index is then unknown, which is NaN."""
        given = {mode: text for mode, text in (("Car", car), ("Transit", transit)) if text}
        if not given:
            raise InputError("Name the matrix of transit times, of car times, or both.")
        minutes, notes, any_path = {}, [], False
        for mode, text in given.items():
            minutes[mode], paths, said = travel_minutes(network, text)
            notes += [paths.counts.note_for(mode), *said]
            any_path |= bool(paths.open.any())
        if not any_path:
            mismatches = " ".join(map(str, network.mismatches()))
            raise InputError(f"No pair of zones has a time. {mismatches} Check the zone ids.")
        city = cls(
            network,
            columns,
            network.zones.amounts(columns["attractions"]),
            minutes.get("Car"),
            minutes.get("Transit"),
            [*notes, *network.mismatches(), *network.file_notes()],
        )
        city.weights()
        return city

    @property
    def labels(self) -> list[str]:
        return self.network.zones.labels

    def access(
        self,
        decay: Decay,
        own_zone: bool = False,
        factors: tuple[float, float] = (1, 1),
        zones: Sequence[str] = (),
    ) -> Access:
        """`factors` scale the car's and transit's times, to or from `zones` or else everywhere."""
        where = self.network.zones.mask(zones) if zones else None
        both = zip((self.car, self.transit), factors, ((), self.partial), strict=True)
        return Access(
            *(
                np.full(len(self.labels), np.nan)
                if minutes is None
                else accessibility(self.attractions, minutes, decay, own_zone, f, where, partial)
                for minutes, f, partial in both
            )
        )

    def weights(self) -> dict[str, Array]:
        """Whom to average over."""
        found = {who: values * self.origins for who, values in self._people().items()}
        return {who: n for who, n in found.items() if n.sum() > 0} or {"zone": self.origins * 1.0}

    @cached_property
    def origins(self) -> Array:
        """Where the times run from some places to others, the first; otherwise every zone."""
        paths = np.any([np.isfinite(m) for m in (self.car, self.transit) if m is not None], axis=0)
        starts, ends = paths.any(axis=1), paths.any(axis=0)
        return starts | ~ends

    def _people(self) -> dict[str, Array]:
        zones = self.network.zones
        if "households" not in self.columns:
            return {}
        weights = {"household": zones.amounts(self.columns["households"])}
        if "no_car" in self.columns and zones.table is not None:
            carless = np.nan_to_num(zones.table.numbers(self.columns["no_car"]))
            if whole := whole_of(self.columns["no_car"], carless):
                carless = carless * zones.table.amounts(self.columns["households"]) / whole
            weights["household without a car"] = zones.totals(carless)
        return weights

    def trips_from(self, names: Sequence[str]) -> Array:
        """The sum of zone columns, or of matrices' rows."""
        network, total = self.network, np.zeros(len(self.labels))
        for name in names:
            is_column = network.has(Name(name, "origin"))
            total += (
                network.zones.amounts(name)
                if is_column
                else network.matrix(name, as_counts=True).sum(axis=1, dtype=float)
            )
        return total
