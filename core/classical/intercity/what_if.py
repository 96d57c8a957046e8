"""What other times and fares would do, pivoting on the observed shares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ...arrays import Array
from ...study.lever import LARGEST, Lever, round_up, step_for
from ..regression.fit import Fit
from .model import predict
from .pairs import Pairs


@dataclass(frozen=True)
class Shift:
    """What a lever does to the equation's variables."""

    variable: str
    per_unit: Array  # how far the variable moves in each pair


def pair_levers(pairs: Pairs) -> list[Lever[Shift]]:
    """Hours and fares for one pair, and percents for several."""
    return [
        *_levers(pairs, "time", pairs.hours, "Time", "h", 1.0),
        *(
            _levers(pairs, "cost", pairs.cost_per_km, "Fare", "", float(pairs.km[0]))
            if pairs.km is not None and len(pairs) == 1 and pairs.read_as.fares != "per_trip"
            else _levers(pairs, "cost", pairs.cost_per_km, f"Fare {pairs.fare_basis}", "", 1.0)
        ),
    ]


def _levers(
    pairs: Pairs, variable: str, levels: Array | None, label: str, unit: str, scale: float
) -> Iterator[Lever[Shift]]:
    if variable not in pairs.values:
        return
    single = len(pairs) == 1
    if levels is None:
        gaps = pairs.values[variable] * scale
        reach, base = round_up(2 * np.abs(gaps).max() or 1), float(gaps[0]) if single else 0.0
        title = f"{label} difference" if single else f"Added to the {label.lower()} difference"
        shift, step = Shift(variable, np.full(len(pairs), 1 / scale)), step_for(2 * reach)
        yield Lever(variable, title, shift, base, -reach, reach, step, unit, least=-LARGEST)
        return
    for mode, sign in enumerate((1, -1)):
        key, group = f"{variable} {mode}", pairs.modes[mode]
        if single:
            reach, base = round_up(2 * scale * levels.max() or 1), float(levels[mode, 0] * scale)
            shift = Shift(variable, np.array([sign / scale]))
            yield Lever(key, label, shift, base, 0, reach, step_for(reach), unit, group=group)
        else:
            shift, short = Shift(variable, sign * levels[mode] / 100), label.split()[0]
            yield Lever(key, short, shift, 0, -50, 50, 1, "%", -100, relative=True, group=group)


@dataclass(frozen=True)
class WhatIf:
    pairs: Pairs
    values: dict[str, Array]  # the variables after the change
    trips: Array

    @property
    def share(self) -> float:
        """The second mode's, over all the pairs."""
        return float(self.trips[1].sum() / self.trips.sum())


def what_if(fit: Fit, pairs: Pairs, positions: Mapping[str, float]) -> WhatIf:
    values = pairs.values
    for lever in pair_levers(pairs):
        shift, moved = lever.moves, positions.get(lever.key, lever.base) - lever.base
        values[shift.variable] = values[shift.variable] + shift.per_unit * moved
    with np.errstate(divide="ignore"):  # an observed zero stays zero
        observed = np.log(pairs.trips[0]) - np.log(pairs.trips[1])
    share = expit(-(observed + fit.predict(values) - fit.predict(pairs.values)))
    return WhatIf(pairs, values, np.array([1 - share, share]) * pairs.trips.sum(axis=0))


def position_for(
    fit: Fit, pairs: Pairs, positions: Mapping[str, float], lever: Lever[Shift], share: float
) -> float | None:
    """Where one lever gives the second mode this share, the others staying put; None if nowhere."""
    from scipy.optimize import brentq

    def miss(position: float) -> float:
        return what_if(fit, pairs, {**positions, lever.key: position}).share - share

    reach = 10 * (lever.high - lever.low)
    low, high = max(lever.base - reach, lever.least), lever.base + reach
    return float(brentq(miss, low, high)) if miss(low) * miss(high) < 0 else None


def outside_the_data(fit: Fit, values: Mapping[str, Array]) -> list[str]:
    """The variables that have left the range the equation was fitted on."""
    return [
        v.label
        for v in fit.variables
        if values[v.key].min() < v.values.min() - 1e-9
        or values[v.key].max() > v.values.max() + 1e-9
    ]


def new_pair(fit: Fit, pairs: Pairs, trips: float, stated: Mapping[str, float]) -> Pairs:
    """A pair with the table's median times and fares. With nothing observed, the equation gives its split."""
    hours, cost = (
        None if a is None else np.median(a, axis=1, keepdims=True)
        for a in (pairs.hours, pairs.cost_per_km)
    )
    values = {key: float(np.median(column)) for key, column in pairs.values.items()} | dict(stated)
    values |= {
        key: float(a[0, 0] - a[1, 0])
        for key, a in (("time", hours), ("cost", cost))
        if a is not None
    }
    variables = tuple(replace(v, values=np.array([values[v.key]])) for v in pairs.variables)
    pair = Pairs(pairs.modes, ["A new pair"], np.full((2, 1), trips / 2), variables, hours, cost)
    return replace(pair, trips=predict(fit, pair).trips)


def policy_share(fit: Fit, cost: Array | float, time: float, long_distance: float) -> Array:
    """The second mode's share by the equation alone, with any further variables at their means."""
    values = {v.key: v.values.mean() for v in fit.variables} | {
        "cost": cost,
        "time": time,
        "long_distance": long_distance,
    }
    return expit(-fit.predict(values)) * np.ones_like(cost)
