"""Scenarios side by side, the ways to a goal, and how sure a change is."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..analysis.goals import Goal, Way
from ..analysis.new_modes import PLAUSIBLE_MINUTES
from ..analysis.uncertainty import LEVEL, Uncertainty
from ..errors import InputError, counted
from ..logit.evaluate import TODAY, evaluate, outcome_of
from ..logit.outcome import Outcome
from ..logit.shares import Progress
from ..study.schema import Definition, Scenario
from ..study.study import Study
from . import words
from .answer import Answer, Figure, benefit_figure, focus_mode, scenario_answer
from .estimation import coefficient_title
from .outcomes import lever_words, scenario_lines
from .sheet import Sheet, column


@dataclass(frozen=True)
class Result:
    title: str
    scenario: Scenario
    outcome: Outcome


def results(
    study: Study, scenarios: Mapping[str, Scenario], progress: Progress | None = None
) -> tuple[list[Result], list[str]]:
    """Today, then each scenario; and the reason for any that cannot run."""
    found, faults = [Result("Today", TODAY, evaluate(study))], []
    for done, (key, scenario) in enumerate(scenarios.items()):
        if progress:
            progress(done / len(scenarios))
        try:
            found.append(Result(scenario.title(key), scenario, outcome_of(study, scenario)))
        except InputError as error:
            faults.append(f"{scenario.title(key)} cannot run: {error}")
    return found, faults


def all_modes(found: list[Result]) -> dict[str, str]:
    return {key: label for result in found for key, label in result.outcome.labels.items()}


def _fare_riders(outcome: Outcome) -> float:
    return sum(outcome.trips[mode] for mode in outcome.operators)


def comparison_answer(definition: Definition, found: list[Result]) -> Answer:
    today, *others = found
    if len(others) < 2:
        only = found[-1]
        return scenario_answer(definition, only.scenario, today.outcome, only.outcome)
    base, currency = today.outcome, definition.currency
    kindest = max(
        others, key=lambda r: r.outcome.user_benefit or r.outcome.user_benefit_minutes or 0
    )
    figures = [
        Figure(
            "Best for travellers", kindest.title, benefit_figure(definition, kindest.outcome).value
        )
    ]
    headline = f"Of {len(others)} scenarios, {kindest.title} is best for travellers"
    if any(result.outcome.operators for result in found):
        busiest, richest = (
            max(others, key=lambda r: _fare_riders(r.outcome)),
            max(others, key=lambda r: r.outcome.revenue),
        )
        figures.append(
            Figure(
                "Most fare-paying riders",
                busiest.title,
                f"{words.count_change(_fare_riders(busiest.outcome) - _fare_riders(base))} trips",
            )
        )
        figures.append(
            Figure(
                "Most fare revenue",
                richest.title,
                words.money(richest.outcome.revenue - base.revenue, currency, sign=True),
            )
        )
        headline += (
            " and earns the most in fares"
            if richest is kindest
            else f"; {richest.title} earns the most in fares"
        )
    return Answer(f"{headline}.", figures)


def comparison_sheet(definition: Definition, found: list[Result]) -> Sheet:
    outcomes, currency = [result.outcome for result in found], definition.currency
    columns = [column("Scenario", (result.title for result in found))]
    columns += [
        column(label, (o.shares.get(key) for o in outcomes), words.percent)
        for key, label in all_modes(found).items()
    ]
    if any(outcome.operators for outcome in outcomes):
        columns.append(column("Fare-paying riders", map(_fare_riders, outcomes), words.count))
        columns.append(
            column("Fare revenue", (o.revenue for o in outcomes), words.money_in(currency))
        )
    if all(outcome.user_benefit is not None for outcome in outcomes):
        columns.append(
            column(
                "Benefit", (o.user_benefit for o in outcomes), words.money_in(currency, sign=True)
            )
        )
    else:
        columns.append(
            column("Benefit (min)", (o.user_benefit_minutes for o in outcomes), words.count_change)
        )
    if outcomes[0].co2e_kg is not None:
        columns.append(column("CO₂e (kg)", (o.co2e_kg for o in outcomes), words.count))
    if any(outcome.unserved_trips for outcome in outcomes):
        columns.append(column("Unserved", (o.unserved_trips for o in outcomes), words.count))
    return Sheet("Scenarios", columns)


def changes_sheet(definition: Definition, found: list[Result]) -> Sheet:
    lines = (
        "; ".join(scenario_lines(definition, result.scenario)) or "Nothing" for result in found[1:]
    )
    return Sheet(
        "What each changes",
        [column("Scenario", (result.title for result in found[1:])), column("Changes", lines)],
    )


def winners_sheet(definition: Definition, found: list[Result]) -> Sheet:
    """Benefit a trip, for each segment in each scenario."""
    in_money = all(result.outcome.user_benefit is not None for result in found)

    def each(outcome: Outcome) -> float | None:
        gain = outcome.user_benefit if in_money else outcome.user_benefit_minutes
        return gain / outcome.total_trips if gain is not None and outcome.total_trips else None

    shown = (
        words.money_in(definition.currency, sign=True) if in_money else words.decimals(1, sign=True)
    )
    groups = column(
        "Benefit a trip" if in_money else "Minutes gained a trip",
        ["Everyone", *found[0].outcome.segment_labels.values()],
    )
    gains = (
        column(r.title, map(each, [r.outcome, *r.outcome.segments.values()]), shown)
        for r in found[1:]
    )
    return Sheet("Who gains and loses", [groups, *gains])


def way_words(definition: Definition, goal: Goal, way: Way) -> str:
    figure = (
        words.percent(way.achieved)
        if goal.modes
        else words.money(way.achieved, definition.currency)
    )
    setting = f"{way.lever.title} at {lever_words(way.lever, way.rounded)}"
    return setting if way.reached else f"{setting} gives {figure} at best"


def ways_sentence(ways: list[Way]) -> str:
    if reached := sum(way.reached for way in ways):
        return f"{counted(reached, 'lever')} can reach it alone. Click one to apply it."
    return (
        "No lever reaches it alone within its range. Apply the best, and the rest are worked out "
        "again from there."
    )


def intervals_sheet(definition: Definition, after: Outcome, found: Uncertainty) -> Sheet:
    names = [
        *(f"{label} trips" for label in after.labels.values()),
        "Fare revenue",
        "Benefit to travellers",
    ]
    unit = f" ({definition.currency})" if definition.currency else ""
    rows = np.flatnonzero(
        np.isfinite(found.central) & ((found.high != found.low) | (found.central != 0))
    )
    figures = {
        "Change": found.central,
        f"{LEVEL:.0%} from": found.low,
        f"{LEVEL:.0%} to": found.high,
    }
    labels = (names[i] + unit * (i >= len(after.labels)) for i in rows.tolist())
    return Sheet(
        "Intervals",
        [
            column("Figure", labels),
            *(column(h, values[rows], words.count_change) for h, values in figures.items()),
        ],
    )


def tornado_sheet(
    definition: Definition, after: Outcome, found: Uncertainty, mode: str, most: int = 6
) -> Sheet:
    """The inputs that move one mode's change in trips the most."""
    place = list(after.labels).index(mode)
    ranked = sorted(found.swings, key=lambda name: -np.ptp(found.swings[name][:, place]))[:most]
    titles = (
        f"{after.labels[n[4:]]} appeal"
        if n.startswith("new.") and n not in definition.terms
        else coefficient_title(definition, n)
        for n in ranked
    )
    ends = (
        column(h, (found.swings[name][end, place] for name in ranked), words.count_change)
        for end, h in enumerate(("At one end", "At the other"))
    )
    return Sheet("What matters most", [column("Input", titles), *ends])


def interval_sentence(
    scenario: Scenario, before: Outcome, after: Outcome, found: Uncertainty
) -> str:
    mode = focus_mode(scenario, before, after)
    central, low, high = (
        words.count_change(v[list(after.labels).index(mode)])
        for v in (found.central, found.low, found.high)
    )
    return f"{after.labels[mode]} trips change by {central}, with a {LEVEL:.0%} interval of {low} to {high}."


def basis_sentence(scenario: Scenario, found: Uncertainty, spread: float) -> str:
    source = (
        "the estimated covariance. That is sampling error only, not error in the model's form."
        if found.estimated
        else f"assumed ranges, not measured ones: each weight within {spread:.0%} of itself or "
        "its stated range, with today's shares held."
    )
    appeal = (
        f" A new mode's appeal is assumed to lie within {PLAUSIBLE_MINUTES:g} minutes of riding."
        if scenario.new_modes
        else ""
    )
    return f"From {found.draws} seeded draws of {source}{appeal}"
