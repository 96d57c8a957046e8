"""What would it take? The position of each lever that reaches a target alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..cache import recent
from ..errors import InputError
from ..logit.evaluate import evaluate
from ..logit.outcome import Outcome
from ..logit.shares import Progress
from ..study.schema import Scenario
from ..study.study import Study
from .levers import Lever


@dataclass(frozen=True)
class Goal:
    """The combined share of some modes or, with none named, the fare revenue."""

    modes: tuple[str, ...]
    value: float

    def measure(self, outcome: Outcome) -> float:
        return sum(outcome.shares[mode] for mode in self.modes) if self.modes else outcome.revenue


@dataclass(frozen=True)
class Way:
    lever: Lever
    position: float
    achieved: float
    reached: bool  # otherwise this is the best that the lever can do within its range

    @property
    def rounded(self) -> float:
        """As it is shown and applied."""
        return float(f"{self.position:.4g}")


@recent
def ways_to(
    study: Study,
    scenario: Scenario,
    goal: Goal,
    levers: Sequence[Lever],
    progress: Progress | None = None,
) -> list[Way]:
    """Those that reach it first, then by how near they come. Levers with no effect are left out."""
    ways = []
    for done, lever in enumerate(levers, 1):
        if way := _way(study, scenario, goal, lever):
            ways.append(way)
        if progress:
            progress(done / len(levers))
    return sorted(
        ways,
        key=lambda way: (
            0 if way.reached else abs(way.achieved - goal.value),
            way.lever.mode not in goal.modes,
        ),
    )


def _way(study: Study, scenario: Scenario, goal: Goal, lever: Lever) -> Way | None:
    from scipy.optimize import brentq, minimize_scalar

    def miss(position: float) -> float:
        try:
            return (
                goal.measure(evaluate(study, lever.moved(scenario, float(position)))) - goal.value
            )
        except InputError:  # such as the logarithm of a zero fare
            return np.nan

    now, (low, high) = lever.position(scenario), lever.span(scenario)
    # Revenue can rise and then fall, so look along the whole lever rather than at its ends.
    stops = np.unique([*np.linspace(low, high, 9 if study.markets.size < 200_000 else 3), now])
    misses = {float(stop): gap for stop in stops if np.isfinite(gap := miss(stop))}
    if len(misses) < 2 or np.ptp(list(misses.values())) <= 1e-12 * (abs(goal.value) or 1):
        return None
    ordered = list(misses)
    best = min(ordered, key=lambda stop: (abs(misses[stop]), abs(stop - now)))
    if (
        0 < (at := ordered.index(best)) < len(ordered) - 1
        and len(set(np.sign(list(misses.values())))) == 1
    ):
        sign = np.sign(misses[best])
        best = float(
            minimize_scalar(
                lambda x: sign * miss(x),
                bounds=(ordered[at - 1], ordered[at + 1]),
                method="bounded",
            ).x
        )
        misses[best] = miss(best)
    crossings = [(a, b) for a, b in pairwise(sorted(misses)) if misses[a] * misses[b] <= 0]
    if not crossings:
        return Way(lever, best, misses[best] + goal.value, reached=False)
    nearest = min(crossings, key=lambda ends: min(abs(end - now) for end in ends))
    position = float(brentq(miss, *nearest, xtol=1e-9 * (high - low)))
    gap = miss(position)  # a step in the utility can jump over the target
    return Way(lever, position, gap + goal.value, reached=abs(gap) <= 1e-5 * (abs(goal.value) or 1))


def next_round_share(share: float) -> float:
    """A first target: the next multiple of five points that is at least two points higher."""
    return min(math.ceil((share + 0.02) * 20) / 20, 0.99)
