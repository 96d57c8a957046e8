"""What would it take? The position of each lever that reaches a target alone."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..cache import recent
from ..errors import InputError
from ..logit.blocks import Progress
from ..logit.evaluate import evaluate, outcome_of
from ..logit.notes import overfilled
from ..logit.outcome import Outcome
from ..study.lever import ScenarioLever
from ..study.schema import Measure, ModeKind, Scenario
from ..study.study import Study

UNKNOWN_FIGURE = (
    "The study cannot give this target's figure. Give its modes their kinds, distances and "
    "emissions."
)


@dataclass(frozen=True)
class Goal:
    """A target as a search takes it: a level for one figure of an outcome."""

    modes: tuple[str, ...]
    value: float
    at_most: bool = False
    kinds: tuple[ModeKind, ...] = ()  # every mode of these counts too
    of: Measure = "share"

    def modes_in(self, outcome: Outcome) -> list[str]:
        return [k for k, kind in outcome.kinds.items() if k in self.modes or kind in self.kinds]

    def measure(self, outcome: Outcome) -> float:
        """NaN where it is not known."""
        if self.of not in ("share", "trips"):
            whole: float | None = getattr(outcome, self.of)
            return math.nan if whole is None else whole
        modes, figures = (
            self.modes_in(outcome),
            outcome.shares if self.of == "share" else outcome.trips,
        )
        if self.kinds and not modes and None in outcome.kinds.values():  # any of them may be one
            return math.nan
        return sum(figures[mode] for mode in modes)

    def seen_from(self, today: Outcome) -> "Goal":
        """A target below today's figure asks for a fall. Today's own, as rounded, is to be kept."""
        return replace(self, at_most=self.value < self.measure(today) * (1 - 1e-4))

    def beyond(self, outcome: Outcome) -> float:
        """Negative while the target is not reached."""
        return (self.measure(outcome) - self.value) * (-1 if self.at_most else 1)

    def met(self, outcome: Outcome) -> bool:
        return self.beyond(outcome) >= -1e-4 * self.value


@dataclass(frozen=True)
class Way:
    lever: ScenarioLever
    position: float
    achieved: float
    reached: bool  # otherwise this is the best that the lever can do within its range
    rounded: float = 0.0  # the position, as it is shown and applied
    cost: float | None = None  # public, against today; None is unknown
    outcome: Outcome | None = None  # at the rounded position
    overfills: bool = False
    strands: bool = False


def policies(levers: Sequence[ScenarioLever]) -> list[ScenarioLever]:
    """What a council decides or, in a study that names no such thing, every lever."""
    return [lever for lever in levers if lever.main] or list(levers)


@recent
def ways_to(
    study: Study,
    scenario: Scenario,
    goal: Goal,
    levers: Sequence[ScenarioLever],
    progress: Progress | None = None,
) -> list[Way]:
    """Those that reach it, cheapest first, then the nearest. Levers with no effect are left out."""
    ways = []
    for done, lever in enumerate(levers, 1):
        if way := _way(study, scenario, goal, lever):
            ways.append(_priced(study, scenario, goal, way))
        if progress:
            progress(done / len(levers))
    aimed_at = goal.modes_in(outcome_of(study, scenario))
    return sorted(
        ways,
        key=lambda way: (
            0 if way.reached else abs(way.achieved - goal.value),
            way.strands,
            math.inf if way.cost is None else way.cost,
            way.lever.moves.mode not in aimed_at,
        ),
    )


def _priced(study: Study, scenario: Scenario, goal: Goal, way: Way) -> Way:
    lever, (low, high) = way.lever, way.lever.span(scenario)
    position, outcome = way.position, None
    for digits in (3, 4, 6):  # the roundest position that does as well
        step = 10.0 ** (math.floor(math.log10(abs(way.position) or 1)) + 1 - digits)
        ends = {round(to(way.position / step) * step, 10) for to in (math.floor, math.ceil)}
        for end in sorted(ends, key=lambda end: abs(end - way.position)):
            if outcome is None and low <= end <= high:
                with suppress(InputError):
                    tried = evaluate(study, lever.moved(scenario, end))
                    if goal.met(tried) or not way.reached:
                        position, outcome = end, tried
    outcome = outcome or evaluate(study, lever.moved(scenario, position))
    bill = outcome.bill
    return replace(
        way,
        rounded=position,
        cost=bill.cost if bill and lever.moves.priced else None,
        outcome=outcome,
        overfills=bool(overfilled(evaluate(study), outcome)),
        strands=bool(bill and bill.stranded),
    )


def _way(study: Study, scenario: Scenario, goal: Goal, lever: ScenarioLever) -> Way | None:
    from scipy.optimize import brentq, minimize_scalar

    def miss(position: float) -> float:
        try:
            return (
                goal.measure(evaluate(study, lever.moved(scenario, float(position)))) - goal.value
            )
        except InputError:  # such as the logarithm of a zero fare
            return np.nan

    now, (low, high) = lever.position(scenario), lever.span(scenario)
    if lever.moves.name == "in_vehicle_time":  # no works make a ride take no time
        low = min(now, max(low, (low + lever.base) / 2))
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
