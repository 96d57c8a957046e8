"""New modes: where their riders come from, and how much rests on what cannot be observed yet."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..logit.choice_set import choices_in
from ..logit.evaluate import evaluate, outcome_of
from ..logit.outcome import Outcome
from ..logit.profile import profiles
from ..logit.runnable import runnable
from ..study.anchors import anchor_of, usual_anchor
from ..study.lever import ScenarioLever
from ..study.policies import policy_of
from ..study.schema import NewMode, Scenario
from ..study.study import Study
from .levers import AttributeControl, levers, of_attributes

UNSERVED = "unserved trips"
NEW_TRIPS = "new trips"
_LEAST_WAIT = 0.05  # minutes; no wait at all would take endless vehicles
_VEHICLE = ("kind", "occupancy", "road_space", "in_traffic", "spare_capacity", "harm")
_TIMING = ("opens", "build_years", "overrun")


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


def nest_mates(study: Study, scenario: Scenario, key: str) -> dict[str, NewMode]:
    """The other new modes, committed ones too, that share this one's nest and its coefficient."""
    like, modes = scenario.new_modes[key].like, study.definition.modes_with(scenario)
    return {
        k: mode
        for k, mode in modes.items()
        if isinstance(mode, NewMode) and like and mode.like == like and k != key
    }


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
    committed = (key for key in study.committed.new_modes if key not in scenario.new_modes)
    sources = [*study.definition.modes, *committed, UNSERVED, NEW_TRIPS]

    def trips(variant: Scenario) -> dict[str, float]:
        outcome = outcome_of(study, variant)
        return outcome.trips | {UNSERVED: outcome.unserved_trips, NEW_TRIPS: -outcome.new_trips}

    after, before = trips(scenario), trips(rest_of(scenario))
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
    plain = evaluate(_without_committed_nests(study), _unnested(scenario))
    return (
        [o.key for o in choices.alternatives if o.family == family],
        plain,
        evaluate(study, nested),
    )


def _without_committed_nests(study: Study) -> Study:
    """In its year. A committed mode's coefficient would otherwise nest a new mode beside it."""
    if not study.committed.new_modes:
        return study
    scenarios = study.definition.scenarios
    plain = {key: _unnested(own) for key, own in scenarios.items()}
    return study.with_definition(study.definition.but(scenarios=plain)).in_year(study.year)


def _unnested(scenario: Scenario) -> Scenario:
    modes = {key: mode.but(nest_coefficient=None) for key, mode in scenario.new_modes.items()}
    return scenario.but(new_modes=modes)


def _likeliest(study: Study) -> str:
    return usual_anchor(study.definition.modes)


def appeal_of(study: Study, scenario: Scenario, key: str) -> tuple[str, float]:
    """The mode that a new one is measured against, and how far its constant lies above that one's."""
    choices = choices_in(study.definition, scenario)
    against = scenario.new_modes[key].like or anchor_of(study.definition.modes, scenario, key)
    own, other = (choices.alternatives[choices.position(k)].constant for k in (key, against))
    return against, own - other


def with_appeal(study: Study, scenario: Scenario, key: str, appeal: float) -> Scenario:
    against = appeal_of(study, scenario, key)[0]
    choices, mode = choices_in(study.definition, scenario), scenario.new_modes[key]
    constant = choices.alternatives[choices.position(against)].constant + appeal
    stated = mode.but(
        constant=constant if appeal or not mode.like else None,
        against=None if mode.like else against,
    )
    return scenario.but(new_modes=scenario.new_modes | {key: stated})


def with_service_scaled(mode: NewMode, factor: float) -> NewMode:
    """More vehicles cost more, so a shorter wait is never free."""
    amounts = {"operating_cost": mode.operating_cost, "vehicle_km": mode.vehicle_km}
    return mode.but(**{k: float(f"{v * factor:.6g}") for k, v in amounts.items() if v})


def with_lever(scenario: Scenario, lever: ScenarioLever, position: float) -> Scenario:
    """`lever.moved`, but a new mode's wait takes its vehicles and their cost with it."""
    after, wait = lever.moved(scenario, position), lever.moves
    is_new = wait.mode in scenario.new_modes
    if not (is_new and isinstance(wait, AttributeControl) and wait.kind == "waiting_time"):
        return after
    was, now = (
        max(wait.typical * factor + added, _LEAST_WAIT)
        for factor, added in map(wait.effect, (scenario, after))
    )
    mode = with_service_scaled(after.new_modes[wait.mode], was / now)
    return after.but(new_modes=after.new_modes | {wait.mode: mode})


def service_cuts(study: Study, scenario: Scenario) -> list[ScenarioLever]:
    """Each existing mode's lever of service, turned round so that 30 is a cut of 30%."""

    def as_cut(lever: ScenarioLever) -> ScenarioLever:
        control = replace(lever.moves, per_unit=-lever.moves.per_unit)
        label = f"Cut to {lever.group} service"
        return replace(
            lever,
            label=label,
            moves=control,
            low=0,
            high=-lever.low,
            least=min(0, control.position(scenario)),  # another page may have raised the service
            most=-lever.least,
            relative=False,
            full_name=label,
            caption="",
        )

    return [as_cut(lever) for lever in levers(study) if lever.moves.scales_service]


def has_own_figures(scenario: Scenario, key: str) -> bool:
    """If not, it is only a second copy of the mode that it is like."""
    mode = scenario.new_modes[key]
    return bool(mode.line or mode.attributes or any(c.mode == key for c in scenario.changes))


def rest_of(scenario: Scenario) -> Scenario:
    """What new modes are judged against: the rest of the scenario, less cuts to service alongside."""
    rest = without_new_modes(scenario)
    kept = (c for c in rest.changes if c.closed or not policy_of(c).cuts_service)
    return rest.but(changes=tuple(kept))


def baseline_for(scenario: Scenario, key: str) -> Scenario:
    """What one new mode is judged against. Beside other new modes, it is what it adds to them."""
    others = without_new_mode(scenario, key)
    return others if others.new_modes else rest_of(scenario)


def example_with_new_mode(
    study: Study, scenario: Scenario, examples: Iterable[Scenario]
) -> Scenario:
    """The scenario with the new mode of one of the `examples`, or else with a made-up one."""
    for example in sorted(examples, key=lambda s: not any(m.line for m in s.new_modes.values())):
        if example.new_modes:
            own = tuple(change for change in example.changes if change.mode in example.new_modes)
            timing = {
                name: getattr(example, name)
                for name in _TIMING
                if getattr(scenario, name) == Scenario.model_fields[name].default
            }
            changes = (*scenario.changes, *own)
            return scenario.but(new_modes=example.new_modes, changes=changes, **timing)
    return with_another_mode(study, scenario)


def with_another_mode(study: Study, scenario: Scenario) -> Scenario:
    """Add a close copy of the first mode that charges a fare, as a starting point."""
    taken = study.definition.modes_with(scenario)
    key = next(
        k
        for n in range(1, len(taken) + 2)
        if (k := f"new_mode_{n}".removesuffix("_1")) not in taken
    )
    like = _likeliest(study)
    added = scenario.but(new_modes=scenario.new_modes | {key: NewMode(like=like)})
    return likened(study, added, key, like)


def with_usual_captives(study: Study, scenario: Scenario, key: str) -> Scenario:
    """Anyone can board a public mode, so it is open to the captives of the mode that it is like."""
    mode, choices = scenario.new_modes[key], choices_in(study.definition, scenario)
    public = mode.like and choices.alternatives[choices.position(key)].kind == "public"
    opened = mode.but(captives=True if public else None)
    return scenario.but(new_modes=scenario.new_modes | {key: opened})


def likened(study: Study, scenario: Scenario, key: str, like: str | None) -> Scenario:
    """Make a new mode like another mode, or let it stand alone with that mode's typical values."""
    mode, appeal = scenario.new_modes[key], appeal_of(study, scenario, key)[1]
    appeal = appeal if mode.like or mode.constant is not None else 0.0
    if like is not None:
        joined = scenario.but(new_modes=scenario.new_modes | {key: mode.but(like=like)})
        siblings = (m.nest_coefficient for m in nest_mates(study, joined, key).values())
        coefficient = next(siblings, round(0.6 * parent_coefficient(study, like), 2))
        alike = with_new_mode(scenario, key, mode.but(like=like, nest_coefficient=coefficient))
        alike = with_usual_captives(study, with_appeal(study, alike, key, appeal), key)
        return _with_values_kept(study, scenario, alike, key)
    choices = runnable(study, scenario)
    alternative = choices.alternatives[choices.position(key)]
    profile = profiles(study, Scenario(new_modes=scenario.new_modes))[key]
    typical = {name: float(np.nan_to_num(profile.typical(name))) for name in alternative.attributes}
    typical = {} if mode.line else typical
    stated = {
        "constant": alternative.constant,
        "against": alternative.source,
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


def _with_values_kept(study: Study, before: Scenario, after: Scenario, key: str) -> Scenario:
    """Levers write changes relative to what a mode inherits, yet a typed fare must stay as typed."""
    if not any(change.mode == key for change in before.changes):
        return after
    typed = {
        lever.key: lever.position(before)
        for lever in of_attributes(levers(study, before))
        if lever.moves.mode == key and lever.moves.style == "value" and lever.is_set_in(before)
    }
    for lever in of_attributes(levers(study, after)):
        if lever.key in typed and lever.moves.style == "value":
            after = lever.moved(after, typed[lever.key])
    return after
