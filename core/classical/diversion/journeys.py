"""Door-to-door journeys by transit and by car, and their three ratios."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, Value
from ...errors import InputError, listed
from ...tables.matching import Field, match_columns, require_columns
from ...tables.table import Table

INCOMES = ("low", "middle", "high")
RATIOS = {
    "time_ratio": "Travel time ratio",
    "cost_ratio": "Cost ratio",
    "service_ratio": "Service ratio",
}
TRANSIT_TIMES = {
    "ride": "Ride",
    "transfer": "Transfer",
    "wait": "Wait",
    "walk_to": "Walk to stop",
    "walk_from": "Walk from stop",
}
CAR_TIMES = {"drive": "Drive", "parking_delay": "Parking delay", "car_walk": "Walk from car"}
CAR_COSTS = {"fuel": "Fuel", "oil": "Oil", "parking": "Parking"}
PARTS = (
    TRANSIT_TIMES | {"fare": "Fare"} | CAR_TIMES | CAR_COSTS | {"occupancy": "People in the car"}
)

# Invented, to land near a printed reading: a time ratio of 2, cost ratio of 1 and service ratio of 2.3.
EXAMPLE = {
    "ride": 34.0,
    "transfer": 2.0,
    "wait": 5.0,
    "walk_to": 4.0,
    "walk_from": 3.0,
    "fare": 2.0,
}
EXAMPLE |= {
    "drive": 18.0,
    "parking_delay": 3.0,
    "car_walk": 3.0,
    "fuel": 1.3,
    "oil": 0.1,
    "parking": 2.0,
}
EXAMPLE |= {"occupancy": 1.2, "trips": 1000.0, "captive": 0.0}

_PHRASES = {
    "ride": ("transit ride", "ride time", "transit ivt", "in vehicle", "transit in vehicle"),
    "transfer": ("transfer time", "transit transfer"),
    "wait": ("wait time", "waiting", "waiting time", "transit wait"),
    "walk_to": ("access", "transit access", "walk to transit"),
    "walk_from": ("egress", "transit egress", "walk from transit"),
    "fare": ("transit fare",),
    "drive": ("drive time", "driving", "driving time", "car time"),
    "parking_delay": ("parking time",),
    "car_walk": ("walk", "car egress"),
    "fuel": ("fuel cost", "gas", "petrol", "car cost"),
    "oil": ("oil cost",),
    "parking": ("parking cost",),
    "occupancy": ("car occupancy",),
    "time_ratio": ("TTR",),
    "cost_ratio": ("CR",),
    "service_ratio": ("SR",),
    "income": ("income group", "income band"),
    "trips": ("total trips", "person trips"),
    "captive": ("captive share",),
    "took_transit": ("chosen", "choice", "chose transit", "transit"),
    "origin": (),
    "destination": (),
}
_LABELS = (
    PARTS
    | RATIOS
    | {"trips": "Trips", "captive": "Captive share", "took_transit": "Took transit (0 or 1)"}
)


def _fields(*keys: str) -> list[Field]:
    return [
        Field(k, _LABELS.get(k, k.replace("_", " ").capitalize()), _PHRASES.get(k, ()), False)
        for k in keys
    ]


PAIR_FIELDS = _fields("origin", "destination", "trips", *PARTS, *RATIOS, "income", "captive")
SURVEY_FIELDS = _fields("took_transit", "transit_trips", "car_trips", *PARTS, *RATIOS, "income")


@dataclass(frozen=True)
class Journeys:
    """One entry a journey. A ratio is NaN where the car's side of it is zero."""

    ratios: Mapping[str, Array]
    income: Array  # positions in INCOMES
    notes: tuple[str, ...] = ()

    def take(self, rows: Array) -> "Journeys":
        return replace(
            self, ratios={k: v[rows] for k, v in self.ratios.items()}, income=self.income[rows]
        )


def ratios_of(parts: Mapping[str, Value]) -> dict[str, Array]:
    """Transit over car, as in the Toronto diversion curves. Times are minutes.

    time    = (ride + transfer + wait + both walks) ÷ (drive + parking delay + walk)
    cost    = fare ÷ ((fuel + oil + ½ parking) ÷ occupancy)
    service = transit's time outside the vehicle ÷ the car's
    """

    def total(*keys: str) -> Array:
        return np.atleast_1d(sum(parts.get(key, 0.0) for key in keys))

    def over(transit: Array, car: Array) -> Array:
        return transit / np.where(car > 0, car, np.nan)

    # Parking is paid once for the day's two trips.
    car_cost = (total("fuel", "oil") + total("parking") / 2) / parts.get("occupancy", 1.0)
    return {
        "time_ratio": over(total(*TRANSIT_TIMES), total(*CAR_TIMES)),
        "cost_ratio": over(total("fare"), car_cost),
        "service_ratio": over(total(*list(TRANSIT_TIMES)[1:]), total(*list(CAR_TIMES)[1:])),
    }


def journey(parts: Mapping[str, float], income: str) -> Journeys:
    return Journeys(ratios_of(parts), np.array([INCOMES.index(income)]))


def read_journeys(
    table: Table,
    columns: Mapping[str, str],
    income: str = "middle",
    bands: tuple[float, float] | None = None,
) -> Journeys:
    """From the parts of each journey, or from ready-made ratios."""
    notes = []
    parts = {key: table.amounts(columns[key]) for key in PARTS if key in columns}
    if "time_ratio" not in columns:
        require_columns(
            table, [replace(f, required=True) for f in _fields("ride", "drive")], dict(columns)
        )
        if missing := [
            label.lower() for key, label in PARTS.items() if key not in parts and key != "occupancy"
        ]:
            notes.append(f"No column was found for {listed(missing, 12)}, taken as zero.")
        if "occupancy" not in parts:
            notes.append("With no occupancy column, each car carries one person.")
    if (empty := np.asarray(parts.get("occupancy", 1.0)) < 1).any():
        raise InputError(
            f"{table.name}: the occupancy is under 1 in {table.rows_named(empty)}. Count the driver."
        )
    ratios = {
        k: table.amounts(columns[k]) if k in columns else np.broadcast_to(v, len(table))
        for k, v in ratios_of(parts).items()
    }
    if "income" in columns:
        groups = income_groups(table, columns["income"], bands)
    else:
        groups = np.full(len(table), INCOMES.index(income))
        notes.append(f"With no income column, everyone is taken as {income} income.")
    return Journeys(ratios, groups, tuple(notes))


def income_groups(table: Table, heading: str, bands: tuple[float, float] | None = None) -> Array:
    if table.is_numeric(heading):
        if bands is None or not bands[0] < bands[1]:
            raise InputError(
                f"{table.name}: '{heading}' holds numbers. Write low, middle or high, or say at which two "
                "incomes the middle and high groups start (--income-bands 40 70)."
            )
        return np.searchsorted(bands, table.amounts(heading), side="right")
    index, labels = table.codes(heading)
    places = {"low": 0, "mid": 1, "med": 1, "hig": 2}
    groups = np.array([places.get(label.lower()[:3], -1) for label in labels])[index]
    if (groups < 0).any():
        raise InputError(
            f"{table.name}: '{heading}' is not low, middle or high in "
            f"{table.rows_named(groups < 0)}. Correct it."
        )
    return groups


def holds_journeys(table: Table) -> bool:
    return bool({"ride", "time_ratio"} & set(match_columns(table, PAIR_FIELDS)))
