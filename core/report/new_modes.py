"""New modes in words and tables."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..analysis.levers import unit_of
from ..analysis.new_modes import appeal_of
from ..errors import listed
from ..logit.mixing import varying
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight, profiles
from ..logit.shares import runnable
from ..study.schema import Definition, Scenario
from ..study.study import Study
from . import words
from .answer import Answer, Figure, Precision, cost_figure, period_words, share_bars
from .colours import mode_colours
from .lines import line_sentence
from .outcomes import limit_words
from .sheet import Sheet, column


def newcomer_answer(
    definition: Definition,
    key: str,
    before: Outcome,
    after: Outcome,
    sources: Mapping[str, float],
    spread: str = "",
) -> Answer:
    """`spread` is its riders' range, in words."""
    label, trips, period = after.labels[key], after.trips[key], period_words(definition)
    shown = Precision.of(definition, before)
    won, share = shown.about(trips), words.percent(after.shares[key])
    headline = f"{label} wins {won} trip{'s' * (won != '1')}{period}, or {share}"
    bill = after.bill.beyond(before.bill) if after.bill and before.bill else None
    if bill and bill.public_cost:
        verb = "costs" if bill.public_cost > 0 else "earns"
        headline += f"; it {verb} the public {shown.yearly(abs(bill.public_cost))} a year"
    elif sources and trips:
        top = max(sources, key=lambda source: sources[source])
        origin = f"come from {after.labels[top]}" if top in after.labels else f"are {top}"
        headline += f"; {sources[top] / trips:.0%} of them {origin}"
    figures = [Figure("Its trips", shown.count(trips), spread or period)]
    gained = trips
    if key in after.public_modes and before.public_modes:
        gained = after.public_trips - before.public_trips
        figures.append(
            Figure("New to public transport", shown.count(gained, True), f"trips{period}")
        )
    figures += _costs(definition, shown, before, after, gained)
    bars = share_bars(after.labels, mode_colours(after.labels), before.trips, after.trips)
    return Answer(f"{headline}.", figures, bars, "Before")


def _costs(
    definition: Definition, shown: Precision, before: Outcome, after: Outcome, gained: float
) -> list[Figure]:
    if after.bill is None or before.bill is None:
        return []
    bill = after.bill.beyond(before.bill)
    cost = bill.cost_a_period
    if bill.public_cost is not None and bill.periods:
        cost = bill.public_cost / bill.periods
    title = "Cost for each new rider"
    if cost is None:
        each = Figure(title, "Not known")
    elif gained < 0.005:
        each = Figure(title, words.NOT_GIVEN, "it adds no riders")
    elif cost < 0:
        each = Figure(title, "None", "fares cover its costs")
    else:
        each = Figure(title, words.money(cost / gained, definition.currency), "a trip")
    whole = cost_figure(definition, shown, bill)
    if before.bill.cost_a_period != 0 and cost is not None:
        whole = replace(whole, change=f"{whole.change}, for it alone")
    return [whole, each]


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
            amount = words.with_unit(words.rounded(typical, 3), unit_of(definition, attribute.kind))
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
        rest.append(f"in a nest with {labels[mode.family]}, λ = {nest.coefficient:.2g}")
    else:
        rest.append("in no nest")
    if not stated.line or mode.reach < 1 or stated.limited:
        rest.append(f"within reach of {mode.reach:.0%} of trips{limit_words(stated)}")
    segments = list(definition.segments.items())
    shut = [
        segments[segment][1].title(segments[segment][0])
        for group in choices.groups
        if not group.offered[choices.position(key)]
        for segment in group.segments
    ]
    needs = f" who have {labels[mode.source]}" if mode.source and study.markets.size > 1 else ""
    needs = " near its stops" if stated.line else needs
    rest.append(f"open to all{needs}" + (f" except {listed(shut)}" if shut else ""))
    costs = {
        "to build": stated.capital_cost,
        f"to run{period_words(definition)}": mode.stated.operating_cost,
    }
    if said := [
        f"{words.rough_money(n, definition.currency, 3)} {what}" for what, n in costs.items() if n
    ]:
        rest.append(listed(said))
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
