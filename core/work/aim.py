"""What "What would it take?" aims at: one of the study's targets, or one that she is trying."""

from dataclasses import replace
from math import isnan
from typing import NamedTuple

from .. import limits
from ..analysis.goals import UNKNOWN_FIGURE, Goal, next_round_share
from ..analysis.targets import goal_of, opens_late
from ..errors import InputError
from ..logit.evaluate import TODAY, evaluate, outcome_of
from ..logit.outcome import Outcome
from ..study.schema import Scenario, Target
from ..study.study import Study
from .settings import Settings, TriedTarget

_FIRST_CHANGE = {"trips": 20.0, "private_vehicle_km": -10.0, "co2e_kg": -10.0}  # in percent


class Aim(NamedTuple):
    """A target, with all that a search for it starts from."""

    target: Target
    tried: TriedTarget | None  # as she typed it; None for one of the study's own
    study: Study  # in the target's year
    goal: Goal
    scenario: Scenario  # the levers', unless it `opens` too late
    opens: int | None


def on_offer(now: Outcome) -> list[TriedTarget]:
    """What she can try a target for, without levels."""
    kinds = set(now.kinds.values())
    holds = [
        (TriedTarget(kinds=("public",)), "public" in kinds),
        (TriedTarget(kinds=("public", "active")), {"public", "active"} <= kinds),
        (TriedTarget(kinds=("active",)), "active" in kinds),
        *((TriedTarget(modes=(key,)), True) for key in now.labels),
        (TriedTarget(measure="trips", kinds=("public",)), "public" in kinds),
        (TriedTarget(measure="private_vehicle_km"), now.private_vehicle_km),
        (TriedTarget(measure="co2e_kg"), now.co2e_kg),
        (TriedTarget(), now.operators),
    ]
    return [own for own, known in holds if known]


def aim_in(study: Study, scenario: Scenario, settings: Settings, focus: str) -> Aim:
    """The one that she picked, or else the study's first, or else a first share to try."""
    own, held, now = study.definition.targets, settings.target, outcome_of(study, scenario)
    if held and held.modes[1:] and held.modes == tuple(now.public_modes):  # as older links say it
        held = held.but(modes=(), kinds=("public",))
    tried = held if held and held.blank in on_offer(now) else None
    if own and not tried:
        target = held.kept if held and held.kept and held.kept in own else own[0]
    else:
        first = TriedTarget(kinds=("public",)) if now.public_modes else TriedTarget(modes=(focus,))
        tried = _with_level(tried or first, settings, evaluate(study), now)
        target = _as_target(study, tried)
    study, goal = study.in_year(target.year), goal_of(study, target)
    # A target that is tried on the base year has no date to be late for.
    opens = opens_late(study, study.restated(scenario)) if study.future or not tried else None
    return Aim(target, tried, study, goal, TODAY if opens else scenario, opens)


def check_known(aim: Aim) -> None:
    if isnan(aim.goal.beyond(outcome_of(aim.study, aim.scenario))):
        raise InputError(UNKNOWN_FIGURE)


def first_key(tried: TriedTarget, now: Outcome) -> str:
    """Where `Settings.choices` holds the percentage that was first offered."""
    return f"first target for {' and '.join(tried.goal.modes_in(now))}"


def _with_level(
    tried: TriedTarget, settings: Settings, today: Outcome, now: Outcome
) -> TriedTarget:
    """With the level that she gave, or else the one first offered."""
    if tried.measure:
        first = _FIRST_CHANGE[tried.measure]
        return tried.but(change=first) if tried.change is None else tried
    if tried.goal.of == "revenue":
        return tried.but(level=round(today.revenue, 2)) if tried.level is None else tried
    if tried.level is not None:
        return tried.but(level=min(tried.level, 100.0))
    if isinstance(held := settings.choices.get(first_key(tried, now)), float) and 0 <= held <= 100:
        return tried.but(level=held)
    share = max(tried.goal.measure(outcome) for outcome in (today, now))
    return tried.but(level=round(100.0 * next_round_share(share), 6))


def _as_target(study: Study, tried: TriedTarget) -> Target:
    """In the year on show. A level below that of doing nothing asks for a fall."""
    measure, year = tried.goal.of, study.year if study.future else None
    level = None if tried.measure else (tried.level or 0) / (100 if measure == "share" else 1)
    change = (tried.change or 0) / 100 if tried.measure else None
    target = Target(
        measure=measure, modes=tried.modes, kinds=tried.kinds, year=year, level=level, change=change
    )
    if measure in ("private_vehicle_km", "co2e_kg"):
        return target
    seen = replace(tried.goal, value=goal_of(study, target).value).seen_from(evaluate(study))
    return target.but(at_most=seen.at_most)


def with_target(study: Study, target: Target) -> Study:
    """It takes the place of one for the same figure in the same year, and keeps that one's name."""

    def subject(own: Target) -> object:
        return own.measure, {*own.modes}, {*own.kinds}, own.year or study.definition.year

    own = list(study.definition.targets)
    if same := next((each for each in own if subject(each) == subject(target)), None):
        own[own.index(same)] = target.but(label=same.label)
    elif len(own) == limits.TARGETS:
        raise InputError(f"A study holds up to {limits.TARGETS} targets. Remove one first.")
    else:
        own.append(target)
    return study.revised(study.definition.but(targets=tuple(own)))


def without_target(study: Study, target: Target) -> Study:
    rest = tuple(own for own in study.definition.targets if own != target)
    return study.with_definition(study.definition.but(targets=rest))
