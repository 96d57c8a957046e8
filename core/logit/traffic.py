"""Congestion: the level of traffic at which travellers' choices and the road's times agree."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..errors import InputError
from ..study.schema import Scenario
from ..study.study import Study
from ..study.variants import Variants, plain
from .blocks import each_block
from .choice_set import ChoiceSet
from .mixing import varying
from .shares import block_shares, runnable
from .sums import over_riders

_MOST_PASSES = 100
_FEW_MARKETS = 50
# Levels of traffic within a quarter of today's, at Chebyshev's points.
_SPAN, _ANGLES = 0.25, np.pi * (np.arange(32) + 0.5) / 32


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

    def caused(traffic: Array, of: Study = study) -> Array:
        growth = _load(of, at(traffic)) / today - 1
        return np.atleast_1d((1 + (1 - road.other_traffic) * growth) / scenario.road_capacity)

    if (copies := _copies(study)) and (root := _root_at_once(partial(caused, of=copies))):
        return replace(start, traffic=root)
    return at(_root(lambda v: caused(v) - v, 1e-9 if study.markets.dtype is np.float64 else 1e-6))


_settled_lately = recent(settled)


def settled_lately(study: Study, scenario: Scenario) -> ChoiceSet:
    """Kept for a while, if it took a pass to find."""
    return (_settled_lately if study.definition.congestion else settled)(study, scenario)


@remembered
def _copies(study: Study) -> Study | None:
    """A small study once for each level of traffic. A pass over them all costs little more than one."""
    definition, markets = study.definition, study.markets
    if markets.size > _FEW_MARKETS or markets.dtype is not np.float64 or plain(study) is not study:
        return None
    if definition.pivot or varying(definition):
        return None
    return replace(study, markets=Variants(study, len(_ANGLES), {}))


def _root_at_once(caused: Callable[[Array], Array]) -> float | None:
    """From one pass and a Chebyshev series through it. None where that would not be exact."""
    orders = np.arange(len(_ANGLES))
    series = np.cos(np.outer(orders, _ANGLES)) @ caused(1 + _SPAN * np.cos(_ANGLES))
    series *= np.where(orders, 2, 1) / len(_ANGLES)
    if not np.abs(series[-4:]).max() < 1e-11:  # a kink, or a curve too steep
        return None

    def excess(traffic: Array) -> Array:
        return np.cos(orders * np.arccos(np.clip((traffic - 1) / _SPAN, -1, 1))) @ series - traffic

    root = float(_root(excess, 1e-12)[0])
    if abs(root - 1) < 1e-12:  # so that no change is exactly today
        return 1.0
    return root if abs(root - 1) < _SPAN else None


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
        "no level of traffic is consistent with this scenario. Lower the delay or its steepness.",
        at="congestion",
        hint="'delay' or 'power'",
    )


@remembered
def _load_today(study: Study) -> Value:
    if not np.all((load := _load(study, runnable(study, Scenario()))) > 0):
        raise InputError(
            "no private vehicle uses this road today. Widen its place or group.",
            at="congestion",
            hint="'where', or its zones",
        )
    return load


def _load(study: Study, choices: ChoiceSet) -> Value:
    """Σ trips ÷ occupancy × road space × distance, over the private modes."""
    private = {m: a for m, a in enumerate(choices.alternatives) if a.kind == "private"}
    measured = any(a.distance is not None for a in private.values() if not a.is_new)
    for alternative in private.values():
        if measured and alternative.distance is None:
            raise InputError(
                f"{alternative.label} has no distance, while other private modes do. Give it one.",
                at="congestion",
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
