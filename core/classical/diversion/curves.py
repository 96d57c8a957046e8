"""Families of diversion curves, and splitting trips by them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit

from ...arrays import Array, Value
from ...errors import InputError
from ...notes import Note, note
from ...tables.matching import Field, match_columns, require_columns
from ...tables.table import Table
from ..forms import Quantity
from .journeys import INCOMES, RATIOS, Journeys, income_groups

SERVICE_RATIOS = (1.2, 2.3, 5.8)  # of the Toronto curves
TABLE_FIELDS = [
    Quantity("time_ratio", "Travel time ratio", ("TTR",)),
    Quantity(
        "transit_percent", "Transit percent", ("transit share", "share", "percent", "transit")
    ),
    Field("service_ratio", "Service ratio", ("SR", "curve"), required=False),
    Field("cost_ratio", "Cost ratio", ("CR",), required=False),
    Field("income", "Income", ("income group",), required=False),
]
_NO_RATIO = {
    "time_ratio": note("no_time_ratio"),
    "cost_ratio": note("no_cost_ratio"),
    "service_ratio": note("no_service_ratio"),
}


@dataclass(frozen=True)
class Points:
    """Shares that were read or observed, to draw on the curves."""

    journeys: Journeys
    share: Array
    low: Array | None = None
    high: Array | None = None
    people: Array | None = None
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Curves:
    """A logit in the ratios if it has coefficients; otherwise its points, interpolated."""

    label: str
    ranges: Mapping[str, tuple[float, float]]  # of the ratios that it reads
    points: Points
    coefficients: Mapping[str, float] = field(default_factory=dict)

    def share(self, journeys: Journeys) -> Array:
        """Transit's share of those with a choice; NaN where a ratio cannot be read."""
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.coefficients:
                terms = logit_terms(journeys)
                share = expit(sum(value * terms[key] for key, value in self.coefficients.items()))
            else:
                levels = [
                    key for key in ("income", "cost_ratio", "service_ratio") if key in self.ranges
                ]
                share = _interpolated(
                    self.points, np.arange(len(self.points.share)), journeys, levels
                )
        return np.where(
            np.any([self.unreadable(journeys, k) for k in RATIOS], axis=0), np.nan, share
        )

    def unreadable(self, journeys: Journeys, ratio: str) -> Array:
        values = journeys.ratios[ratio]
        logged = bool(self.coefficients) and ratio != "time_ratio"
        return (ratio in self.ranges) & (np.isnan(values) | (logged & (values == 0)))

    def remarks(self, journeys: Journeys) -> list[tuple[Array, Note]]:
        """Which journeys cannot be read or lie outside the data, and what to say of them."""
        found = []
        for key, label in RATIOS.items():
            if key in self.ranges:
                (low, high), values = self.ranges[key], journeys.ratios[key]
                bad = self.unreadable(journeys, key)
                outside = ~bad & ((values < low - 1e-9) | (values > high + 1e-9))
                code = "ratio_extrapolated" if self.coefficients else "ratio_past_curves"
                found += [
                    (np.isnan(values), _NO_RATIO[key]),
                    (bad & (values == 0), note("ratio_of_zero", ratio=label.lower())),
                    (outside, note(code, ratio=label.lower(), low=low, high=high)),
                ]
        found = [(rows & ~np.asarray(journeys.no_path), own) for rows, own in found]
        return [(rows, own) for rows, own in found if rows.any()]


def logit_terms(journeys: Journeys) -> dict[str, Array]:
    with np.errstate(divide="ignore"):
        logs = {key: np.log(journeys.ratios[key]) for key in ("cost_ratio", "service_ratio")}
    dummies = {name: (journeys.income == INCOMES.index(name)).astype(float) for name in INCOMES[1:]}
    return (
        {"constant": np.ones(len(journeys.income)), "time_ratio": journeys.ratios["time_ratio"]}
        | logs
        | dummies
    )


def transit_share(curves: Curves, journeys: Journeys, captive: Value = 0.0) -> Array:
    """share = captive + (1 − captive) × curve(ratios), all from 0 to 1.

    Captives ride transit whatever the ratios; the curve splits the rest. A journey with no
    transit path goes by car.
    """
    if np.any((captive < 0) | (captive > 1)):
        raise InputError("A captive share must lie between 0% and 100%. Write it as 0.2 or 20%.")
    return np.where(journeys.no_path, 0, captive + (1 - captive) * curves.share(journeys))


def read_points(table: Table, stated: Mapping[str, str] | None = None) -> Points:
    columns = match_columns(table, TABLE_FIELDS, stated)
    require_columns(table, TABLE_FIELDS, columns)
    ratios = {key: np.ones(len(table)) for key in RATIOS}
    for key in ratios.keys() & columns.keys():
        named = {f"SR{n}": ratio for n, ratio in enumerate(SERVICE_RATIOS, 1)}
        labels = table.labels(columns[key])
        ratios[key] = (
            np.array([named[x] for x in labels])
            if set(labels) <= set(named)
            else table.amounts(columns[key])
        )
        if key != "time_ratio" and not ratios[key].all():
            raise InputError(
                f"{table.name}: '{columns[key]}' is 0 in {table.rows_named(ratios[key] == 0)}. "
                "Give the curve's ratio."
            )
    share = table.amounts(columns["transit_percent"])
    share = share / 100 if share.max() > 1 else share
    if (share > 1).any():
        raise InputError(
            f"{table.name}: the transit share is over 100% in {table.rows_named(share > 1)}. Correct it."
        )
    income = (
        income_groups(table, columns["income"]) if "income" in columns else np.full(len(table), -1)
    )
    return Points(Journeys(ratios, income), share)


def tabulated(table: Table, label: str, stated: Mapping[str, str] | None = None) -> Curves:
    points = read_points(table, stated)
    ratios, income = points.journeys.ratios, points.journeys.income
    _, index, repeats = np.unique(
        np.array([*ratios.values(), income]), axis=1, return_inverse=True, return_counts=True
    )
    if (twice := repeats[index] > 1).any():
        raise InputError(
            f"{table.name}: {table.rows_named(twice)} give the same point on the same curve. Keep "
            "one of each."
        )
    if np.ptp(ratios["time_ratio"]) == 0:
        raise InputError(f"{table.name}: a curve needs at least two travel time ratios. Add a row.")
    ranges = {k: (float(v.min()), float(v.max())) for k, v in ratios.items() if (v != 1).any()}
    if income.min() >= 0:
        ranges["income"] = (0, 2)
        if missing := [name for place, name in enumerate(INCOMES) if place not in income]:
            raise InputError(
                f"{table.name} has no curve for {missing[0]} incomes. Add one, or remove the income column."
            )
    return Curves(label, ranges, points)


def illustrative(readings: Table) -> Curves:
    """The flattest logit within 2.6 points of all nine Toronto readings, which cannot fix a slope in time."""
    coefficients = {
        "constant": 4.73,
        "time_ratio": -1.62,
        "cost_ratio": -0.57,
        "service_ratio": -1.40,
    }
    ranges = {"time_ratio": (2.0, 5.0), "cost_ratio": (1.0, 1.6), "service_ratio": (1.2, 5.8)}
    label = "Illustrative: a smooth family drawn through nine approximate readings of the Toronto curves."
    return Curves(
        label, ranges, read_points(readings), coefficients | {"middle": -0.27, "high": -2.69}
    )


def _interpolated(points: Points, rows: Array, journeys: Journeys, levels: list[str]) -> Array:
    """Straight along the time ratio, and between curves in the logarithm of their ratios."""

    def along(of: Journeys, key: str) -> Array:
        return of.income if key == "income" else np.log(of.ratios[key])

    if not levels:
        times = points.journeys.ratios["time_ratio"][rows]
        return np.interp(
            journeys.ratios["time_ratio"], np.sort(times), points.share[rows][np.argsort(times)]
        )
    given, wanted = along(points.journeys, levels[0])[rows], along(journeys, levels[0])
    steps = np.unique(given)
    return np.sum(
        [
            np.interp(wanted, steps, steps == step)
            * _interpolated(points, rows[given == step], journeys, levels[1:])
            for step in steps
        ],
        axis=0,
    )
