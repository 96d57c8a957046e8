"""The best package: the setting of a few levers with the highest net benefit, within limits."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite, prod
from typing import Any, Literal, TypeAlias

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..errors import InputError, listed, suggestion
from ..logit.blocks import Progress
from ..logit.evaluate import TODAY, evaluate, outcome_of
from ..logit.outcome import Outcome
from ..study.lever import Control, Lever, ScenarioLever
from ..study.schema import Change, Scenario
from ..study.study import Study
from ..words import periods_a_year
from .climb import Climb
from .goals import UNKNOWN_FIGURE, Goal
from .levers import FARE, AttributeControl, is_fare, levers, of_attributes

MOST_LEVERS = 6
Limit: TypeAlias = Literal["target", "budget", "room"]
# The rows of a setting's scores. All but the first must not fall below zero.
_BENEFIT, _TARGET, _BUDGET, _ROOM = range(4)


@dataclass(frozen=True, kw_only=True)
class _FareControl(Control):
    """A mode's whole fare, which can be made of several costs, by one factor."""

    attributes: tuple[str, ...]

    def reads(self, change: Change) -> bool:
        return change.attribute in self.attributes

    def position(self, scenario: Scenario) -> float:
        first = (c for c in scenario.changes if self.owns(c) and c.attribute == self.attributes[0])
        return self.position_of(prod(c.multiply for c in first if c.multiply is not None))

    def changes_at(self, scenario: Scenario, position: float) -> list[dict[str, Any]]:
        factor = self.value_at(position)
        return [{"attribute": key, "multiply": factor} for key in self.attributes if position]


@dataclass(frozen=True)
class Package:
    """The best one or, where `unmet` names a limit, the one that comes nearest to it."""

    settings: tuple[tuple[ScenarioLever, float], ...]  # each lever's position
    scenario: Scenario
    outcome: Outcome
    budget: float
    goal: Goal | None
    unmet: Limit | None
    held_by: tuple[Limit, ...]  # the other limits that it stands against
    evaluations: int
    settled: bool  # otherwise the search ran out of evaluations


def package_levers(study: Study, scenario: Scenario = TODAY) -> dict[str, ScenarioLever]:
    """The levers that a package can set, over their range in one, by keys such as 'fare:bus'."""
    offered, found = levers(study, Scenario(new_modes=scenario.new_modes)), {}
    fares = [lever.moves for lever in of_attributes(offered) if is_fare(lever)]
    for lever in offered:
        if is_fare(lever):
            lever = _whole_fare(lever, [own for own in fares if own.mode == lever.moves.mode])
        if ends := lever.moves.package_range:
            key = f"{lever.moves.name}:{lever.moves.mode}"
            found[key] = replace(lever, key=key, low=ends[0], high=ends[1])
    return found


def _whole_fare(lever: ScenarioLever, parts: list[AttributeControl]) -> ScenarioLever:
    charged = any(own.style == "percent" or (own.style == "value" and own.typical) for own in parts)
    control = _FareControl(
        mode=lever.moves.mode,
        name=FARE,
        priced=True,
        package_range=(-100, 100) if charged else None,
        at_zero=1,
        per_unit=0.01,
        attributes=tuple(own.attribute for own in parts),
    )
    return Lever(
        lever.key, "Fare", control, 0, -100, 100, 1, "%", -100, 9900, True, group=lever.group
    )


def lever_from(study: Study, name: str, bounds: str) -> ScenarioLever:
    """From 'fare:bus' and '0:2'. The bounds are in the terms of the study's file."""
    offered, where = package_levers(study), f"--lever {name}={bounds}"
    if name not in offered:
        raise InputError(f"{where}: this study has no such lever. {suggestion(name, offered)}")
    try:
        low, high = map(float, bounds.split(":"))
    except ValueError:
        low = high = np.nan
    if not (isfinite(high - low) and low <= high):
        raise InputError(f"{where}: give two numbers as LOW:HIGH, the lower first, such as 0.5:2.")
    lever, control = offered[name], offered[name].moves
    low, high = sorted(map(control.position_of, (low, high)))
    if lever.refusal(low) or lever.refusal(high):
        least, most = sorted(map(control.value_at, (lever.least, lever.most)))
        factor = f"a {lever.label.lower()} is a factor of today's. Give"
        raise InputError(
            f"{where}: {factor if lever.relative else 'give'} from {least:g} to {most:g}."
        )
    return replace(lever, low=low, high=high)


def chosen_levers(
    offered: Mapping[str, ScenarioLever], scenario: Scenario, keys: Sequence[str]
) -> list[ScenarioLever]:
    """Those with these keys or, if none is on offer, the usual ones."""
    # Nothing tells how full a new mode's vehicles are, so its service is moved only if asked.
    usual = [
        lever
        for lever in offered.values()
        if not (lever.moves.scales_service and lever.moves.mode in scenario.new_modes)
    ]
    picked = [offered[key] for key in keys if key in offered]
    return picked or (usual or [*offered.values()])[:MOST_LEVERS]


def held_in(scenario: Scenario, chosen: Sequence[ScenarioLever]) -> Scenario:
    """What every package of these levers would keep."""
    rest = (c for c in scenario.changes if not any(lever.moves.owns(c) for lever in chosen))
    return scenario.but(changes=tuple(rest))


def costed(outcome: Outcome, offered: Mapping[str, ScenarioLever]) -> dict[str, ScenarioLever]:
    """The levers whose cost is known."""
    return {key: lever for key, lever in offered.items() if not _lacks_cost(outcome, lever)}


def _lacks_cost(outcome: Outcome, lever: ScenarioLever) -> bool:
    return lever.moves.scales_service and outcome.supply[lever.moves.mode].operating_cost is None


def uncosted_modes(outcome: Outcome, chosen: Iterable[ScenarioLever] = ()) -> list[str]:
    """The modes whose service the scenario or these levers change, at a cost that is not known."""
    assert outcome.bill is not None
    moved = (lever.moves.mode for lever in chosen if _lacks_cost(outcome, lever))
    return list(dict.fromkeys([*outcome.bill.uncosted, *moved]))


def needs(study: Study, outcome: Outcome, chosen: Iterable[ScenarioLever] = ()) -> list[str]:
    """What the study must be told before packages of these levers can be ranked."""
    assert outcome.bill is not None
    found = [f"the cost of running {outcome.labels[k]}" for k in uncosted_modes(outcome, chosen)]
    if outcome.bill.periods is None:
        found.append(f"the number of {periods_a_year(study.definition.period)}")
    return found + model_needs(study, outcome)


def model_needs(study: Study, outcome: Outcome) -> list[str]:
    """Those of its `needs` that no single figure would meet."""
    assert outcome.bill is not None
    lacks = {
        "a single weight for money": outcome.bill.travellers is None,
        "every mode's CO₂e, since carbon has a price": (
            study.definition.appraisal.carbon_price and outcome.co2e_kg is None
        ),
    }
    return [what for what, lacking in lacks.items() if lacking]


def packages_to_offer(
    study: Study,
    scenario: Scenario,
    chosen: Sequence[ScenarioLever],
    budget: float,
    goal: Goal | None,
    progress: Progress | None = None,
) -> tuple[list[Package], Package | None]:
    """The best package, and after it the best that reaches the goal, if the first does not.

    Where the rest of the scenario alone breaks the budget or brings a loss, the packages start
    from today. The package that was given up then comes beside them.
    """

    def search(aim: Goal | None = None) -> Package:
        return best_package(study, scenario, chosen, budget, aim, True, progress=progress)

    best = search()
    from_today = [lever for lever in chosen if lever.moves.mode in study.definition.modes]
    loses = not best.unmet and (best.outcome.net_benefit or 0) < 0
    if (best.unmet == "budget" or loses) and from_today and not held_in(scenario, chosen).empty:
        return packages_to_offer(study, TODAY, from_today, budget, goal, progress)[0], best
    if goal and not (best.unmet or goal.met(best.outcome)):
        return [best, search(goal)], None
    return [best], None


@recent
def best_package(
    study: Study,
    scenario: Scenario,
    chosen: Sequence[ScenarioLever],
    budget: float = 0.0,
    goal: Goal | None = None,
    rounded: bool = False,
    progress: Progress | None = None,
) -> Package:
    """The rest of the scenario stays. `rounded` moves it to the sliders' steps, within the limits."""
    now = outcome_of(study, scenario)
    _check(study, now, chosen, budget)
    low, high = np.array([[lever.low, lever.high] for lever in chosen], float).T
    fixed = study.definition.appraisal.when_full == "warn"  # otherwise the bill pays for room
    watched = [k for k, own in now.supply.items() if fixed and own.riders_a_vehicle is not None]

    def setting(values: Array) -> Scenario:
        moved = scenario
        for lever, value in zip(chosen, values.tolist(), strict=True):
            moved = lever.moved(moved, value)
        return moved

    def score(values: Array) -> tuple[Array, Outcome]:
        outcome = evaluate(study, setting(values))
        if outcome.bill and outcome.bill.stranded:
            raise InputError(
                "This scenario leaves some trips with no mode, and their loss has no price. "
                "Reopen a mode for them before looking for a package."
            )
        if outcome.bill and outcome.bill.newly_served:
            raise InputError(
                "This scenario serves trips that have no mode today, and their gain has no price. "
                "Give them a mode today, such as walking, before looking for a package."
            )
        if outcome.net_benefit is None or outcome.public_cost is None:
            raise InputError("The net benefit of these levers is not known. Choose others.")
        services = (outcome.supply[key] for key in watched)
        room = [1 + own.spare_capacity - (own.riders_a_vehicle or 0) for own in services]
        if not isfinite(beyond := goal.beyond(outcome) if goal else 1.0):
            raise InputError(UNKNOWN_FIGURE)
        return np.array([outcome.net_benefit, beyond, budget - outcome.public_cost, *room]), outcome

    start = np.clip([lever.base for lever in chosen], low, high)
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
        best = climb.on_steps(best, np.array([lever.step for lever in chosen]), aim, kept)
    if progress:
        progress(1.0)
    settings = tuple(zip(chosen, best.values.tolist(), strict=True))
    found = setting(best.values), best.result
    return Package(settings, *found, budget, goal, unmet, held_by, climb.spent, climb.settled)


def _check(study: Study, now: Outcome, chosen: Sequence[ScenarioLever], budget: float) -> None:
    if not 1 <= len(chosen) <= MOST_LEVERS:
        raise InputError(
            f"A package takes from 1 to {MOST_LEVERS} levers, not {len(chosen)}. Choose those that "
            "matter most.",
            hint=f"--lever NAME=LOW:HIGH, of {listed(package_levers(study)) or 'which it has none'}",
        )
    if not isfinite(budget):
        raise InputError("The budget must be a number: the most extra public cost in a year.")
    if missing := needs(study, now, chosen):
        raise InputError(
            f"To find the best package, the study needs {listed(missing)}.",
            hint="operating_cost and appraisal, in the study file",
        )
