"""Congestion: the level of traffic at which travellers' choices and the road's times agree."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..errors import InputError
from ..study.schema import Scenario
from ..study.study import Study
from .blocks import each_block
from .choice_set import ChoiceSet
from .shares import block_shares, runnable
from .sums import over_riders

_MOST_PASSES = 100


def settled(study: Study, scenario: Scenario, choices: ChoiceSet | None = None) -> ChoiceSet:
    """The scenario's choices, at the road times that they bring about.

    Solves v = (other + (1 − other) × load(v) ÷ today's load) ÷ road_capacity, where today is v = 1.
    """
    start, road = choices or runnable(study, scenario), study.definition.congestion
    if road is None or scenario.empty:
        return start
    today = _load_today(study)

    def at(traffic: Array) -> ChoiceSet:
        if (traffic == traffic.flat[0]).all():
            return replace(start, traffic=float(traffic.flat[0]))
        return replace(start, traffic=traffic.astype(study.markets.dtype).reshape(-1, 1, 1))

    def excess(traffic: Array) -> Array:
        growth = _load(study, at(traffic)) / today - 1
        return (1 + (1 - road.other_traffic) * growth) / scenario.road_capacity - traffic

    return at(_root(excess, 1e-9 if study.markets.dtype is np.float64 else 1e-6))


settled_lately = recent(settled)


def _root(excess: Callable[[Array], Array], tolerance: float) -> Array:
    """Secant steps from today, kept inside what is known to hold the root. Draws step together.

    Each value costs a pass over all markets, so unlike a library's solver it spends none on
    finding a bracket first, nor on confirming the last step.
    """
    gap = excess(np.ones(1))
    low, high, at, slope, step = (np.full(gap.shape, x) for x in (0.0, inf, 1.0, -1.2, 1.0))
    done = np.zeros(gap.shape, bool)
    for _ in range(_MOST_PASSES):
        low, high = np.where(gap > 0, at, low), np.where(gap > 0, high, at)
        last, step = step, gap / np.where(slope < 0, -slope, 1) * ~done
        # The error left is about step × last.
        done |= np.abs(step) * np.minimum(1, 30 * np.abs(last)) < tolerance
        if done.all():
            return at + step
        step = np.where(
            done | ((low < at + step) & (at + step < high)), step, (low + high) / 2 - at
        )
        at, was, gap = at + step, gap, excess(at + step)
        slope = (gap - was) / np.where(done, 1, step)
    raise InputError(
        "congestion: no level of traffic is consistent with this scenario. Lower 'delay' or 'power'."
    )


@remembered
def _load_today(study: Study) -> Value:
    if not np.all((load := _load(study, runnable(study, Scenario()))) > 0):
        raise InputError(
            "congestion: no private vehicle uses this road today. Widen its 'where' or its zones."
        )
    return load


def _load(study: Study, choices: ChoiceSet) -> Value:
    """Σ trips ÷ occupancy × road space × distance, over the private modes."""
    private = {m: a for m, a in enumerate(choices.alternatives) if a.kind == "private"}
    measured = any(a.distance is not None for a in private.values() if not a.is_new)
    for alternative in private.values():
        if measured and alternative.distance is None:
            raise InputError(
                f"congestion: {alternative.label} has no distance, while other private modes do. "
                "Give it one."
            )

    def work(rows: slice) -> Value:
        load: Value = 0.0
        for part in block_shares(study, choices, rows):
            trips = part.all_trips
            for mode, alternative in private.items():
                service, distance = part.services[mode], alternative.distance
                length = distance(service.scope) if measured and distance else 1.0
                if service.on_road is not True:
                    length = np.where(service.on_road, length, 0)
                travelled = over_riders(length, part.shares[mode], trips)
                load += travelled * alternative.road_space / alternative.occupancy
        return load

    return sum(each_block(study, work))
