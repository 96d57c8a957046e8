"""The one function behind every figure: a study and a scenario in, an outcome out."""

from dataclasses import replace
from functools import partial, reduce
from operator import add
from typing import NamedTuple

from ..cache import recent, remembered
from ..notes import Note
from ..study.sample import unsampled
from ..study.schema import Scenario
from ..study.study import Study
from ..study.variants import plain
from .baseline import shrinking
from .bill import Side, bill_for
from .blocks import Progress, each_block
from .choice_set import ChoiceSet
from .demand import other_traffic_growth
from .notes import (
    data_notes,
    drift_note,
    future_notes,
    horizon_doubts,
    policy_notes,
    scenario_notes,
)
from .outcome import Outcome
from .runnable import runnable
from .sums import of_draw
from .supply import supplies, with_vehicle_emissions
from .tally import Tally, baseline_block, tally_block
from .traffic import cached_equilibrium, equilibrium

TODAY = Scenario()


class Footing(NamedTuple):
    """What the schemes of one year are measured from."""

    base_year: Tally  # whose riders set the service
    other_time: float  # the worth of other traffic's time on the road, at today's speeds
    do_minimum: Side


def evaluate(
    study: Study,
    scenario: Scenario | str | None = None,
    *,
    year: int | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Shares, trips, traffic, benefit and the public bill, summed over markets and segments.

    `scenario` is a Scenario, the key of one of the study's own, or None for the base. In a horizon
    `year` the base is the do-minimum, and every change is measured from that.
    """
    study = study if year is None else study.in_year(year)
    scenario = study.scheme(scenario)
    if scenario.empty:
        return _do_minimum(study, progress=progress)[0]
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
    before, footing = _do_minimum(baseline, progress=None)
    tally, held = sum_blocks(study, choices, baseline, progress)
    outcome = outcome_from(choices, study.restated(scenario), tally, footing)
    notes = (
        *_standing_notes(study, baseline),
        *scenario_notes(choices, scenario, outcome.tally, held),
        *policy_notes(choices, scenario, outcome, before),
        *horizon_doubts(baseline, before),
    )
    return replace(outcome, remarks=notes)


@remembered
def _do_minimum(baseline: Study, progress: Progress | None) -> tuple[Outcome, Footing]:
    """The outcome with no scheme, and what that year's schemes are measured from."""
    if baseline.future:
        choices = cached_equilibrium(baseline, TODAY)  # where each scheme's search starts too
        base_year = _do_minimum(baseline.today, progress=None)[0].tally
        tally = sum_blocks(baseline, choices, baseline, progress)[0]
    else:
        choices = runnable(baseline, TODAY)
        base_year = tally = baseline_sums(baseline, progress)
    footing = footing_from(baseline, choices, tally, base_year)
    outcome = outcome_from(choices, TODAY, None, footing)
    if baseline.future:
        notes = (*_standing_notes(baseline, baseline), *future_notes(baseline, outcome))
    else:
        notes = (*drift_note(baseline.definition, outcome), *data_notes(baseline))
    remarks = (*notes, *scenario_notes(choices, TODAY, outcome.tally, set()))
    return replace(outcome, remarks=remarks), footing


def _standing_notes(study: Study, baseline: Study) -> tuple[Note, ...]:
    """What holds in every scenario and year."""
    today = _do_minimum(baseline.today, progress=None)[0]
    return *drift_note(baseline.definition, today), *data_notes(study.today)


def baseline_sums(baseline: Study, progress: Progress | None = None) -> Tally:
    """The sums over all markets of a study as it stands."""
    runnable(baseline, TODAY)
    if baseline.definition.pivot == "shrunk":  # once on all cores, not once on each
        shrinking(unsampled(plain(baseline.today)))
    blocks = each_block(baseline, partial(baseline_block, baseline), progress)
    return reduce(add, (block.tally for block in blocks))


def sum_blocks(
    study: Study, choices: ChoiceSet, baseline: Study, progress: Progress | None = None
) -> tuple[Tally, set[tuple[str, str]]]:
    """The sums over all markets under these choices, and the attributes that were held at zero."""
    work = partial(tally_block, study, choices, baseline=baseline)
    blocks = list(each_block(study, work, progress))
    return reduce(add, (b.tally for b in blocks)), set().union(*(b.held for b in blocks))


def footing_from(
    study: Study, choices: ChoiceSet, tally: Tally, base_year: Tally, draw: int = 0
) -> Footing:
    """From the do-minimum's choices and sums. In a batch of draws, the sums are one draw's."""
    road, worth = study.definition.congestion, 0.0
    if road and study.definition.appraisal.relief:
        outside = of_draw(choices.other_traffic / (1 - choices.other_traffic), draw)
        growth = of_draw(other_traffic_growth(study), draw)
        worth = outside * growth * float(base_year.road_time.sum()) * choices.value_of_time
    return Footing(base_year, worth, _side(choices, tally, base_year, worth, draw))


def _side(choices: ChoiceSet, tally: Tally, base_year: Tally, worth: float, draw: int) -> Side:
    supply = supplies(choices, tally, base_year)
    tally = with_vehicle_emissions(choices, tally, supply)
    return Side(tally, supply, worth * _slowing(choices, draw))


def _slowing(choices: ChoiceSet, draw: int) -> float:
    """F − 1: how much longer than today a trip takes that is wholly in traffic."""
    return of_draw(choices.riding_factor(1, 1.0), draw) - 1


def outcome_from(
    choices: ChoiceSet, scenario: Scenario, tally: Tally | None, footing: Footing, draw: int = 0
) -> Outcome:
    """The services and the bill that follow from a scheme's sums. With none, the do-minimum's."""
    definition, modes, before = choices.definition, choices.alternatives, footing.do_minimum
    after = before
    if tally is not None:
        after = _side(choices, tally, footing.base_year, footing.other_time, draw)
    return Outcome(
        {mode.key: mode.label for mode in modes},
        {mode.key: mode.operator for mode in modes if mode.operator},
        {key: segment.title(key) for key, segment in definition.segments.items()},
        after.tally.beyond(before.tally),
        kinds={mode.key: mode.kind for mode in modes},
        occupancies={mode.key: mode.occupancy for mode in modes if mode.kind == "private"},
        road_time_change=_slowing(choices, draw) if definition.congestion else None,
        variety_counted=definition.appraisal.variety,
        supply=after.supply,
        bill=bill_for(choices, scenario, after, before),
    )
