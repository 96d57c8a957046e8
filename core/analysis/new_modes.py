"""New modes: where their riders come from, and how much rests on what cannot be observed yet."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..logit.choice_set import choices_in
from ..logit.evaluate import evaluate
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight, profiles
from ..logit.shares import Progress, runnable
from ..study.schema import NewMode, Scenario
from ..study.study import Study

UNSERVED = "unserved trips"
NEW_TRIPS = "new trips"
PLAUSIBLE_MINUTES = 10.0
PLAUSIBLE_CLOSENESS = (0.3, 1.0)  # a nest coefficient, as a fraction of its parent's
_VEHICLE = ("kind", "occupancy", "road_space", "in_traffic", "spare_capacity")


def without_new_modes(scenario: Scenario) -> Scenario:
    changes = tuple(c for c in scenario.changes if c.mode not in scenario.new_modes)
    return scenario.but(label=None, description=None, new_modes={}, changes=changes)


def with_new_mode(scenario: Scenario, key: str, mode: NewMode) -> Scenario:
    """Add or replace a new mode. Those like the same mode share its nest coefficient."""
    modes = {
        k: other.but(nest_coefficient=mode.nest_coefficient)
        if mode.like and other.like == mode.like
        else other
        for k, other in scenario.new_modes.items()
    }
    return scenario.but(new_modes=modes | {key: mode})


def without_new_mode(scenario: Scenario, key: str) -> Scenario:
    gone = {key}
    for other, mode in scenario.new_modes.items():
        if mode.like in gone:
            gone.add(other)
    return scenario.but(
        new_modes={k: mode for k, mode in scenario.new_modes.items() if k not in gone},
        changes=tuple(change for change in scenario.changes if change.mode not in gone),
    )


def rider_sources(study: Study, scenario: Scenario) -> dict[str, dict[str, float]]:
    """Trips that each new mode takes from each existing one, the other levers staying put.

    With several new modes, each one's riders are traced to their next-best mode, and the table is
    balanced to what the existing modes lose and the new ones gain.
    """
    sources = [*study.definition.modes, UNSERVED, NEW_TRIPS]

    def trips(variant: Scenario) -> dict[str, float]:
        outcome = evaluate(study, variant)
        return outcome.trips | {UNSERVED: outcome.unserved_trips, NEW_TRIPS: -outcome.new_trips}

    after, before = trips(scenario), trips(without_new_modes(scenario))
    lost = np.array([max(before[key] - after[key], 0) for key in sources])
    flows = np.tile(lost[:, None], len(scenario.new_modes))
    if len(scenario.new_modes) > 1:
        for column, key in enumerate(scenario.new_modes):
            closed = scenario.new_modes | {key: scenario.new_modes[key].but(available=0.0)}
            fallback = trips(scenario.but(new_modes=closed))
            flows[:, column] = [max(fallback[k] - after[k], 0) for k in sources] + 1e-9 * lost
    gained = np.array([after[key] for key in scenario.new_modes])
    for _ in range(500 if len(gained) > 1 else 1):
        flows *= (lost / np.maximum(flows.sum(axis=1), 1e-300))[:, None]
        flows *= gained / np.maximum(flows.sum(axis=0), 1e-300)
    return {
        key: {
            source: float(n)
            for source, n in zip(sources, column, strict=True)
            if n > 1e-9 * column.sum()
        }
        for key, column in zip(scenario.new_modes, flows.T, strict=True)
    }


def parent_coefficient(study: Study, mode: str | None) -> float:
    """The coefficient of the nest that holds a mode: what 'no closer than the others' means."""
    holders = (nest.coefficient for nest in study.definition.nests.values() if mode in nest.members)
    return next(holders, None) or 1.0


@dataclass(frozen=True)
class Assumption:
    minutes: float  # added to the constant, as minutes of riding saved
    nest_coefficient: float | None
    share: float


def plausible_shares(
    study: Study, scenario: Scenario, key: str, progress: Progress | None = None
) -> list[Assumption]:
    """A new mode's share over constants and nest coefficients that nobody could rule out yet."""
    mode, choices = scenario.new_modes[key], runnable(study, scenario)
    alternative = choices.alternatives[choices.position(key)]
    weight = minute_weight(study)
    shifts = [-PLAUSIBLE_MINUTES, 0.0, PLAUSIBLE_MINUTES] if weight else [0.0]
    coefficients: list[float | None] = [None]
    if mode.like:
        parent = parent_coefficient(study, alternative.family)
        stated = next(
            b.coefficient for b in choices.tree.branches() if b.key == f"like {alternative.family}"
        )
        coefficients = [*sorted({stated, *(parent * part for part in PLAUSIBLE_CLOSENESS)})]
    family = {o.key for o in choices.alternatives if o.family == alternative.family}
    found = []
    for coefficient, minutes in product(coefficients, shifts):
        modes = {
            k: m.but(nest_coefficient=coefficient) if k in family and coefficient else m
            for k, m in scenario.new_modes.items()
        }
        modes[key] = modes[key].but(constant=alternative.constant - minutes * (weight or 0))
        found.append(
            Assumption(
                minutes, coefficient, evaluate(study, scenario.but(new_modes=modes)).shares[key]
            )
        )
        if progress:
            progress(len(found) / (len(coefficients) * len(shifts)))
    return found


def plain_and_nested(
    study: Study, scenario: Scenario, key: str
) -> tuple[list[str], Outcome, Outcome]:
    """The mode and those it is like, with the outcome without and with their nest.

    A mode that stands alone is tried as a close rival of the likeliest existing mode.
    """
    nested = scenario
    if not scenario.new_modes[key].like:  # only the nest may differ, so it gains no captives
        nested = likened(study, scenario, key, _likeliest(study))
        nested = with_new_mode(nested, key, nested.new_modes[key].but(captives=None))
    choices = runnable(study, nested)
    family = choices.alternatives[choices.position(key)].family
    unnested = {k: mode.but(nest_coefficient=None) for k, mode in scenario.new_modes.items()}
    plain = evaluate(study, scenario.but(new_modes=unnested))
    return (
        [o.key for o in choices.alternatives if o.family == family],
        plain,
        evaluate(study, nested),
    )


def _likeliest(study: Study) -> str:
    modes = study.definition.modes
    return next((key for key, mode in modes.items() if mode.operator), [*modes][-1])


def example_with_new_mode(study: Study, scenario: Scenario) -> Scenario:
    """The scenario with the study's own example of a new mode, or else with a made-up one."""
    for example in study.definition.scenarios.values():
        if example.new_modes:
            own = tuple(change for change in example.changes if change.mode in example.new_modes)
            return scenario.but(new_modes=example.new_modes, changes=(*scenario.changes, *own))
    return with_another_mode(study, scenario)


def with_another_mode(study: Study, scenario: Scenario) -> Scenario:
    """Add a close copy of the first mode that charges a fare, as a starting point."""
    taken = {*study.definition.modes, *scenario.new_modes}
    key = next(
        k
        for n in range(1, len(taken) + 2)
        if (k := f"new_mode_{n}".removesuffix("_1")) not in taken
    )
    return likened(
        study, scenario.but(new_modes=scenario.new_modes | {key: NewMode()}), key, _likeliest(study)
    )


def with_usual_captives(study: Study, scenario: Scenario, key: str) -> Scenario:
    """Anyone can board a public mode, so it is open to the captives of the mode that it is like."""
    mode, choices = scenario.new_modes[key], choices_in(study.definition, scenario)
    public = mode.like and choices.alternatives[choices.position(key)].kind == "public"
    opened = mode.but(captives=True if public else None)
    return scenario.but(new_modes=scenario.new_modes | {key: opened})


def likened(study: Study, scenario: Scenario, key: str, like: str | None) -> Scenario:
    """Make a new mode like another mode, or let it stand alone with that mode's typical values."""
    mode = scenario.new_modes[key]
    if like is not None:
        siblings = (
            m.nest_coefficient for k, m in scenario.new_modes.items() if m.like == like and k != key
        )
        coefficient = next(siblings, round(0.6 * parent_coefficient(study, like), 2))
        alike = with_new_mode(scenario, key, mode.but(like=like, nest_coefficient=coefficient))
        return with_usual_captives(study, alike, key)
    choices = runnable(study, scenario)
    alternative = choices.alternatives[choices.position(key)]
    profile = profiles(study, Scenario(new_modes=scenario.new_modes))[key]
    typical = {name: float(np.nan_to_num(profile.typical(name))) for name in alternative.attributes}
    stated = {
        "constant": alternative.constant,
        "operator": alternative.operator,
        "co2e": alternative.co2e,
        "reach": alternative.reach if alternative.reach < 1 else None,
        "captives": None,
        **{name: getattr(alternative.stated, name) for name in _VEHICLE},
    }
    alone = mode.but(
        like=None, nest_coefficient=None, attributes=typical | mode.attributes, **stated
    )
    return with_new_mode(scenario, key, alone)
