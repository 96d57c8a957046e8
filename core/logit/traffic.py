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
from ..study.variants import plain
from .blocks import each_block
from .choice_set import ChoiceSet
from .demand import other_traffic_growth
from .runnable import runnable, unchanged_choices
from .shares import block_shares
from .sums import over_riders

_MOST_PASSES = 100


def equilibrium(
    study: Study,
    scenario: Scenario,
    choices: ChoiceSet | None = None,
    baseline: Study | None = None,
) -> ChoiceSet:
    """The scenario's choices, at the road times that they bring about.

    Solves v = (other × its growth + (1 − other) × load(v) ÷ the base year's load) ÷ road_capacity.
    The baseline is the study itself unless another is given, and has v = 1 in its base year.
    """
    start, road = choices or runnable(study, scenario), study.definition.congestion
    baseline = baseline or study
    if road is None or (scenario.empty and baseline.today is study):
        return start
    # A scheme's traffic lies nearer the do-minimum's than today's, which saves a pass.
    is_near = study.future and not scenario.empty and plain(study) is baseline
    guess = float(np.mean(cached_equilibrium(study, Scenario()).traffic)) if is_near else 1.0
    load_before = _baseline_load(baseline.today)
    outside = start.other_traffic * (other_traffic_growth(baseline) - 1)

    def at(traffic: Array) -> ChoiceSet:
        if (traffic == traffic.flat[0]).all():
            return replace(start, traffic=float(traffic.flat[0]))
        return replace(start, traffic=traffic.astype(study.markets.dtype).reshape(-1, 1, 1))

    def excess(traffic: Array) -> Array:
        growth = _load(study, at(traffic), baseline) / load_before - 1
        return (1 + outside + (1 - start.other_traffic) * growth) / start.road_capacity - traffic

    return at(_root(excess, guess, 1e-9 if study.markets.dtype is np.float64 else 1e-6))


_recent_equilibrium = recent(equilibrium)


def cached_equilibrium(study: Study, scenario: Scenario) -> ChoiceSet:
    """`equilibrium`, kept for a while where congestion makes it costly to find."""
    return (_recent_equilibrium if study.definition.congestion else equilibrium)(study, scenario)


def _root(excess: Callable[[Array], Array], guess: float, tolerance: float) -> Array:
    """Where `excess` is zero, by secant steps from a guess, kept inside a bracket. Draws step together.

    Each value costs a pass over all markets, so unlike a library's solver it spends none on
    finding a bracket first, nor on confirming the last step.
    """
    gap = excess(np.full(1, guess))
    low, high, at, slope, step = (np.full(gap.shape, x) for x in (0.0, inf, guess, -1.2, 1.0))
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
def _baseline_load(baseline: Study) -> Value:
    if not np.all((load := _load(baseline, unchanged_choices(baseline), baseline)) > 0):
        raise InputError(
            "no private vehicle uses this road today. Widen its place or group.",
            at="congestion",
            hint="'where', or its zones",
        )
    return load


def _load(study: Study, choices: ChoiceSet, baseline: Study) -> Value:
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
        for part in block_shares(study, choices, rows, baseline, using=private):
            trips = part.all_trips
            for mode, alternative in private.items():
                service, distance = part.services[mode], alternative.distance
                length = distance(service.actual) if measured and distance else 1.0
                if service.on_road is not True:
                    length = np.where(service.on_road, length, 0)
                travelled = over_riders(length, part.shares[mode], trips)
                load += travelled * alternative.road_space / alternative.occupancy
        return load

    return sum(each_block(study, work))
