"""Curves fitted to a survey or to counts by pair."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...errors import InputError, counted, listed
from ...tables.table import Table
from ..regression.fit import Variable, binomial, varies
from .curves import Curves, Points, logit_terms
from .journeys import INCOMES, RATIOS, Journeys, ratios_of, read_journeys

_BANDS = (0, 1, 1.5, 2, 3, 4, np.inf)
_Z = 1.959964


def fit_curves(journeys: Journeys, transit: Array, car: Array, source: str) -> Curves:
    """A binomial logit in those ratios that the data give and that vary."""
    terms = logit_terms(journeys)
    given = {key: values for key, values in terms.items() if np.isfinite(values).any()}
    usable = np.all([np.isfinite(values) for values in given.values()], axis=0) & (
        transit + car > 0
    )
    labels = RATIOS | {name: f"{name.capitalize()} income" for name in INCOMES}
    variables = [Variable(k, labels[k], v[usable]) for k, v in given.items() if varies(v[usable])]
    if 0 not in journeys.income[usable]:  # with no low incomes, the middle is the base
        variables = [variable for variable in variables if variable.key != "middle"]
    if not any(variable.key == "time_ratio" for variable in variables):
        raise InputError(
            "The travel time ratio is the same in every row, so no curve can be fitted. Add other journeys."
        )
    fit = binomial(transit[usable], car[usable], variables)
    kept = journeys.take(np.flatnonzero(usable))
    ranges = {v.key: _range(kept.ratios[v.key]) for v in variables if v.key in RATIOS}
    label = f"Fitted to {source}."
    if left_out := int((~usable).sum()):
        label += f" Left out: {counted(left_out, 'row')} with no trips or no path, or a zero time or cost."
    if unused := [name.lower() for key, name in RATIOS.items() if key not in ranges]:
        label += f" They ignore the {listed(unused)}, which the data lack or hold constant."
    if fit.slope("time_ratio") > 0:
        label += " Warning: they rise with the time ratio, which is the wrong way."
    coefficients = {key: estimate.value for key, estimate in fit.coefficients.items()}
    return Curves(label, ranges, _by_band(kept, transit[usable], car[usable]), coefficients)


def _range(values: Array) -> tuple[float, float]:
    low, high = np.quantile(values, [0.01, 0.99] if len(values) > 500 else [0, 1])
    return float(low), float(high)


def _by_band(journeys: Journeys, transit: Array, car: Array) -> Points:
    """Observed shares by time ratio, with Wilson's 95% intervals."""
    times, everyone = journeys.ratios["time_ratio"], transit + car
    bands = {(a, b): (times > a) & (times <= b) for a, b in pairwise(_BANDS)}
    bands = {ends: rows for ends, rows in bands.items() if rows.any()}
    people = np.array([everyone[rows].sum() for rows in bands.values()])
    share = np.array([transit[rows].sum() for rows in bands.values()]) / people
    middle = (share + _Z**2 / (2 * people)) / (1 + _Z**2 / people)
    half = (
        _Z * np.sqrt(share * (1 - share) / people + _Z**2 / (4 * people**2)) / (1 + _Z**2 / people)
    )
    at = np.array([np.average(times[rows], weights=everyone[rows]) for rows in bands.values()])
    names = [f"{a:g} to {b:g}" if np.isfinite(b) else f"over {a:g}" for a, b in bands]
    return Points(
        Journeys({"time_ratio": at}, np.full(len(at), -1)),
        share,
        middle - half,
        middle + half,
        people,
        names,
    )


def fit_table(
    table: Table, columns: Mapping[str, str], bands: tuple[float, float] | None = None
) -> Curves:
    """From a survey with a row for each traveller, or from counts with a row for each pair."""
    if "transit_trips" in columns and "car_trips" in columns:
        transit, car = (table.amounts(columns[key]) for key in ("transit_trips", "car_trips"))
    elif "took_transit" in columns:
        transit = table.amounts(columns["took_transit"])
        if (odd := ~np.isin(transit, (0, 1))).any():
            raise InputError(
                f"{table.name}: '{columns['took_transit']}' is not 0 or 1 in "
                f"{table.rows_named(odd)}. Correct it."
            )
        car = 1 - transit
    else:
        raise InputError(
            f"{table.name} does not say who took transit. Match a 0-or-1 column, or the transit "
            "and car trips."
        )
    journeys = read_journeys(table, columns, bands=bands)
    source = " ".join([f"{table.name}.", *map(str, journeys.notes)]).removesuffix(".")
    return fit_curves(journeys, transit, car, source)


def fit_bay_area(commuters: Table) -> Curves:
    """To those who had both transit and driving alone, and took one of the two."""
    ids, modes = commuters.numbers("commuter"), commuters.labels("mode")
    rows = [np.flatnonzero(modes == mode) for mode in ("transit", "drive_alone")]
    _, in_transit, in_car = np.intersect1d(ids[rows[0]], ids[rows[1]], return_indices=True)
    transit, car, chosen = rows[0][in_transit], rows[1][in_car], commuters.numbers("chosen")
    took_one = chosen[transit] + chosen[car] == 1
    transit, car = transit[took_one], car[took_one]
    inside, outside, cost = map(
        commuters.numbers, ("in_vehicle_min", "out_of_vehicle_min", "cost_cents")
    )
    parts = {"ride": inside[transit], "wait": outside[transit], "fare": cost[transit]}
    parts |= {"drive": inside[car], "car_walk": outside[car], "fuel": cost[car]}
    income = np.searchsorted((40, 70), commuters.numbers("income")[car], side="right")
    source = (
        f"{len(car):,} real Bay Area commuters of 1990 who could drive or take transit, with "
        "income groups split at $40,000 and $70,000"
    )
    return fit_curves(Journeys(ratios_of(parts), income), chosen[transit], chosen[car], source)
