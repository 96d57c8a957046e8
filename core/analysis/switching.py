"""What if we are wrong? How far each assumption swings a result, and where it changes its sign."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..cache import recent
from ..logit.blocks import Progress
from ..study.assumption import Assumption
from ..study.schema import Scenario
from ..study.study import Study
from .assumptions import ASSUMED_SPREAD, assumptions
from .trials import Result, Trials, result_of, value_in

# Those that `appraise` always gives a switching value for.
USUAL = ("overrun", "discount_rate", "variety", "harm", "health", "growth", "value_of_time")
_ROUNDING = 1e-6  # of a result, below which it has not moved
_BILL_STEPS = 16  # on each side; they need no run, and a discount rate can have several roots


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
    listed = assumptions(trials.stated, scenarios, spread)
    centres = [result_of(study, own) for own in scenarios]
    for done, own in enumerate(listed.values(), 1):
        if (likely := own.likely)[0] < likely[1]:
            at = partial(trials.result, assumption=own)
            ends = [(at(s, value=likely[0]), at(s, value=likely[1])) for s in scenarios]
            if any(any(_moves(*pair)) for pair in zip(ends, centres, strict=True)):
                found[own.name] = Swing(own, ends)
        if progress:
            progress(done / len(listed))
    return found


def _moves(ends: tuple[Result, Result], centre: Result) -> tuple[float, float]:
    """How far the worth moves, and how far the trips of the mode that moves most."""

    def span(*values: float) -> float:
        known = [own for own in values if np.isfinite(own)] or [0.0]
        width = max(known) - min(known)
        return width if width > _ROUNDING * max(1, *map(abs, known)) else 0.0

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
    return [own.assumption for own in ranked]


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
        for scenario, listed, values in zip(scenarios, lists, found, strict=True):
            now = result_of(study, scenario).worth
            if (own := listed.get(name)) and abs(now) >= 0.005:
                start = value_in(study, own)
                values[name] = _nearest_root(partial(worth, scenario, own), own, start, now)
        if progress:
            progress(done / len(names))
    return found


def _nearest_root(
    worth: Callable[[float], float], assumption: Assumption, start: float, now: float
) -> float | None:
    """It steps out from `start` towards each limit, until the sign changes."""
    at, roots = cache(lambda value: now if value == start else worth(value)), []
    for likely, limit in zip(assumption.likely, assumption.limits, strict=True):
        steps = [likely, (likely + limit) / 2, limit]
        if assumption.moves == "bill":
            steps = np.linspace(start, limit, _BILL_STEPS + 1).tolist()
        beyond = (step for step in steps if (step - start) * (limit - start) > 0)
        for near, far in pairwise([start, *beyond]):
            if at(near) * at(far) <= 0:
                root, search = brentq(
                    at, near, far, xtol=1e-9, rtol=1e-7, full_output=True, disp=False
                )
                # A worth can jump across zero, or be unknown on the way.
                if search.converged and abs(at(root)) < 1e-3 * abs(at(far) - at(near)):
                    roots.append(float(root))
                break
    return min(roots, key=lambda root: abs(root - start), default=None)
