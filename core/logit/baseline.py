"""What a scenario needs from its baseline, worked out once for each block and kept.

A baseline is a study as it stands, with no scenario. In a horizon year that is the reference: that
year's trips and value of time, at today's service and road times, under the base year's pivot.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..cache import remembered
from ..study.sample import Sample, unsampled
from ..study.study import Study
from ..study.variants import plain
from .blocks import by_block, each_block
from .demand import observed_trips, segment_trips
from .full_pass import Split, full_pass
from .mixing import varying
from .observed import Observed, observed_by_group
from .pivot import Pivot, solve
from .runnable import unchanged_choices
from .scope import MarketScope
from .service import services_by_group
from .shrinking import Evidence, Shrinking, fit_shrinking
from .utility import Utilities, utilities

_KEPT_TRIPS = 1_000  # markets
_KEPT_UTILITIES = 1_000_000  # markets × groups
_KEPT_BYTES = 720_000_000  # of shares


def kept_trips(baseline: Study, rows: slice) -> list[Array]:
    """Each segment's trips. They are kept for a small study, where they cost much of a pass.

    A sample's are expanded here, for the sums, so that its pivot sees the trips as observed.
    """
    markets = baseline.markets
    trips = (_kept_trips if markets.size <= _KEPT_TRIPS else segment_trips)(baseline, rows)
    if baseline.horizon.segments and baseline.definition.pivot == "shrunk":
        factors = _to_stated_shares(unsampled(plain(baseline)))
        trips = [own * by for own, by in zip(trips, factors, strict=True)]
    if isinstance(markets.data, Sample):
        weights = markets.data.weights[rows].astype(markets.dtype)
        trips = [own * weights for own in trips]
    return trips


_kept_trips = by_block(segment_trips)


@remembered
def _to_stated_shares(baseline: Study) -> list[float]:
    """A factor on each segment's trips in a horizon year, under a shrunk pivot.

    Observed modes rescale the segments pair by pair, which would undo the shares and their total.
    """
    stated, observed = np.zeros((2, len(baseline.definition.segments)))
    for rows in baseline.markets.blocks():
        trips, groups = segment_trips(baseline, rows), unchanged_choices(baseline).groups
        for group, seen in zip(groups, observed_of(baseline.today, rows), strict=True):
            for segment in group.segments:
                stated[segment] += trips[segment].sum(dtype=float)
                observed[segment] += (trips[segment] * seen.scale).sum(dtype=float)
    return [float(own / seen) if seen else 1.0 for own, seen in zip(stated, observed, strict=True)]


def kept_utilities(baseline: Study, rows: slice) -> list[Utilities] | None:
    """Each group's utilities before any pivot. None where they are too many to keep."""
    markets, groups = baseline.markets, unchanged_choices(baseline).groups
    if markets.size * len(groups) <= _KEPT_UTILITIES and rows in markets.blocks():
        return _kept_utilities(baseline, rows)
    return None


@remembered
def _kept_utilities(baseline: Study, rows: slice) -> list[Utilities]:
    return list(_utilities(baseline, rows))


def _utilities(baseline: Study, rows: slice) -> Iterator[Utilities]:
    choices, trips = unchanged_choices(baseline), segment_trips(baseline, rows)
    by_group = zip(choices.groups, services_by_group(baseline, choices, rows), strict=True)
    for group, services in by_group:
        yield utilities(choices, services, [trips[segment] for segment in group.segments])


@remembered
def keeps_shares(baseline: Study) -> bool:
    """Whether it is large enough to gain by the incremental pass, and its shares fit in memory."""
    markets, choices = baseline.markets, unchanged_choices(baseline)
    cells = markets.size * len(choices.groups) * (len(choices.alternatives) + 1)
    if plain(baseline) is not baseline or varying(baseline.definition):
        return False
    return markets.dtype is np.float32 and 4 * cells <= _KEPT_BYTES


@by_block
def kept_shares(baseline: Study, rows: slice) -> list[tuple[Array, Array]]:
    """Each group's shares and logsum, for a baseline that `keeps_shares`."""
    return [(split.shares, split.logsums.whole) for split in _splits(baseline, rows)]


@by_block
def baseline_logsums(baseline: Study, rows: slice) -> list[Array]:
    """Each group's logsum."""
    if baseline.future and baseline.definition.pivot == "shrunk":
        tree = unchanged_choices(baseline).tree
        pairs = zip(_splits(baseline, rows), observed_of(baseline.today, rows), strict=True)
        return [own.logsums.whole + seen.logsum_correction(own.shares, tree) for own, seen in pairs]
    if keeps_shares(baseline):
        return [logsum for _, logsum in kept_shares(baseline, rows)]
    return [split.logsums.whole for split in _splits(baseline, rows)]


@by_block
def operated_shares(baseline: Study, rows: slice) -> list[dict[int, Array]]:
    """Each group's shares of the modes that run a service."""
    modes = unchanged_choices(baseline).alternatives
    if baseline.definition.pivot == "shrunk":
        by_group = iter([observed.shares for observed in observed_of(baseline, rows)])
    else:
        by_group = _shares(baseline, rows)
    return [
        {m: shares[m].copy() for m, mode in enumerate(modes) if mode.runs_a_service}
        for shares in by_group
    ]


@by_block
def observed_of(baseline: Study, rows: slice) -> list[Observed]:
    """Each group's observed shares, beside its shrunk ones."""
    trips, shrunk = _group_trips(baseline, rows), list(_shares(baseline, rows))
    return observed_by_group(observed_trips(baseline, rows), trips, shrunk)


def _shares(baseline: Study, rows: slice) -> Iterator[Array]:
    """Each group's shares, as the logit gives them."""
    if keeps_shares(baseline):
        return (shares for shares, _ in kept_shares(baseline, rows))
    return (split.shares for split in _splits(baseline, rows))


def _splits(baseline: Study, rows: slice) -> Iterator[Split]:
    """One for each group, since only a new mode has a reach."""
    pivot = pivot_of(baseline.today, rows) if baseline.definition.pivot else None
    choices = unchanged_choices(baseline)
    for group, found in zip(choices.groups, _utilities(baseline, rows), strict=True):
        yield from full_pass(choices, group, found, pivot)


@by_block
def pivot_of(baseline: Study, rows: slice) -> Pivot:
    """The constants that reproduce its observed trips, or its shrunk ones."""
    scope, trips = MarketScope(baseline.markets, rows), observed_trips(baseline, rows)
    if baseline.definition.pivot == "shrunk":
        origin = plain(baseline)
        own = shrinking(unsampled(origin)).applied(_evidence(origin, rows))
        trips = np.array([scope.everywhere(mode) for mode in own], baseline.markets.dtype)
    return solve(unchanged_choices(baseline), trips, _unpivoted(baseline, rows), scope)


@remembered
def shrinking(baseline: Study) -> Shrinking:
    """How far a shrunk pivot draws its observed trips towards the model."""
    blocks = each_block(baseline, lambda rows: _evidence(baseline, rows).travelled())
    return fit_shrinking(list(blocks), baseline.definition.sample_size)


def _evidence(baseline: Study, rows: slice) -> Evidence:
    tree = unchanged_choices(baseline).tree
    return Evidence.of(observed_trips(baseline, rows), _unpivoted(baseline, rows), tree)


def _unpivoted(baseline: Study, rows: slice) -> list[tuple[Array, Array]]:
    """Each group's trips and utilities."""
    values = (found.values for found in _utilities(baseline, rows))
    return list(zip(_group_trips(baseline, rows), values, strict=True))


def _group_trips(baseline: Study, rows: slice) -> list[Array]:
    groups, trips = unchanged_choices(baseline).groups, segment_trips(baseline, rows)
    return [np.sum([trips[segment] for segment in group.segments], axis=0) for group in groups]
