"""The one function behind every figure: a study and a scenario in, an outcome out."""

from dataclasses import replace
from functools import partial, reduce
from operator import add

import numpy as np

from ..cache import recent, remembered
from ..study.schema import Scenario
from ..study.study import Study
from ..study.variants import plain
from .baseline import shrinking
from .bill import bill_for, supplies, with_vehicle_emissions
from .blocks import Progress, each_block
from .choice_set import ChoiceSet
from .notes import data_notes, drift_note, policy_notes, scenario_notes
from .outcome import Outcome
from .runnable import runnable
from .tally import Tally, baseline_block, tally_block
from .traffic import equilibrium

TODAY = Scenario()


def evaluate(
    study: Study, scenario: Scenario | str | None = None, *, progress: Progress | None = None
) -> Outcome:
    """Shares, trips, traffic, benefit and the public bill, summed over markets and segments.

    `scenario` is a Scenario, the key of one of the study's own, or None for the base.
    """
    scenario = study.scenario(scenario)
    if scenario.empty:
        return _baseline_outcome(study, progress=progress)
    # A scenario that edits the markets or matrices would replace the first `study` here.
    return compared(study, scenario, baseline=study, progress=progress)


@recent
def outcome_of(study: Study, scenario: Scenario) -> Outcome:
    """`evaluate`, for the scenarios that a page shows again and again."""
    return evaluate(study, scenario)


def compared(
    study: Study, scenario: Scenario, baseline: Study, progress: Progress | None = None
) -> Outcome:
    """A scenario's outcome against a baseline, which has the same markets, modes and segments.

    Levels of service are read from `study`. Trips, the pivot, and all that a change is measured
    from come from `baseline`.
    """
    choices = equilibrium(study, scenario, baseline=baseline)
    before = _baseline_outcome(baseline, progress=None)
    tally, held = sum_blocks(study, choices, baseline, progress)
    outcome = outcome_from(choices, scenario, tally, before)
    notes = (
        *drift_note(baseline.definition, before),
        *data_notes(study),
        *scenario_notes(choices, scenario, outcome.tally, held),
        *policy_notes(choices, scenario, outcome),
    )
    return replace(outcome, remarks=notes)


@remembered
def _baseline_outcome(baseline: Study, progress: Progress | None) -> Outcome:
    choices = runnable(baseline, TODAY)
    outcome = outcome_from(choices, TODAY, baseline_sums(baseline, progress), None)
    notes = (
        *drift_note(baseline.definition, outcome),
        *data_notes(baseline),
        *scenario_notes(choices, TODAY, outcome.tally, set()),
    )
    return replace(outcome, remarks=notes)


def baseline_sums(baseline: Study, progress: Progress | None = None) -> Tally:
    """The sums over all markets of a study as it stands."""
    runnable(baseline, TODAY)
    if baseline.definition.pivot == "shrunk":  # once on all cores, not once on each
        shrinking(plain(baseline))
    blocks = each_block(baseline, partial(baseline_block, baseline), progress)
    return reduce(add, (block.tally for block in blocks))


def sum_blocks(
    study: Study, choices: ChoiceSet, baseline: Study, progress: Progress | None = None
) -> tuple[Tally, set[tuple[str, str]]]:
    """The sums over all markets under these choices, and the attributes that were held at zero."""
    work = partial(tally_block, study, choices, baseline=baseline)
    blocks = list(each_block(study, work, progress))
    return reduce(add, (b.tally for b in blocks)), set().union(*(b.held for b in blocks))


def outcome_from(
    choices: ChoiceSet, scenario: Scenario, tally: Tally, baseline: Outcome | None
) -> Outcome:
    """The services and the bill that follow from the sums."""
    definition, modes = choices.definition, choices.alternatives
    supply = supplies(choices, tally, baseline.tally if baseline else tally)
    tally = with_vehicle_emissions(choices, tally, supply)
    before = (baseline.tally, baseline.supply) if baseline else (tally, supply)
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
