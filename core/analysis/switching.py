"""What if we are wrong? How far each assumption swings a result, and where it changes its sign."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from math import nan
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..cache import recent
from ..errors import InputError
from ..logit.blocks import Progress, part_of
from ..logit.evaluate import TODAY
from ..study.assumption import Assumption
from ..study.schema import Scenario
from ..study.study import Study
from .assumptions import ASSUMED_SPREAD, assumptions
from .inputs import of_the_study
from .trials import Result, Trials, can_batch, in_one_batch, result_of, value_in

# Those that `appraise` always gives a switching value for.
USUAL = ("overrun", "discount_rate", "variety", "harm", "health", "growth", "value_of_time")
_ROUNDING = 1e-6  # of a result, below which it has not moved
_NOTHING = 1e-3  # likewise, below which it does not matter
_STEPS = 8  # on each side, in the search for a change of sign


class Swing(NamedTuple):
    """Each scenario's result at the two ends of an assumption's likely range."""

    assumption: Assumption
    ends: Sequence[tuple[Result, Result]]


@recent
def swings(
    study: Study,
    scenarios: Sequence[Scenario],
    spread: float = ASSUMED_SPREAD,
    progress: Progress | None = None,
) -> dict[str, Swing]:
    """By name, for each assumption that moves any of the scenarios. A challenge's others hold."""
    trials, found = Trials(study), {}
    listed = assumptions(trials.stated, scenarios, spread).values()
    doubted = [own for own in listed if own.likely[0] < own.likely[1]] if scenarios else []
    tried = [(own, end) for own in doubted if can_batch(study, own) for end in own.likely]
    by_scenario = in_one_batch(study, scenarios, tried, part_of(progress, 0, 0.7)) if tried else []
    centres = [result_of(study, own) for own in scenarios]
    for done, own in enumerate(doubted, 1):
        low, high = own.likely
        if can_batch(study, own):
            run = tried.index((own, low))
            ends = [(results[run], results[run + 1]) for results in by_scenario]
        else:
            ends = [(trials.result(s, own, low), trials.result(s, own, high)) for s in scenarios]
        if any(any(_moves(*pair)) for pair in zip(ends, centres, strict=True)):
            found[own.name] = Swing(own, ends)
        if progress:
            progress(0.7 + 0.3 * done / len(doubted))
    return found


def _moves(
    ends: tuple[Result, Result], centre: Result, least: float = _ROUNDING
) -> tuple[float, float]:
    """How far the worth moves, and how far the trips of the mode that moves most."""

    def span(*values: float) -> float:
        known = [own for own in values if np.isfinite(own)] or [0.0]
        width = max(known) - min(known)
        return width if width > least * max(1, *map(abs, known)) else 0.0

    results = (*ends, centre)
    trips = (span(*(own.trips[mode] for own in results)) for mode in centre.trips)
    return span(*(own.worth for own in results)), max(trips)


def what_matters(
    study: Study,
    scenarios: Sequence[Scenario],
    spread: float = ASSUMED_SPREAD,
    progress: Progress | None = None,
) -> list[Assumption]:
    """Those that move any scenario, by how far they move the first's worth, and then its trips."""
    if not scenarios:
        return []
    found, centre = (
        swings(study, scenarios, spread, progress=progress),
        result_of(study, scenarios[0]),
    )
    ranked = sorted(found.values(), key=lambda own: _moves(own.ends[0], centre), reverse=True)
    centres = [result_of(study, own) for own in scenarios]
    return [
        own.assumption
        for own in ranked
        if any(any(_moves(*pair, _NOTHING)) for pair in zip(own.ends, centres, strict=True))
    ]


@recent
def switching_values(
    study: Study,
    scenarios: Sequence[Scenario],
    names: Sequence[str] = USUAL,
    progress: Progress | None = None,
) -> list[dict[str, float | None]]:
    """For each scenario, the value of each assumption at which its worth is zero, all else equal.

    Of several it is the nearest to the value in use. None if there is none within its limits.
    """
    trials = Trials(study)
    lists = [assumptions(trials.stated, [own]) for own in scenarios]
    found: list[dict[str, float | None]] = [dict.fromkeys(names) for _ in scenarios]

    def worth(scenario: Scenario, assumption: Assumption, value: float) -> float:
        return trials.result(scenario, assumption, value).worth

    for done, name in enumerate(names, 1):
        rough = _rough_worths(study, scenarios, lists[0].get(name)) if scenarios else []
        for scenario, listed, values, near in zip(scenarios, lists, found, rough, strict=True):
            now = result_of(study, scenario).worth
            if (own := listed.get(name)) and abs(now) >= 0.005:
                start, at = value_in(study, own), cache(partial(worth, scenario, own))
                roots = (_first_root(at, now, start, side, near) for side in _steps(own, start))
                known = (root for root in roots if root is not None)
                values[name] = min(known, key=partial(_apart, start), default=None)
        if progress:
            progress(done / len(names))
    return found


@recent
def tipping_point(
    study: Study, best: Scenario, rival: Scenario, name: str, end: float
) -> float | None:
    """The value of an assumption, on the way to `end`, at which a rival draws level with the best.

    Against doing nothing it is a switching value. None if they do not cross on the way.
    """
    trials, signs = Trials(study), ((best, 1), (rival, -1))
    if not (own := assumptions(trials.stated, [best, rival]).get(name)):
        return None

    def lead(value: float) -> float:
        return sum(by * trials.result(s, own, value).worth for s, by in signs if s != TODAY)

    try:
        return float(brentq(lead, value_in(study, own), end, xtol=1e-9, rtol=1e-7))
    except ValueError:
        return None


def _apart(start: float, value: float) -> float:
    return abs(value - start)


def _steps(assumption: Assumption, start: float) -> list[list[float]]:
    """From `start` to each of its limits, in steps that lengthen."""
    parts = np.linspace(0, 1, _STEPS + 1)[1:] ** 2
    limits = (limit for limit in assumption.limits if limit != start)
    return [(start * (1 - parts) + limit * parts).tolist() for limit in limits]


def _rough_worths(
    study: Study, scenarios: Sequence[Scenario], assumption: Assumption | None
) -> list[dict[float, float]]:
    """Each scenario's worth at the steps, where one batch can spare a run of each."""
    none: list[dict[float, float]] = [{} for _ in scenarios]
    if not (assumption and of_the_study(assumption.name) and can_batch(study, assumption)):
        return none
    steps = [step for side in _steps(assumption, assumption.value) for step in side]
    try:
        found = in_one_batch(study, scenarios, [(assumption, step) for step in steps])
    except InputError:  # at some step the study cannot run
        return none
    return [{k: own.worth for k, own in zip(steps, row, strict=True)} for row in found]


def _first_root(
    worth: Callable[[float], float],
    now: float,
    start: float,
    steps: Sequence[float],
    rough: Mapping[float, float],
) -> float | None:
    """Where the worth first loses the sign that it has `now`. Rough worths only show where to look."""
    near = start
    for far in steps:
        if rough.get(far, nan) * now > 0 or worth(far) * now > 0:
            near = far
            continue
        near = near if worth(near) * now > 0 else start
        try:
            root = float(brentq(worth, near, far, xtol=1e-9, rtol=1e-7))
        except ValueError:  # the worth is not known on the way
            return None
        # A worth can also jump across zero.
        return root if abs(worth(root)) < 1e-3 * abs(worth(far) - worth(near)) else None
    return None
