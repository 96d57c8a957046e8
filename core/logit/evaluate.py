"""The one function behind every figure: a study and a scenario in, an outcome out."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..study.expressions import Expression, Name, weighted_sum
from ..study.schema import Scenario
from ..study.study import Study
from .benefit import Welfare, benefit, total, welfare
from .choice_set import ChoiceSet
from .notes import data_notes, drift_note, scenario_notes
from .outcome import Outcome, Tally
from .service import Service
from .shares import Progress, block_shares, each_block, runnable

TODAY = Scenario()
Held: TypeAlias = set[tuple[str, str]]  # mode and attribute, where a change was held at zero


def evaluate(
    study: Study, scenario: Scenario | str | None = None, *, progress: Progress | None = None
) -> Outcome:
    """Shares, trips, revenue and benefit, summed over markets and segments.

    `scenario` is a Scenario, the key of one of the study's own, or None for the base.
    """
    scenario = study.scenario(scenario)
    if scenario.empty:
        return _today(study, progress=progress)
    return _outcome(study, scenario, progress)


@remembered
def _today(study: Study, progress: Progress | None) -> Outcome:
    return _outcome(study, TODAY, progress)


@recent
def outcome_of(study: Study, scenario: Scenario) -> Outcome:
    """`evaluate`, for the scenarios that a page shows again and again."""
    return evaluate(study, scenario)


def _outcome(study: Study, scenario: Scenario, progress: Progress | None) -> Outcome:
    choices = runnable(study, scenario)

    def work(rows: slice) -> tuple[Tally, Held]:
        today = _block_today(study, rows)
        return (today if scenario.empty else _block(study, choices, rows, today[2]))[:2]

    tallies, held = zip(*each_block(study, work, progress), strict=True)
    tally = sum(tallies[1:], tallies[0])
    outcome = Outcome(
        {mode.key: mode.label for mode in choices.alternatives},
        {mode.key: mode.operator for mode in choices.alternatives if mode.operator},
        {key: segment.title(key) for key, segment in study.definition.segments.items()},
        tally,
        (*data_notes(study), *scenario_notes(choices, scenario, tally, set().union(*held))),
    )
    if not study.definition.targets:
        return outcome
    drift = drift_note(study.definition, outcome if scenario.empty else evaluate(study))
    return replace(outcome, notes=(*drift, *outcome.notes))


@remembered
def _block_today(study: Study, rows: slice) -> tuple[Tally, Held, list[Welfare]]:
    return _block(study, runnable(study, TODAY), rows, None)


def _block(
    study: Study, choices: ChoiceSet, rows: slice, before: list[Welfare] | None
) -> tuple[Tally, Held, list[Welfare]]:
    tally = Tally.zero(len(study.definition.segments) or 1, len(choices.alternatives))
    held, after = set(), []
    for group, split in enumerate(block_shares(study, choices, rows)):
        after.append(welfare(choices, split))
        stranded = split.logsum == -np.inf
        for segment, trips in split.trips.items():
            tally.unserved[segment] = total(trips[stranded]) if stranded.any() else 0
            figures = benefit((before or after)[group], after[group], trips)
            tally.benefit[segment], tally.minutes[segment], tally.left_out[segment] = figures
            for mode, service in enumerate(split.services):
                shares = split.shares[mode]
                tally.trips[segment, mode] = total(shares, trips)
                tally.revenue[segment, mode] = _revenue(choices, service, shares, trips)
                tally.co2e[segment, mode] = _co2e(service, shares, trips)
                for key, at in service.held.items():
                    if np.any(at & (shares * trips > 0)):
                        held.add((service.alternative.label, key))
    return tally, held, after


def _revenue(choices: ChoiceSet, service: Service, shares: Array, trips: Array) -> float:
    if service.alternative.operator is None:
        return 0.0
    fare = weighted_sum(
        [(1.0, Expression(Name(k))) for k in choices.definition.attributes_of("cost")]
    )
    return _per_rider("The fare", fare, service, shares, trips)


def _co2e(service: Service, shares: Array, trips: Array) -> float:
    grams, distance = service.alternative.co2e, service.alternative.distance
    if grams == 0 and distance is not None:
        return 0.0
    if grams is None or distance is None:
        return np.nan
    return _per_rider("The distance", distance, service, shares, trips) * grams / 1000


def _per_rider(
    what: str, formula: Expression, service: Service, shares: Array, trips: Array
) -> float:
    value: Value = formula(service.scope)
    with np.errstate(invalid="ignore"):
        amounts = shares * value
        if not np.isfinite(result := total(amounts, trips)):  # blank where the mode does not run
            service.check(what, formula, value, trips > 0)
            result = total(np.where(np.isfinite(amounts), amounts, 0), trips)
    return result
