"""Why? The travellers' benefit split among what changed, and where a mode's riders come from."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from math import isnan, nan, sqrt
from typing import NamedTuple

import numpy as np

from ..cache import recent
from ..errors import InputError
from ..logit.evaluate import TODAY, outcome_of, sum_blocks
from ..logit.outcome import Outcome
from ..logit.runnable import runnable
from ..logit.traffic import cached_equilibrium
from ..study.policies import Aspect, family_of, policy_of
from ..study.schema import Change, Definition, Scenario
from ..study.study import Study


class Cause(NamedTuple):
    """One kind of change. Those that only the study has words for carry its attribute's title."""

    kind: str
    title: str = ""


FARES, CHARGES, TRAFFIC = Cause("fares"), Cause("charges"), Cause("traffic")
WAITING, WALKING, RIDING = Cause("waiting"), Cause("walking"), Cause("riding")
NEW_MODE, CLOSURES, OTHER = Cause("new_mode"), Cause("closures"), Cause("other")
_BY_ASPECT = {
    Aspect.CHARGE: CHARGES,
    Aspect.FREQUENCY: WAITING,
    Aspect.LANE: RIDING,
    Aspect.COMFORT: RIDING,
    Aspect.AVAILABILITY: CLOSURES,
}


@recent
def benefit_by_cause(study: Study, scenario: Scenario) -> dict[Cause, float] | None:
    """Parts that add up to the travellers' benefit in one period, against the do-minimum.

    They are in money or, where that has no weight, in minutes. None where neither is known.

    By the rule of a half, a change counts half at what it is worth before the others are made, and
    half at what it is worth after them, with road times held as a change of their own. Closures
    come after all the rest, or they would strand those for whom the scheme has another mode.
    """
    scenario = study.scheme(scenario)
    after = outcome_of(study, scenario)
    in_money = after.benefit is not None
    if (whole := after.benefit if in_money else after.benefit_minutes) is None:
        return None
    if scenario.empty:
        return {}
    traffic = cached_equilibrium(study, TODAY).traffic, cached_equilibrium(study, scenario).traffic
    of_changes = [_cause(study.definition, scenario, change) for change in scenario.changes]
    found = [NEW_MODE if scenario.new_modes else None, *of_changes]
    found.append(None if np.allclose(*traffic, rtol=0, atol=1e-7) else TRAFFIC)
    causes = [own for own in dict.fromkeys(found) if own and own != CLOSURES]

    @cache
    def benefit(made: Collection[Cause]) -> float | None:
        """With these causes alone, from the year's reference."""
        changes = (c for c, own in zip(scenario.changes, of_changes, strict=True) if own in made)
        new_modes = scenario.new_modes if NEW_MODE in made else {}
        choices = runnable(study, scenario.but(changes=tuple(changes), new_modes=new_modes))
        tally = sum_blocks(study, replace(choices, traffic=traffic[TRAFFIC in made]), study)[0]
        outcome = replace(after, tally=tally)
        return outcome.benefit if in_money else outcome.benefit_minutes

    def gain(start: frozenset[Cause], end: frozenset[Cause]) -> float:
        try:
            was, now = benefit(start), benefit(end)
        except InputError:  # one change may run only beside another
            return nan
        return nan if was is None or now is None else now - was

    nothing, every = frozenset[Cause](), frozenset(causes)
    closures = {CLOSURES: whole - gain(nothing, every)} if CLOSURES in of_changes else {}
    halves = {
        own: (gain(nothing, nothing | {own}) + gain(every - {own}, every)) / 2 for own in causes
    }
    if any(map(isnan, [*halves.values(), *closures.values()])):
        return None
    return scaled(halves, whole - sum(closures.values())) | closures


def _cause(definition: Definition, scenario: Scenario, change: Change) -> Cause | None:
    """None for a change that travellers do not feel."""
    touched = policy_of(change).touches(definition)
    if change.mode in scenario.new_modes:
        return NEW_MODE
    if change.attribute is None:
        by_aspect = (own for aspect, own in _BY_ASPECT.items() if aspect in touched)
        return FARES if change.states("fare_cap") else next(by_aspect, None)
    attribute = definition.attributes[change.attribute]
    mode = definition.modes_with(scenario)[change.mode]
    while (like := getattr(mode, "like", None)) and mode.operator is None:
        mode = definition.modes_with(scenario)[like]
    if attribute.kind == "cost":
        return FARES if mode.operator and attribute.paid_to == "operator" else CHARGES
    if attribute.kind == "in_vehicle_time":
        return WALKING if family_of(change.mode, mode) == "walk" else RIDING
    if attribute.kind == "waiting_time":
        return WAITING
    return Cause(attribute.kind, attribute.title(change.attribute))


def scaled(parts: Mapping[Cause, float], whole: float) -> dict[Cause, float]:
    """The gains multiplied and the losses divided by one factor, so that they add up to the whole.

    One factor on all would blow them up, or flip their signs, where they nearly cancel.
    """
    gains = sum(part for part in parts.values() if part > 0)
    losses = -sum(part for part in parts.values() if part < 0)
    if not ((gains and losses) or whole * (gains - losses) > 0):  # no factor would do
        rest = whole - (gains - losses)
        return {**parts, OTHER: rest} if rest else dict(parts)
    both = sqrt(whole**2 + 4 * gains * losses)
    return {
        own: part and part * ((both + whole) / gains if part > 0 else (both - whole) / losses) / 2
        for own, part in parts.items()
    }


class Sources(NamedTuple):
    """Where the trips that a mode gains come from. All are negative for trips that it loses."""

    modes: dict[str, float]  # the net fall in each other mode's trips
    new_trips: float
    unserved: float  # that had no mode


def sources_of(mode: str, before: Outcome, after: Outcome) -> Sources:
    """They add up to the mode's gain."""
    was = before.trips
    falls = {key: was.get(key, 0) - now for key, now in after.trips.items() if key != mode}
    return Sources(
        falls, after.total_trips - before.total_trips, before.unserved_trips - after.unserved_trips
    )
