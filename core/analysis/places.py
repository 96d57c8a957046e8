"""Where a scenario's change falls: by market, by zone, by pair and by distance."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ..arrays import Array
from ..cache import recent, remembered
from ..logit.blocks import Progress, each_block
from ..logit.choice_set import ChoiceSet
from ..logit.demand import segment_trips
from ..logit.evaluate import TODAY
from ..logit.service import service_of
from ..logit.shares import block_shares
from ..logit.traffic import cached_equilibrium
from ..study.expressions import Expression, Name, parse
from ..study.lever import round_up
from ..study.schema import Scenario
from ..study.study import Study
from ..zones.region import Region

_TOP_PAIRS = 40


def trips_by_market(study: Study, choices: ChoiceSet, rows: slice) -> Array:
    """Trips by each mode, then the unserved, (modes + 1, markets...). They add up to each market's trips."""
    trips = np.zeros(
        (len(choices.alternatives) + 1, *study.markets.shape_of(rows)), study.markets.dtype
    )
    for split in block_shares(study, choices, rows):
        trips[:-1] += split.shares * split.all_trips
        trips[-1] += split.all_trips * (split.logsum == -np.inf)
    return trips


@remembered
def counts_both_directions(study: Study) -> bool:
    """Whether a region's trips back are counted from where they start.

    Where the study does not say, they are if nearly as many trips leave each zone as reach it.
    """
    if study.definition.from_home or study.definition.each_way:
        return not study.definition.from_home
    pairs = cast(Region, study.markets).pairs

    def work(rows: slice) -> Array:
        trips = np.sum(segment_trips(study, rows), axis=0)
        return np.array([pairs.totals(trips, end, rows) for end in ("origin", "destination")])

    leave, reach = np.sum(list(each_block(study, work)), axis=0)
    return bool(np.abs(leave - reach).sum() < 0.1 * leave.sum())


@dataclass(frozen=True)
class Places:
    """For one mode. The first axis of an array is today and after."""

    by_origin: Array
    by_destination: Array
    pairs: list[
        tuple[int, int, float, float]
    ]  # those that change most: origin, destination, today, after
    band_edges: Array
    band_unit: str
    by_band: Array  # (2, bands, modes)


@recent
def places(
    study: Study,
    scenario: Scenario,
    mode: str,
    against: Scenario = TODAY,
    progress: Progress | None = None,
) -> Places:
    base, choices = cached_equilibrium(study, against), cached_equilibrium(study, scenario)
    place, modes = choices.position(mode), len(choices.alternatives)
    held = cast(Region, study.markets).pairs
    edges = _band_edges(_lengths(study, base, study.markets.sample()))

    def work(rows: slice) -> tuple[Array, Array, list[tuple[int, int, float, float]], Array]:
        both = np.zeros((2, modes, *study.markets.shape_of(rows)))
        both[0, : len(base.alternatives)] = trips_by_market(study, base, rows)[:-1]
        both[1] = trips_by_market(study, choices, rows)[:-1]
        own = both[:, place]
        size = np.abs(own[1] - own[0] if not scenario.empty else own[1]).ravel()
        top = np.unravel_index(
            np.argpartition(-size, min(_TOP_PAIRS, size.size - 1))[:_TOP_PAIRS], own.shape[1:]
        )
        ends = (end.tolist() for end in held.ends_at(top, rows))
        pairs = list(zip(*ends, own[0][top], own[1][top], strict=True))
        band = np.searchsorted(
            edges[1:], _lengths(study, base, rows).ravel(), side="right"
        )  # NaN goes last
        by_band = [
            [np.bincount(band, trips.ravel(), len(edges) + 1) for trips in side] for side in both
        ]
        starting, ending = (
            np.array([held.totals(side, end, rows) for side in own])
            for end in ("origin", "destination")
        )
        return starting, ending, pairs, np.swapaxes(by_band, 1, 2)

    origins, destinations, pairs, bands = zip(*each_block(study, work, progress), strict=True)
    ranked = sorted(
        (p for block in pairs for p in block),
        key=lambda p: -abs(p[3] - (0 if scenario.empty else p[2])),
    )
    unit = "km" if study.definition.distance is not None else f"min by {base.alternatives[0].label}"
    return Places(
        np.sum(origins, axis=0),
        np.sum(destinations, axis=0),
        ranked[:_TOP_PAIRS],
        edges,
        unit,
        np.sum(bands, axis=0),
    )


def _lengths(study: Study, base: ChoiceSet, rows: slice) -> Array:
    """The study's distance, or else the first mode's time in the vehicle."""
    definition = study.definition
    service = service_of(base, base.alternatives[0], study.markets, rows, base.groups[0].values)
    times = [Expression(Name(key)) for key in definition.attributes_of("in_vehicle_time")]
    formula = (
        parse(definition.distance)
        if definition.distance is not None
        else next(iter(times), parse(0.0))
    )
    return service.scope.everywhere(formula(service.scope))


def _band_edges(lengths: Array) -> Array:
    """Round edges from 0. The last is infinite, so that unknown lengths form a band of their own."""
    known = lengths[np.isfinite(lengths) & (lengths > 0)]
    inner = (
        {round_up(float(x)) for x in np.quantile(known, [0.05, 0.2, 0.45, 0.75])}
        if known.size
        else set()
    )
    return np.array([0, *sorted(inner), np.inf])
