"""The one function behind every figure: a study and a scenario in, an outcome out."""

from dataclasses import replace

import numpy as np

from ..cache import recent, remembered
from ..study.schema import Scenario
from ..study.study import Study
from .bill import bill_for, supplies, with_vehicle_emissions
from .blocks import Progress, each_block
from .choice_set import ChoiceSet
from .notes import data_notes, drift_note, policy_notes, scenario_notes
from .outcome import Outcome
from .tally import Block, Tally, block_today, tally_block
from .traffic import settled

TODAY = Scenario()


def evaluate(
    study: Study, scenario: Scenario | str | None = None, *, progress: Progress | None = None
) -> Outcome:
    """Shares, trips, traffic, benefit and the public bill, summed over markets and segments.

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
    definition, choices = study.definition, settled(study, scenario)
    today = None if scenario.empty else evaluate(study)
    tally, held = summed(study, None if scenario.empty else choices, progress)
    outcome = outcome_from(choices, scenario, tally, today)
    notes = (
        *(drift_note(definition, today or outcome) if definition.targets else ()),
        *data_notes(study),
        *scenario_notes(choices, scenario, outcome.tally, held),
        *(policy_notes(choices, scenario, outcome) if today else ()),
    )
    return replace(outcome, remarks=notes)


def summed(
    study: Study, choices: ChoiceSet | None, progress: Progress | None = None
) -> tuple[Tally, set[tuple[str, str]]]:
    """The pass over all markets, under a scenario's choices or else today's."""

    def work(rows: slice) -> Block:
        block = block_today(study, rows)
        return tally_block(study, choices, rows, block) if choices else block

    first, *rest = blocks = list(each_block(study, work, progress))
    return sum((b.tally for b in rest), first.tally), set().union(*(b.held for b in blocks))


def outcome_from(
    choices: ChoiceSet, scenario: Scenario, tally: Tally, today: Outcome | None
) -> Outcome:
    """The services and the bill that follow from the sums."""
    definition, modes = choices.definition, choices.alternatives
    supply = supplies(choices, tally, today.tally if today else tally)
    tally = with_vehicle_emissions(choices, tally, supply)
    before = (today.tally, today.supply) if today else (tally, supply)
    slowing = float(np.mean(choices.riding_factor(1, 1.0))) - 1 if definition.congestion else None
    return Outcome(
        {mode.key: mode.label for mode in modes},
        {mode.key: mode.operator for mode in modes if mode.operator},
        {key: segment.title(key) for key, segment in definition.segments.items()},
        tally,
        kinds={mode.key: mode.kind for mode in modes},
        occupancies={mode.key: mode.occupancy for mode in modes if mode.kind == "private"},
        road_time_change=slowing,
        supply=supply,
        bill=bill_for(choices, scenario, (tally, supply), before),
    )
