"""The best package: the setting of a few levers with the highest net benefit, within limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isfinite
from typing import Literal, TypeAlias

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..errors import InputError, listed, suggestion
from ..logit.blocks import Progress
from ..logit.evaluate import TODAY, evaluate, outcome_of
from ..logit.outcome import Outcome
from ..study.schema import Scenario
from ..study.study import Study
from ..words import periods_a_year
from .climb import Climb
from .goals import Goal
from .levers import Lever, levers

MOST_LEVERS = 6
Limit: TypeAlias = Literal["target", "budget", "room"]
# The rows of a setting's scores. All but the first must not fall below zero.
_BENEFIT, _TARGET, _BUDGET, _ROOM = range(4)


@dataclass(frozen=True)
class Dial:
    """A lever and its bounds. Fare and frequency are factors of today's, and a charge is money."""

    kind: str
    levers: tuple[Lever, ...]  # a fare can be made of several costs
    low: float
    high: float

    @property
    def mode(self) -> str:
        return self.levers[0].mode

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.mode}"

    @property
    def title(self) -> str:
        return f"{self.levers[0].mode_label} {self.kind}"

    @property
    def today(self) -> float:
        return 0.0 if self.kind == "charge" else 1.0

    @property
    def step(self) -> float:
        return self.levers[0].step if self.kind == "charge" else 0.01

    def position(self, value: float) -> float:
        return value if self.kind == "charge" else round(100 * (value - 1), 10)

    def moved(self, scenario: Scenario, value: float) -> Scenario:
        for lever in self.levers:
            rest = tuple(change for change in scenario.changes if not lever.owns(change))
            scenario = lever.moved(scenario.but(changes=rest), self.position(value))
        return scenario


@dataclass(frozen=True)
class Package:
    """The best one or, where `unmet` names a limit, the one that comes nearest to it."""

    settings: tuple[tuple[Dial, float], ...]
    scenario: Scenario
    outcome: Outcome
    budget: float
    goal: Goal | None
    unmet: Limit | None
    held_by: tuple[Limit, ...]  # the other limits that it stands against
    evaluations: int
    settled: bool  # otherwise the search ran out of evaluations


def dials(study: Study, scenario: Scenario = TODAY) -> list[Dial]:
    """Every fare, frequency and charge, public modes first."""
    offered, found = levers(study, Scenario(new_modes=scenario.new_modes)), {}
    for lever in offered:
        if lever.is_fare and lever.style != "amount" and (lever.typical or lever.unit == "%"):
            own = (x for x in offered if x.is_fare and x.mode == lever.mode)
            dial = Dial("fare", tuple(replace(x, style="percent", unit="%") for x in own), 0, 2)
        elif lever.policy == "frequency":
            dial = Dial("frequency", (lever,), 0.5, 3)
        elif lever.policy == "charge":
            dial = Dial("charge", (lever,), 0, lever.high)
        else:
            continue
        found[dial.key] = dial
    return list(found.values())


def dial_from(study: Study, name: str, bounds: str) -> Dial:
    """From 'fare:bus' and '0:2'."""
    offered, where = {dial.key: dial for dial in dials(study)}, f"--lever {name}={bounds}"
    if name not in offered:
        raise InputError(f"{where}: this study has no such lever. {suggestion(name, offered)}")
    try:
        low, high = map(float, bounds.split(":"))
    except ValueError:
        low = high = np.nan
    if not (isfinite(high - low) and low <= high):
        raise InputError(f"{where}: give two numbers as LOW:HIGH, the lower first, such as 0.5:2.")
    dial = replace(offered[name], low=low, high=high)
    if dial.kind == "fare" and not 0 <= low <= high <= 100:
        raise InputError(f"{where}: a fare is a factor of today's. Give from 0 to 100.")
    if dial.kind == "frequency" and not 0.01 <= low <= high <= 100:
        raise InputError(f"{where}: a frequency is a factor of today's. Give from 0.01 to 100.")
    return dial


def held_in(scenario: Scenario, chosen: Sequence[Dial]) -> Scenario:
    """What every package of these levers would keep."""
    set_by_dials = [lever for dial in chosen for lever in dial.levers]
    rest = (c for c in scenario.changes if not any(lever.owns(c) for lever in set_by_dials))
    return scenario.but(changes=tuple(rest))


def is_costed(outcome: Outcome, dial: Dial) -> bool:
    return dial.kind != "frequency" or outcome.supply[dial.mode].operating_cost is not None


def needs(study: Study, outcome: Outcome, chosen: Sequence[Dial] = ()) -> list[str]:
    """What the study must be told before packages of these levers can be ranked."""
    bill = outcome.bill
    assert bill is not None
    uncosted = [*bill.uncosted, *(dial.mode for dial in chosen if not is_costed(outcome, dial))]
    found = [f"the cost of running {outcome.labels[mode]}" for mode in dict.fromkeys(uncosted)]
    if bill.periods is None:
        found.append(f"the number of {periods_a_year(study.definition.period)}")
    if bill.travellers is None:
        found.append("a single weight for money")
    if study.definition.appraisal.carbon_price and outcome.co2e_kg is None:
        found.append("every mode's CO₂e, since carbon has a price")
    return found


@recent
def best_package(
    study: Study,
    scenario: Scenario,
    chosen: Sequence[Dial],
    budget: float = 0.0,
    goal: Goal | None = None,
    rounded: bool = False,
    progress: Progress | None = None,
) -> Package:
    """The rest of the scenario stays. `rounded` moves it to the sliders' steps, within the limits."""
    now = outcome_of(study, scenario)
    _check(study, now, chosen, budget)
    low, high = np.array([[dial.low, dial.high] for dial in chosen], float).T
    watched = [key for key, own in now.supply.items() if own.riders_a_vehicle is not None]

    def setting(values: Array) -> Scenario:
        moved = scenario
        for dial, value in zip(chosen, values.tolist(), strict=True):
            moved = dial.moved(moved, value)
        return moved

    def score(values: Array) -> tuple[Array, Outcome]:
        outcome = evaluate(study, setting(values))
        if outcome.bill and outcome.bill.stranded:
            raise InputError(
                "This scenario leaves some trips with no mode, and their loss has no price. "
                "Reopen a mode for them before looking for a package."
            )
        if outcome.net_benefit is None or outcome.public_cost is None:
            raise InputError("The net benefit of these levers is not known. Choose others.")
        services = (outcome.supply[key] for key in watched)
        room = [1 + own.spare_capacity - (own.riders_a_vehicle or 0) for own in services]
        beyond = goal.beyond(outcome) if goal else 1.0
        return np.array([outcome.net_benefit, beyond, budget - outcome.public_cost, *room]), outcome

    start = np.clip([dial.today for dial in chosen], low, high)
    climb = Climb(score, low, high, start, study.markets.dtype is np.float64, progress)
    room = list(range(_ROOM, _ROOM + len(watched)))
    limits = [_TARGET, _BUDGET, *room]
    unmet: Limit | None = None
    if (best := climb.highest([_BENEFIT], limits, 20)) is None:
        # Let go of the limits one by one, and come as near as the others allow.
        if (best := climb.highest([_TARGET], limits[1:], 9) if goal else None) is not None:
            unmet = "target"
        elif (best := climb.highest([_BUDGET], room, 6)) is not None:
            unmet = "budget"
        else:
            best, unmet = climb.highest(room, [], 4), "room"
        assert best is not None
        # A later search can come upon a setting that an earlier one missed.
        if climb.best([_BENEFIT], limits) is not None:
            best, unmet = climb.highest([_BENEFIT], limits, 12), None
        elif (within := climb.best([_TARGET], limits[1:])) is not None:
            best, unmet = within, "target"
        elif (within := climb.best([_BUDGET], room)) is not None:
            best, unmet = within, "budget"
    assert best is not None
    against: dict[Limit, list[int]] = {"budget": [_BUDGET], "room": room}
    held_by = tuple(k for k, rows in against.items() if k != unmet and climb.touches(best, rows))
    if rounded and unmet in (None, "target"):
        aim, kept = (_TARGET, limits[1:]) if unmet else (_BENEFIT, limits)
        best = climb.on_steps(best, np.array([dial.step for dial in chosen]), aim, kept)
    if progress:
        progress(1.0)
    settings = tuple(zip(chosen, best.values.tolist(), strict=True))
    found = setting(best.values), best.result
    return Package(settings, *found, budget, goal, unmet, held_by, climb.spent, climb.settled)


def _check(study: Study, now: Outcome, chosen: Sequence[Dial], budget: float) -> None:
    if not 1 <= len(chosen) <= MOST_LEVERS:
        raise InputError(
            f"A package takes from 1 to {MOST_LEVERS} levers, not {len(chosen)}. Choose those that "
            "matter most.",
            hint="--lever fare:MODE=0:2, frequency:MODE=0.5:3 or charge:MODE=0:100",
        )
    if not isfinite(budget):
        raise InputError("The budget must be a number: the most extra public cost in a year.")
    if missing := needs(study, now, chosen):
        raise InputError(
            f"To find the best package, the study needs {listed(missing)}. See the Model page "
            "or, in the study file, operating_cost and appraisal."
        )
