"""Who gains: a scenario's trips and benefit, added up by group."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Value
from ..cache import recent
from ..logit.baseline import kept_trips
from ..logit.benefit import benefit_a_trip, welfare
from ..logit.blocks import Progress, each_block
from ..logit.choice_set import ChoiceSet
from ..logit.evaluate import TODAY
from ..logit.shares import BlockShares, block_shares
from ..logit.tally import baseline_block, splits_variety
from ..logit.traffic import cached_equilibrium
from ..study.schema import Scenario
from ..study.study import Study
from ..zones.region import Region
from .groupings import ENDS, MARKET, SEGMENT, Grouping

_NO_CHANGE = 1e-4  # in utility: a fraction of a second's riding, and above float32's rounding


class Gains(NamedTuple):
    """Each group's sums in a period. NaN marks a figure that the study cannot give."""

    trips: Array  # with the scenario, new and unserved trips included
    user_benefit: Array
    benefit: Array  # less the variety that is not counted
    minutes: Array  # the same, in minutes of riding
    # Trips before any new ones, by how their choices change.
    slight: Array  # of the better and worse off, those by less than a minute of riding
    better: Array
    worse: Array
    same: Array

    @property
    def trips_before(self) -> Array:
        return self.better + self.worse + self.same


def gains_by(
    study: Study,
    scenario: Scenario,
    grouping: Grouping,
    against: Scenario = TODAY,
    progress: Progress | None = None,
) -> Gains:
    """Against the do-minimum of the study's year, or another scenario. They add up to the whole."""
    sums = _sums(study, study.scheme(scenario), against, progress=progress)[grouping.of]
    return Gains(*map(grouping.totals, sums))


@recent
def _sums(
    study: Study, scenario: Scenario, against: Scenario, progress: Progress | None
) -> dict[str, Array]:
    """The figures of `Gains`, (figures, places), for all that a grouping can place."""
    sides = cached_equilibrium(study, against), cached_equilibrium(study, scenario)
    markets = study.markets

    def work(rows: slice) -> dict[str, Array]:
        by_segment = np.zeros((len(Gains._fields), len(study.definition.segments) or 1))
        by_market = np.zeros((len(Gains._fields), *markets.shape_of(rows)), markets.dtype)
        for segment, figures in _figures(study, *sides, rows):
            by_segment[:, segment] += figures.reshape(len(figures), -1).sum(axis=1, dtype=float)
            by_market += figures
        if not isinstance(markets, Region):
            return {SEGMENT: by_segment, MARKET: by_market}
        by_zone = {e: np.array([markets.pairs.totals(x, e, rows) for x in by_market]) for e in ENDS}
        return {SEGMENT: by_segment, **by_zone}

    blocks = each_block(study, work, progress)
    sums = next(blocks)
    for block in blocks:
        for of, own in block.items():
            sums[of] = np.hstack([sums[of], own]) if of == MARKET else sums[of] + own
    return sums


class _Part(NamedTuple):
    """Those of a group who have the same modes within reach, and what each of their trips gains."""

    split: BlockShares
    start: Value  # where they stand among each market's travellers, the nearest to a mode first
    gains: Array  # money, and then money, minutes and utility less the uncounted variety


def _parts(study: Study, choices: ChoiceSet, rows: slice) -> Iterator[_Part]:
    reference, counted = baseline_block(study, rows).welfare, study.definition.appraisal.variety
    reached: dict[int, Value] = {}
    for split in block_shares(study, choices, rows, variety=splits_variety(choices)):
        before, after = reference[split.group], welfare(choices, split)
        whole = kept = benefit_a_trip(before, after, choices.new_trips)
        if split.logsums.without_variety is not None:
            bare = benefit_a_trip(before, after.without_variety, choices.new_trips)
            kept = bare + counted * (whole - bare)
        start = reached.get(split.group, 0.0)
        reached[split.group] = start + split.part
        yield _Part(split, start, np.concatenate([whole[:1], kept], dtype=study.markets.dtype))


def _figures(
    study: Study, without: ChoiceSet, choices: ChoiceSet, rows: slice
) -> Iterator[tuple[int, Array]]:
    """A segment, and what some of it adds to the figures of `Gains` in each market.

    The two sides may divide a market differently by reach, so each overlap is compared alone.
    """
    whole, dtype = kept_trips(study, rows), study.markets.dtype
    for was, now in product(_parts(study, without, rows), _parts(study, choices, rows)):
        if was.split.group != now.split.group:
            continue
        end = np.minimum(was.start + was.split.part, now.start + now.split.part)
        overlap = np.maximum(end - np.maximum(was.start, now.start), 0).astype(dtype)
        *gains, utility = now.gains - was.gains
        # To gain a first mode, or lose the last, has no price but is plainly better or worse.
        has, had = np.isfinite(now.split.logsum), np.isfinite(was.split.logsum)
        better = (has & ~had) | (has & (utility > _NO_CHANGE))
        worse = (had & ~has) | (had & (utility < -_NO_CHANGE))
        slight = (better | worse) & (has == had) & (np.abs(gains[-1]) < 1)
        within = overlap / np.where(now.split.part > 0, now.split.part, 1).astype(dtype)
        for segment, after in now.split.trips.items():
            trips = overlap * whole[segment]
            amounts = (np.where(trips > 0, gain, 0) * trips for gain in gains)
            counts = (trips * own for own in (slight, better, worse, ~(better | worse)))
            yield segment, np.array([within * after, *amounts, *counts])
