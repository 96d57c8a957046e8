"""A study's targets: the level that each asks for, and whether a scenario meets it."""

from math import isnan
from typing import NamedTuple

from ..logit.evaluate import TODAY, evaluate, outcome_of
from ..study.schema import Scenario, Target
from ..study.study import Study
from .appraisal import opening
from .goals import Goal


class Standing(NamedTuple):
    """A scenario against a target, in the target's year."""

    figure: float | None
    met: bool | None  # None where the figure or the level is not known
    opens: int | None = None  # if that is too late, so that the figure is the do-minimum's


def goal_of(study: Study, target: Target) -> Goal:
    """The target with its level and direction worked out. A level that is not known is NaN."""
    today = evaluate(study.today)
    goal = Goal(target.modes, 0, kinds=target.kinds, of=target.measure)
    level = (
        goal.measure(today) * (1 + (target.change or 0)) if target.level is None else target.level
    )
    at_most = target.at_most
    if at_most is None:
        kinds = {*target.kinds, *map(evaluate(study.in_year(target.year)).kinds.get, target.modes)}
        at_most = target.measure in ("private_vehicle_km", "co2e_kg") or kinds == {"private"}
    return Goal(target.modes, level, at_most, target.kinds, target.measure)


def opens_late(study: Study, scenario: Scenario) -> int | None:
    """The year in which it opens, if that is after the study's.

    In the base year, a scenario that states no timing counts as made at once.
    """
    base, untimed = study.definition.year, scenario.opens is None and scenario.build_years == 1
    if base is None or study.year is None or untimed:
        return None
    opens = base + opening(study.definition, scenario)
    return opens if opens > study.year else None


def standing(study: Study, target: Target, scenario: Scenario) -> Standing:
    """`study` may be in any year."""
    goal, study = goal_of(study, target), study.in_year(target.year)
    opens = opens_late(study, study.restated(scenario))
    outcome = outcome_of(study, TODAY if opens else scenario)
    figure = goal.measure(outcome)
    met = None if isnan(goal.beyond(outcome)) else goal.met(outcome)
    return Standing(None if isnan(figure) else figure, met, opens)
