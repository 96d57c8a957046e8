"""Door-to-door journeys by transit and by car, and their three ratios."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, Value
from ...errors import InputError
from ...notes import Note, note
from ...tables.matching import Field, match_columns, require_columns
from ...tables.table import Table
from ...zones.network import NO_PATH_MINUTES
from ..forms import Form, Measure, Quantity, code_notes, measured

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
    "transfer": ("transfer time", "transit transfer", "transit transfer walk"),
    "headway": ("transit headway",),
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
    "origin": ("origin zone",),
    "destination": ("to", "to zone", "destination zone"),
}
_TRANSIT, _CAR = ("Transit", "Bus", "Rail", "Metro", "Tram"), ("Car",)
# A column's label, what it measures, the role that headings give it, and whose it is.
_QUANTITIES: dict[str, tuple[str, Measure, str, tuple[str, ...]]] = {
    "ride": ("Transit riding time", "minutes", "ride", (*_TRANSIT, "")),
    "transfer": ("Transfer time", "minutes", "", _TRANSIT),
    "wait": ("Wait for transit", "minutes", "wait", (*_TRANSIT, "")),
    "headway": ("Time between vehicles", "minutes", "headway", (*_TRANSIT, "")),
    "walk_to": ("Walk to stop", "minutes", "walk", _TRANSIT),
    "walk_from": ("Walk from stop", "minutes", "walk", _TRANSIT),
    "fare": ("Fare", "money", "cost", _TRANSIT),
    "drive": ("Driving time", "minutes", "ride", _CAR),
    "parking_delay": ("Parking delay", "minutes", "", _CAR),
    "car_walk": ("Walk from car", "minutes", "walk", _CAR),
    "fuel": ("Car's running cost", "money", "cost", _CAR),
    "oil": ("Oil", "money", "", _CAR),
    "parking": ("Parking cost", "money", "parking", (*_CAR, "")),
    "occupancy": ("People in the car", "number", "occupancy", (*_CAR, "")),
    "trips": ("Trips", "count", "trips", ("",)),
    "transit_trips": ("Transit trips", "count", "trips", _TRANSIT),
    "car_trips": ("Car trips", "count", "trips", _CAR),
    "captive": ("Captive share", "number", "", ()),
    "took_transit": ("Took transit (0 or 1)", "count", "chosen", _TRANSIT),
    **{key: (label, "number", "", ()) for key, label in RATIOS.items()},
}
# A ratio needs one part from each group. If a group has none, its first is asked for.
_SIDES = {
    "cost_ratio": (("fare",), ("fuel", "oil", "parking")),
    "service_ratio": (
        ("wait", "headway", "transfer", "walk_to", "walk_from"),
        ("car_walk", "parking_delay"),
    ),
}
_PATH = ("time_ratio", "ride")


def _fields(*keys: str) -> list[Field]:
    def one(key: str) -> Field:
        if key not in _QUANTITIES:
            return Field(key, key.capitalize(), _PHRASES[key], False)
        label, measure, role, modes = _QUANTITIES[key]
        shared = any(key == side[0] for sides in _SIDES.values() for side in sides)
        return Quantity(
            key, label, _PHRASES.get(key, ()), False, measure, role, modes, shared=shared
        )

    return [one(key) for key in keys]


_JOURNEY = (*PARTS, "headway", *RATIOS, "income")
PAIR_FIELDS = _fields("origin", "destination", "trips", *_JOURNEY, "captive")
SURVEY_FIELDS = _fields("took_transit", "transit_trips", "car_trips", *_JOURNEY)


def pair_form(ratios: Collection[str]) -> Form:
    """For curves that read these ratios."""

    def needs(columns: Mapping[str, str]) -> list[str]:
        lacking = [key for key in _SIDES if key in ratios and key not in columns]
        if "time_ratio" in columns:
            return lacking
        sides = (side for key in lacking for side in _SIDES[key])
        return ["ride", "drive", *(side[0] for side in sides if not columns.keys() & side)]

    return Form(PAIR_FIELDS, needs, _PATH, ("drive",))


def survey_form() -> Form:
    def needs(columns: Mapping[str, str]) -> list[str]:
        counts = ["transit_trips", "car_trips"]
        choice = counts if columns.keys() & counts and "took_transit" not in columns else []
        return [
            *(choice or ["took_transit"]),
            *([] if "time_ratio" in columns else ["ride", "drive"]),
        ]

    return Form(SURVEY_FIELDS, needs, _PATH, ("drive",))


@dataclass(frozen=True)
class Journeys:
    """One entry a journey. A ratio is NaN where the car's side of it is zero."""

    ratios: Mapping[str, Array]
    income: Array  # positions in INCOMES
    notes: tuple[Note, ...] = ()
    no_path: Array | bool = False  # where transit has none

    def take(self, rows: Array) -> "Journeys":
        return replace(
            self,
            ratios={k: v[rows] for k, v in self.ratios.items()},
            income=self.income[rows],
            no_path=np.broadcast_to(self.no_path, self.income.shape)[rows],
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
    if "time_ratio" not in columns:
        require_columns(
            table, [replace(f, required=True) for f in _fields("ride", "drive")], dict(columns)
        )
    path = columns[next(key for key in _PATH if key in columns)]
    time = table.numbers(path)
    no_path = ~((time > 0) & (time < NO_PATH_MINUTES))
    served = table.take(np.flatnonzero(~no_path))

    def read(key: str) -> Array:
        """Only a journey that transit can make needs its parts."""
        values = np.full(len(table), np.nan)
        blank = np.isnan(served.numbers(columns[key])) & (key == "drive")
        rows = np.flatnonzero(~blank)
        values[np.flatnonzero(~no_path)[rows]] = served.take(rows).amounts(columns[key])
        return values

    if no_path.all():
        raise InputError(f"{table.name}: '{path}' gives no row a transit time. Check the column.")
    parts = {key: read(key) for key in PARTS if key in columns}
    if "headway" in columns and "wait" not in columns:
        parts["wait"] = read("headway") / 2
        notes.append(note("wait_from_headway", heading=columns["headway"]))
    elif "headway" in columns:
        notes.append(note("headway_unused", heading=columns["headway"]))
    notes += code_notes(served, measured(columns, _fields(*_QUANTITIES)))
    if "time_ratio" not in columns:
        if missing := [
            label.lower() for key, label in PARTS.items() if key not in parts and key != "occupancy"
        ]:
            notes.append(note("parts_taken_as_zero", parts=missing))
        if "occupancy" not in parts:
            notes.append(note("one_to_a_car"))
    if (empty := np.asarray(parts.get("occupancy", 1.0)) < 1).any():
        raise InputError(
            f"{table.name}: the occupancy is under 1 in {table.rows_named(empty)}. Count the driver."
        )
    ratios = {
        k: read(k) if k in columns else np.broadcast_to(v, len(table))
        for k, v in ratios_of(parts).items()
    }
    if "income" in columns:
        groups = income_groups(table, columns["income"], bands)
    else:
        groups = np.full(len(table), INCOMES.index(income))
        notes.append(note("one_income_group", income=income))
    return Journeys(ratios, groups, tuple(notes), no_path)


def income_groups(table: Table, heading: str, bands: tuple[float, float] | None = None) -> Array:
    if table.is_numeric(heading):
        if bands is None or not bands[0] < bands[1]:
            raise InputError(
                f"{table.name}: '{heading}' holds numbers. Write low, middle or high, or say at which two "
                "incomes the middle and high groups start.",
                hint="--income-bands 40 70",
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
