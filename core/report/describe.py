"""A scenario in words: its changes, and a name for it."""

from collections.abc import Iterator, Mapping

from .. import limits, words
from ..editing.grids import fresh_key
from ..editing.scenarios import reversed_changes
from ..errors import counted, listed, named
from ..logit.bill import overrun_of, stated_capital
from ..study.assumption import Challenge
from ..study.policies import AttributeChange, measures, policy_of
from ..study.schema import Change, Definition, Limit, NewMode, Scenario
from ..study.study import Study
from ..work.kept import free_name
from ..work.work import Work


def scenario_lines(definition: Definition, scenario: Scenario) -> Iterator[str]:
    lines = list(_measure_lines(definition, scenario))
    yield from lines
    yield from works_lines(definition, scenario, len(lines) + (scenario.road_capacity != 1) > 1)


def _measure_lines(definition: Definition, scenario: Scenario) -> Iterator[str]:
    labels = {key: mode.title(key) for key, mode in definition.modes_with(scenario).items()}
    for key, mode in scenario.new_modes.items():
        route = f" with {len(mode.line.stops)} stops" if mode.line else ""
        yield f"{labels[key]} opens{route}{limit_words(mode)}" + (
            f", like {labels[mode.like]}" if mode.like else ""
        )
    for measure in measures(scenario):
        change = measure[0]
        # A new mode's own times and fare are described as values: it has no fare that could rise.
        own_value = change.mode in scenario.new_modes and not change.limited
        if not (own_value and isinstance(policy_of(change), AttributeChange)):
            yield measure_words(definition, scenario, measure)


def works_lines(definition: Definition, scenario: Scenario, several: bool = False) -> Iterator[str]:
    """Its road space, its whole costs with its new modes', and when it or its `several` parts open."""
    if scenario.road_capacity != 1:
        yield f"Road space {words.with_unit(100 * (scenario.road_capacity - 1), '%', sign=True)}"
    for name, what in (("capital_cost", "to build"), ("yearly_cost", "a year")):
        of_modes = sum(getattr(mode, name) or 0 for mode in scenario.new_modes.values())
        if cost := getattr(scenario, name) + of_modes:
            whole = " in all" * bool(of_modes)
            yield f"{words.rough_money(cost, definition.currency)} {what}{whole}"
    if stated_capital(scenario) and (overrun := overrun_of(scenario, definition.appraisal)):
        yield f"overrun {words.with_unit(100 * overrun, '%', sign=True)}"
    if scenario.opens:
        yield f"{'all parts open together' if several else 'opens'} in {scenario.opens}"
    elif scenario.build_years > 1:
        yield f"{scenario.build_years} years to build"


def new_mode_costs(definition: Definition, mode: NewMode) -> str:
    """Such as '₹900 crore to build and ₹4 lakh to run a day'. Blank if it states none."""
    costs = {
        "to build": mode.capital_cost,
        f"to run {definition.period or ''}".strip(): mode.operating_cost,
        "a year besides": mode.yearly_cost,
    }
    said = [f"{words.rough_money(n, definition.currency)} {what}" for what, n in costs.items() if n]
    return listed(said) if said else ""


def question(definition: Definition, scenario: Scenario, most: int = 3, name: str = "") -> str:
    """The study, any name of the scenario's, and the first of its changes, in one line."""
    lines = list(scenario_lines(definition, scenario))
    more = f"; and {len(lines) - most} more" if len(lines) > most else ""
    changes = "; ".join(lines[:most]) or "no change"
    title = "" if name == changes else name
    return " · ".join(filter(None, [definition.name, title, changes + more]))


def challenge_words(challenge: Challenge) -> str:
    """Such as 'value of time ×0.5; discount rate 8%, not 4%'."""
    return "; ".join(
        f"{own.label[:1].lower()}{own.label[1:]} {own.words(value)}"
        + f", not {own.words(own.value)}" * (own.unit != "×")
        for own, value in challenge.tried
    )


def change_words(definition: Definition, scenario: Scenario, change: Change) -> str:
    mode = definition.modes_with(scenario)[change.mode]
    effect = policy_of(change).describe(definition, mode)
    return f"{mode.title(change.mode)} {effect}{limit_words(change)}"


def measure_words(definition: Definition, scenario: Scenario, measure: tuple[Change, ...]) -> str:
    """One of `measures`."""
    there, *back = measure
    if not (back and there.destinations):
        return change_words(definition, scenario, there)
    charge = change_words(definition, scenario, there.but(destinations=None))
    return f"{charge} in {_zone_words(there.destinations)}"


def short_title(definition: Definition, scenario: Scenario) -> str:
    """A name for a scenario that leaves out none of its measures. New modes come first."""
    opened = [mode.title(key) for key, mode in scenario.new_modes.items()]
    changes = tuple(c for c in scenario.changes if c.mode not in scenario.new_modes)
    lines = list(scenario_lines(definition, scenario.but(changes=changes)))[len(opened) :]
    changes = tuple(own[0] for own in measures(scenario.but(changes=changes)))
    parts = lines[: len(changes) + (scenario.road_capacity != 1)]  # a cost is no measure
    modes = definition.modes_with(scenario)
    labels = [modes[change.mode].title(change.mode) for change in changes]
    done = {line.removeprefix(label) for label, line in zip(labels, parts, strict=False)}
    if len(changes) > 1 and len(done) == 1:
        parts[: len(changes)] = [listed(labels) + done.pop()]
    if len(" + ".join([*opened, *parts])) > limits.NAME_LENGTH and changes:
        parts = [f"{counted(len(changes), 'change')} to {listed(dict.fromkeys(labels), 4)}"]
        parts += ["road space"] * (scenario.road_capacity != 1)
    return " + ".join([*opened, *parts] or lines)[: limits.NAME_LENGTH]


def current_title(work: Work) -> str:
    """The name of the scenario on the levers: the one that she kept it under, or else ours."""
    return kept_title(work) or free_name(work, short_title(work.study.definition, work.scenario))


def kept_title(work: Work) -> str:
    """The name that the scenario on the levers is kept under. Blank if it is not kept."""
    return next((own.title(k) for k, own in work.kept.items() if own.same_as(work.scenario)), "")


def as_study(work: Work, key: str = "") -> Study:
    """The work as a study file holds it: with its kept scenarios, and the levers' if not among them."""
    definition, scenarios = work.study.definition, dict(work.kept)
    if work.unkept:
        label = current_title(work)
        key = key or fresh_key("My scenario", definition.committed | scenarios)
        scenarios[key] = work.scenario.but(label=label)
    whole = definition.with_schemes(scenarios).but(brief=work.cover)
    return work.study.with_definition(whole)


def reversal_lines(before: Study, after: Study, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    definition = after.definition
    for key, scenario in scenarios.items():
        for policy, value, today in reversed_changes(before, after, scenario):
            unit = definition.unit_of(definition.attributes[policy.attribute].kind)
            effect = "no change" if value == today else "a rise" if value > today else "a cut"
            said = change_words(definition, scenario, policy.change)
            yield (
                f"{scenario.title(key)} has {said}. Today's value is now "
                f"{words.with_unit(today, unit)}, so that has become {effect}."
            )


def _zone_words(zones: tuple[str, ...]) -> str:
    said = named("zone", zones)
    return said if len(said) < 45 else f"{zones[0]} and {counted(len(zones) - 1, 'other zone')}"


def limit_words(limit: Limit) -> str:
    ends = {"from": limit.origins, "to": limit.destinations}
    if limit.origins == limit.destinations:
        ends = {"between": limit.origins}
    places = "".join(f" {word} {_zone_words(zones)}" for word, zones in ends.items() if zones)
    return places + (f" where {limit.where}" if limit.where is not None else "")
