"""An outcome as tables, and a scenario in words."""

from collections.abc import Iterator, Mapping

import numpy as np

from .. import limits
from ..analysis.checks import Check, check_study, chief_doubt
from ..analysis.levers import Lever, levers, unit_of
from ..analysis.response import Response
from ..editing.grids import fresh_key
from ..editing.scenarios import reversed_changes
from ..errors import counted, listed, named
from ..logit.blocks import Progress
from ..logit.elasticities import elasticities
from ..logit.evaluate import evaluate
from ..logit.outcome import Outcome
from ..study.schema import Change, Definition, Limit, Scenario
from ..study.study import Study
from ..work.kept import free_name
from ..work.work import Work
from . import words
from .answer import Answer, Figure
from .bill import Span, accounts, signed_money
from .sheet import Sheet, column

VERDICTS = {
    "usual": "✓\u00a0Usual",
    "unusual": "⚠\u00a0Unusual",
    "note": "Note",
    "not run": "Not run",
    "passed": "✓\u00a0Passes",
    "failed": "✗\u00a0Fails",
}


def modes_sheet(definition: Definition, before: Outcome, after: Outcome) -> Sheet:
    keys, was, now = list(after.labels), before.trips, after.trips
    columns = [
        column("Mode", after.labels.values()),
        column("Share", after.shares.values(), words.percent),
        column("Trips", now.values(), words.count),
        column("Fare revenue", after.revenue_by_mode.values(), words.money_in(definition.currency)),
    ]
    if after is not before:
        columns.insert(
            1, column("Share today", (before.shares.get(k) for k in keys), words.percent)
        )
        columns.insert(
            4, column("Change in trips", (now[k] - was.get(k, 0) for k in keys), words.count_change)
        )
    return Sheet("Modes", columns)


def operators_sheet(definition: Definition, before: Outcome, after: Outcome) -> Sheet:
    """So that one operator's fares never hide another's loss."""
    span, found = Span.of(definition), accounts(before, after)
    signed, rows = signed_money(definition, before), found.values()
    return Sheet(
        "Operators",
        [
            column("Operator", found),
            column("Change in fares", (span.over(a.fares) for a in rows), signed),
            column("Change in running cost", (span.over(a.running) for a in rows), signed),
            column(f"Net {span.words}", (span.over(a.net) for a in rows), signed),
        ],
    )


def segments_sheet(definition: Definition, before: Outcome, after: Outcome, mode: str) -> Sheet:
    was, now = list(before.segments.values()), list(after.segments.values())
    pairs, label = list(zip(was, now, strict=True)), after.labels[mode]
    in_money = after.user_benefit is not None
    wholes = [s.user_benefit if in_money else s.user_benefit_minutes for s in now]
    variety = np.nan_to_num(after.tally.variety if in_money else after.tally.variety_minutes)
    gains = [None if g is None else g - v for g, v in zip(wholes, variety.tolist(), strict=True)]
    each = [
        g / s.total_trips if g is not None and s.total_trips else None
        for g, s in zip(gains, now, strict=True)
    ]
    signed = words.money_in(definition.currency, sign=True)
    shown, unit = (signed, "") if in_money else (words.count_change, " (min)")
    columns = [
        column("Segment", after.segment_labels.values()),
        column("Trips", (s.total_trips for s in now), words.count),
        column(f"{label} today", (s.shares.get(mode) for s in was), words.percent),
        column(f"{label} after", (s.shares[mode] for s in now), words.percent),
        column(f"Benefit{unit}", gains, shown),
        column(f"Benefit a trip{unit}", each, shown),
    ]
    if abs(variety.sum()) >= 0.005:
        columns.append(column(f"Variety, apart{unit}", variety, shown))
    if after.operators:
        columns.append(column("Change in fares", (b.revenue - a.revenue for a, b in pairs), signed))
    if after.co2e_kg is not None and before.co2e_kg is not None:
        columns.append(
            column(
                "Change in CO₂e (kg)",
                ((b.co2e_kg or 0) - (a.co2e_kg or 0) for a, b in pairs),
                words.count_change,
            )
        )
    if after.unserved_trips:
        columns.append(column("Unserved", (s.unserved_trips for s in now), words.count))
    return Sheet("Who gains and loses", columns)


def elasticities_sheet(
    study: Study, scenario: Scenario, after: Outcome, progress: Progress | None = None
) -> Sheet:
    all_levers, rows = [lever for lever in levers(study, scenario) if not lever.policy], []
    for done, lever in enumerate(all_levers, 1):
        found = elasticities(study, lever.mode, lever.attribute, scenario)
        if any(abs(value) > 0 for value in found.values()):
            rows.append((lever.title, found))
        if progress:
            progress(done / len(all_levers))
    modes = [
        column(label, (row[key] for _, row in rows), words.decimals(3, True))
        for key, label in after.labels.items()
    ]
    return Sheet("Elasticities", [column("1% more of", (title for title, _ in rows)), *modes])


def response_sheet(definition: Definition, curve: Response) -> Sheet:
    lever, labels = curve.lever, curve.outcomes[0].labels
    return Sheet(
        "Response curve",
        [
            column(lever_axis(lever), curve.positions, words.figure),
            *(
                column(label, (o.shares[key] for o in curve.outcomes), words.percent)
                for key, label in labels.items()
            ),
            column("Fare revenue", curve.revenues(), words.money_in(definition.currency)),
        ],
    )


def checks_sheet(checks: list[Check]) -> Sheet:
    columns = [
        column("Check", (c.name for c in checks)),
        column("Verdict", (VERDICTS[c.verdict] for c in checks)),
        column("Found", (c.found for c in checks)),
        column("Expected", (c.usual for c in checks)),
        column("Source", (c.source for c in checks)),
    ]
    return Sheet("Checks", [c for c in columns if any(c.values)])


def model_answer(study: Study) -> Answer:
    checks = check_study(study)
    judged = [check for check in checks if check.verdict in ("usual", "unusual")]
    odd = sum(check.verdict == "unusual" for check in judged)
    skipped = sum(check.verdict == "not run" for check in checks)
    total = len(judged) + skipped
    if not judged:
        verdict = f"none of the {total} checks could run"
    elif odd:
        verdict = f"{odd} of {total} checks {'finds' if odd == 1 else 'find'} something unusual"
    elif skipped:
        verb = "is" if len(judged) == 1 else "are"
        verdict = f"{len(judged)} of {total} checks {verb} in the usual range"
    else:
        verdict = f"all {total} checks are in the usual range"
    if judged and skipped:
        verdict += f", and {skipped} could not run"
    today = evaluate(study)
    targets = study.definition.targets
    shares = [
        Figure(
            today.labels[key],
            words.percent(share),
            f"observed {words.percent(targets[key])}" if key in targets else "as modelled",
        )
        for key, share in today.shares.items()
    ]
    return Answer(f"{study.name}: {verdict}.", shares, doubt=chief_doubt(study))


def lever_axis(lever: Lever) -> str:
    unit = lever.unit if lever.style == "value" else f"change in {lever.unit or 'units'}"
    return f"{lever.title} ({unit})" if unit else lever.title


def lever_words(lever: Lever, position: float) -> str:
    return words.with_unit(position, lever.unit, sign=lever.style != "value")


def scenario_lines(definition: Definition, scenario: Scenario) -> Iterator[str]:
    labels = {
        key: mode.title(key) for key, mode in {**definition.modes, **scenario.new_modes}.items()
    }
    for key, mode in scenario.new_modes.items():
        route = f" with {len(mode.line.stops)} stops" if mode.line else ""
        yield f"{labels[key]} opens{route}{limit_words(mode)}" + (
            f", like {labels[mode.like]}" if mode.like else ""
        )
    for change in scenario.changes:
        # A new mode's own times and fare are described as values: it has no fare that could rise.
        if change.mode not in scenario.new_modes or change.limited or not change.attribute:
            yield change_words(definition, scenario, change)
    if scenario.road_capacity != 1:
        yield f"Road space {words.with_unit(100 * (scenario.road_capacity - 1), '%', sign=True)}"
    for cost, what in ((scenario.capital_cost, "to build"), (scenario.yearly_cost, "a year")):
        if cost:
            yield f"{words.rough_money(cost, definition.currency, 4)} {what}"


def question(definition: Definition, scenario: Scenario) -> str:
    """The study and what the scenario changes, in one line."""
    lines = list(scenario_lines(definition, scenario))
    more = f"; and {len(lines) - 3} more" if len(lines) > 3 else ""
    return f"{definition.name} · {'; '.join(lines[:3]) or 'no change'}{more}"


def change_words(definition: Definition, scenario: Scenario, change: Change) -> str:
    mode = {**definition.modes, **scenario.new_modes}[change.mode]
    name, place = mode.title(change.mode), limit_words(change)
    if change.attribute is None:
        return f"{name} {_policy_words(definition, change)}{place}"
    attribute = definition.attributes[change.attribute]
    unit = unit_of(definition, attribute.kind)
    is_fare = mode.operator and definition.costs_paid_to("operator") == [change.attribute]
    if change.set is not None:
        effect = f"set to {words.with_unit(change.set, unit)}"
    elif change.multiply is not None:
        effect = words.with_unit(100 * (change.multiply - 1), "%", sign=True)
    else:
        effect = words.with_unit(change.add or 0, unit, sign=True)
    what = "fare" if is_fare else attribute.title(change.attribute).lower()
    return f"{name} {what} {effect}{place}"


def _policy_words(definition: Definition, change: Change) -> str:
    if change.frequency is not None:
        return f"frequency {words.with_unit(100 * (change.frequency - 1), '%', sign=True)}"
    if change.charge is not None:
        amount = words.with_unit(abs(change.charge), definition.currency)
        return f"{'reward' if change.charge < 0 else 'charge'} of {amount}"
    if change.in_traffic is not None:
        return f"in its own lane for {1 - change.in_traffic:.0%} of its route"
    return "closed"


def short_title(definition: Definition, scenario: Scenario) -> str:
    """A name for a scenario that leaves out none of its measures. New modes come first."""
    opened = [mode.title(key) for key, mode in scenario.new_modes.items()]
    changes = tuple(c for c in scenario.changes if c.mode not in scenario.new_modes)
    lines = list(scenario_lines(definition, scenario.but(changes=changes)))[len(opened) :]
    measures = lines[: len(changes) + (scenario.road_capacity != 1)]  # a cost is no measure
    labels = [definition.modes[change.mode].title(change.mode) for change in changes]
    done = {line.removeprefix(label) for label, line in zip(labels, measures, strict=False)}
    if len(changes) > 1 and len(done) == 1:
        measures[: len(changes)] = [listed(labels) + done.pop()]
    if len(" + ".join([*opened, *measures])) > limits.NAME_LENGTH and changes:
        modes = listed(dict.fromkeys(labels), 4)
        measures = [f"{counted(len(changes), 'change')} to {modes}"]
        measures += ["road space"] * (scenario.road_capacity != 1)
    return " + ".join([*opened, *measures] or lines)[: limits.NAME_LENGTH]


def as_study(work: Work, key: str = "") -> Study:
    """The work as a study file holds it: with its kept scenarios, and the levers' if not among them."""
    definition, scenarios = work.study.definition, dict(work.kept)
    if work.unkept:
        label = free_name(work, short_title(definition, work.scenario))
        scenarios[key or fresh_key("My scenario", scenarios)] = work.scenario.but(label=label)
    return work.study.with_definition(definition.but(scenarios=scenarios, brief=work.cover))


def reversal_lines(before: Study, after: Study, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    definition = after.definition
    for key, scenario in scenarios.items():
        for change, today in reversed_changes(before, after, scenario):
            unit = unit_of(definition, definition.attributes[change.attribute or ""].kind)
            effect = (
                "no change"
                if change.set == today
                else "a rise"
                if (change.set or 0) > today
                else "a cut"
            )
            yield (
                f"{scenario.title(key)} has {change_words(definition, scenario, change)}. Today's "
                f"value is now {words.with_unit(today, unit)}, so that has become {effect}."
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
