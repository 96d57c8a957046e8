"""New modes in words and tables."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .. import words
from ..analysis.new_modes import appeal_of, baseline_for
from ..analysis.uncertainty import Uncertainty
from ..errors import listed
from ..logit.mixing import varying
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight, profiles
from ..logit.runnable import runnable
from ..notes import note
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .describe import limit_words, new_mode_costs
from .figures import capital_words, period_words
from .lines import line_sentence
from .report import Figure, Report
from .scenario import cost_key, scenario_report, wins_sentence
from .sheet import Sheet, column


def newcomer_report(
    study: Study,
    scenario: Scenario,
    key: str,
    baseline: Outcome,
    after: Outcome,
    sources: Mapping[str, float],
) -> Report:
    """What one new mode adds to a baseline that has the rest of the scenario."""
    definition, report = study.definition, scenario_report(study, scenario, baseline, after, key)
    figures = {own.key: own for own in report.figures}
    trips, cost = figures[f"trips.{key}"], figures[cost_key(figures)]
    headline = wins_sentence(definition, key, baseline, after)
    if after.public_cost is not None and cost.value:
        verb = "earns" if cost.key == "public_income" else "costs"
        headline += f"; it {verb} the public {cost.text} {cost.period}"
    elif sources and trips.value:
        top = max(sources, key=lambda source: sources[source])
        origin = f"come from {after.labels[top]}" if top in after.labels else f"are {top}"
        headline += f"; {sources[top] / trips.value:.0%} of them {origin}"
    if study.future:
        headline = f"In {study.year}, {headline}"
    if in_company := not baseline_for(scenario, key).empty:
        against = f"the scenario without {after.labels[key]}" + f" in {study.year}" * bool(
            study.future
        )
        report = replace(report, against=against, before_label="Before")
        report = report.noting([note("against_the_rest", mode=after.labels[key])])
    tiles, gained = [replace(trips, label="Its trips", detail=trips.period)], trips
    if key in after.public_modes and baseline.public_modes:
        gained = figures["riders_gained"]
        detail = f"trips{period_words(definition)}" + " more than without it" * in_company
        tiles.append(replace(gained, label="New to public transport", detail=detail))
    if in_company and cost.value is not None:
        cost = replace(cost, detail=f"{cost.detail} than without it")
    tiles += [cost, _cost_a_rider(definition, figures["public_cost"], gained.value or 0)]
    return replace(
        report.noting([note("new_mode_assumed")]),
        headline=f"{headline}.",
        figures=list((figures | {own.key: own for own in tiles}).values()),
        tiles=[own.key for own in tiles],
        question=f"{study.name} · against {report.against}",
    )


def with_riders_range(report: Report, key: str, after: Outcome, found: Uncertainty) -> Report:
    """A new mode's report, with the likely range under its trips."""
    place, trips = list(after.labels).index(key), report[f"trips.{key}"]
    trips = replace(trips, range=(float(found.low[place]), float(found.high[place])))
    trips = replace(trips, detail=f"likely {trips.range_text}")
    return replace(
        report, figures=[trips if own.key == trips.key else own for own in report.figures]
    )


def _cost_a_rider(definition: Definition, cost: Figure, gained: float) -> Figure:
    each = Figure(
        "cost_a_rider", "Cost for each new rider", None, words.money_in(definition.currency)
    )
    if cost.value is None:
        return replace(each, why_unknown=cost.why_unknown)
    if gained < 0.005:
        return replace(each, value=np.nan, detail="it adds no riders")
    if cost.value < 0:
        return replace(each, value=0.0, detail="fares cover its costs")
    a_period = cost.value / (definition.appraisal.periods_a_year or 1)
    return replace(each, value=a_period / gained, detail="a trip", unit=definition.currency)


def new_mode_lines(study: Study, scenario: Scenario) -> list[str]:
    """All that a new mode's result rests on, to stand wherever that result does."""
    return [_described(study, scenario, key) for key in scenario.new_modes]


def _described(study: Study, scenario: Scenario, key: str) -> str:
    definition, stated, choices = (
        study.definition,
        scenario.new_modes[key],
        runnable(study, scenario),
    )
    mode, labels = choices.alternatives[choices.position(key)], {}
    for alternative in choices.alternatives:
        labels[alternative.key] = alternative.label
    own = tuple(change for change in scenario.changes if change.mode == key)
    profile, values = profiles(study, Scenario(new_modes=scenario.new_modes, changes=own))[key], []
    for name, attribute in definition.attributes.items():
        is_fare = mode.operator and definition.costs_paid_to("operator") == [name]
        typical = profile.typical(name)
        if np.isfinite(typical) and (typical or is_fare):
            amount = words.with_unit(words.rounded(typical, 3), definition.unit_of(attribute.kind))
            what = "fare" if is_fare else attribute.title(name).lower()
            values.append(f"{what} {'typically ' * profile.varies(name)}{amount}")
    against, appeal = appeal_of(study, scenario, key)
    weight = minute_weight(study)
    size = (
        f"{words.figure(abs(appeal / weight), 2)} min of riding" if weight else f"{abs(appeal):.2g}"
    )
    side = "above" if appeal > 0 else "below"
    rest = [f"appeal {f'{size} {side}' if abs(appeal) > 1e-9 else 'the same as'} {labels[against]}"]
    if nest := next((b for b in choices.tree.branches() if b.key == f"like {mode.family}"), None):
        rest.append(f"a rival of {labels[mode.family]} (nest coefficient {nest.coefficient:.2g})")
    else:
        rest.append("no close rival")
    if mode.riding_weight != 1:
        rest.append(f"a minute on board counts as {mode.riding_weight:g}")
    if not stated.line or mode.reach < 1 or stated.limited:
        rest.append(f"within reach of {mode.reach:.0%} of trips{limit_words(stated)}")
    segments = list(definition.segments.items())
    shut = [
        segments[segment][1].title(segments[segment][0])
        for group in choices.groups
        if not group.allowed[choices.position(key)]
        for segment in group.segments
    ]
    needs = f" who have {labels[mode.source]}" if mode.source and study.markets.size > 1 else ""
    needs = " near its stops" if stated.line else needs
    rest.append(f"open to all{needs}" + (f" except {listed(shut)}" if shut else ""))
    rest.append(new_mode_costs(definition, stated.but(capital_cost=None)))
    if capital := stated.capital_cost:
        rest.append(f"building costs {capital_words(study, scenario, capital)}")
    route = f" {line_sentence(study, scenario, key)}" if stated.line else ""
    return f"{mode.label}: {'; '.join(filter(None, [', '.join(values), *rest]))}.{route}"


def model_form(definition: Definition, scenarios: list[Scenario]) -> str:
    """Such as 'a nested logit model'."""
    modes = [mode for scenario in scenarios for mode in scenario.new_modes.values()]
    if varying(definition):
        nests = definition.nests or any(mode.like for mode in modes)
        return (
            f"a mixed logit model{' with nests' * bool(nests)}, whose weights differ between people"
        )
    form = f"a {'nested' if definition.nests else 'multinomial'} logit model"
    if any(mode.like and mode.nest_coefficient not in (None, 1) for mode in modes):
        today = "" if definition.nests else " (multinomial without the new modes)"
        return f"a nested logit model, with each new mode beside the one that it is like{today}"
    return form


def flows_sheet(flows: Mapping[str, Mapping[str, float]], labels: Mapping[str, str]) -> Sheet:
    rows = [
        (s, new, n, n / sum(sources.values()))
        for new, sources in flows.items()
        for s, n in sources.items()
    ]
    return Sheet(
        "Where riders come from",
        [
            column("From", (labels.get(row[0], row[0]) for row in rows)),
            column("To", (labels[row[1]] for row in rows)),
            column("Trips", (row[2] for row in rows), words.count),
            column("Of its riders", (row[3] for row in rows), words.percent),
        ],
    )


def red_bus_sheet(before: Outcome, plain: Outcome, nested: Outcome, family: list[str]) -> Sheet:
    """The plain logit's shares beside the nested one's, with the alike modes also taken together."""
    rows = {label: [key] for key, label in nested.labels.items()}
    rows[" and ".join(nested.labels[key] for key in family) + " together"] = family

    def shares(outcome: Outcome) -> list[float]:
        return [sum(outcome.shares.get(key, 0) for key in keys) for keys in rows.values()]

    titles = {"Before": before, "Plain logit": plain, "Nested logit": nested}
    return Sheet(
        "Plain against nested",
        [column("Mode", rows), *(column(t, shares(o), words.percent) for t, o in titles.items())],
    )
