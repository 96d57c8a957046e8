"""Scenarios side by side: their shares, their changes, and who gains."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..analysis.uncertainty import QUICK_MARKETS, Uncertainty, intervals
from ..errors import InputError
from ..logit.blocks import Progress
from ..logit.evaluate import TODAY, evaluate, outcome_of
from ..logit.outcome import Outcome
from ..study.schema import Definition, Scenario
from ..study.study import Study
from . import words
from .answer import period_words
from .new_modes import new_mode_lines
from .outcomes import scenario_lines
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


def ranges(study: Study, found: list[Result], spread: float) -> dict[int, Uncertainty]:
    """By the id of each result. A very large study has none."""
    doubted = [r for r in found if study.markets.size <= QUICK_MARKETS and not r.scenario.empty]
    spreads = intervals(study, [result.scenario for result in doubted], spread)
    return dict(zip(map(id, doubted), spreads, strict=True))


def all_modes(found: list[Result]) -> dict[str, str]:
    return {key: label for result in found for key, label in result.outcome.labels.items()}


def _fare_riders(outcome: Outcome) -> float:
    return sum(outcome.trips[mode] for mode in outcome.operators)


def shares_sheet(definition: Definition, found: list[Result]) -> Sheet:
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
    if any((outcome.user_benefit_variety or 0) >= 0.005 for outcome in outcomes):
        varieties = (o.user_benefit_variety for o in outcomes)
        columns.append(column("Of which variety", varieties, words.money_in(currency, sign=True)))
    if outcomes[0].co2e_kg is not None:
        columns.append(column("CO₂e (kg)", (o.co2e_kg for o in outcomes), words.count))
    if any(outcome.unserved_trips for outcome in outcomes):
        columns.append(column("Unserved", (o.unserved_trips for o in outcomes), words.count))
    return Sheet(f"Shares and fares{period_words(definition)}", columns)


def changes_sheet(study: Study, found: list[Result]) -> Sheet:
    def said(scenario: Scenario) -> str:
        changes = "; ".join(scenario_lines(study.definition, scenario)) or "Nothing"
        return ". ".join([changes, *new_mode_lines(study, scenario)]).replace("..", ".")

    lines = (said(result.scenario) for result in found[1:])
    return Sheet(
        "What each changes",
        [column("Scenario", (result.title for result in found[1:])), column("Changes", lines)],
    )


def winners_sheet(definition: Definition, found: list[Result]) -> Sheet:
    """Benefit a trip, for each segment in each scenario. Variety is left out, as in the ranking."""
    in_money = all(result.outcome.user_benefit is not None for result in found)

    def each(outcome: Outcome) -> float | None:
        gain = outcome.user_benefit if in_money else outcome.user_benefit_minutes
        if gain is None or not outcome.total_trips:
            return None
        variety = outcome.tally.variety if in_money else outcome.tally.variety_minutes
        return (gain - float(np.nansum(variety))) / outcome.total_trips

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
