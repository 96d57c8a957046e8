"""A scenario's shares and trips in a block of markets, by the incremental pass or the full one."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Value, is_plainly
from ..study.study import Study
from .baseline import (
    baseline_logsums,
    keeps_shares,
    kept_shares,
    kept_trips,
    kept_utilities,
    observed_of,
    pivot_of,
)
from .choice_set import ChoiceSet
from .full_pass import Split, full_pass
from .increment import can_update, updated
from .mixing import Logsums
from .observed import Observed
from .service import Service, services_by_group
from .utility import utilities


@dataclass(frozen=True)
class BlockShares:
    """One block of markets, for those of a group of segments who have the same modes within reach.

    Arrays are (modes, markets...).
    """

    group: int
    trips: dict[int, Array]  # by segment, new trips included
    services: Sequence[Service]
    shares: Array
    logsums: Logsums
    baseline_trips: dict[int, Array]  # by segment, before any new trips
    part: Value  # of each market's travellers in the group

    @property
    def logsum(self) -> Array:
        return self.logsums.whole

    @property
    def all_trips(self) -> Array:
        first, *rest = self.trips.values()
        return sum(rest, first)


def block_shares(
    study: Study,
    choices: ChoiceSet,
    rows: slice,
    baseline: Study | None = None,
    variety: bool = False,
    using: Collection[int] | None = None,
) -> Iterator[BlockShares]:
    """Each group's shares and trips. The `baseline` is the study itself unless another is given.

    With `new_trips` = θ, a market's trips become T·exp(θ·ΔL), where ΔL is its change in logsum.
    With `using`, groups that may use none of those modes are left out.
    """
    baseline = baseline or study
    # `choices.changed` knows of policies and traffic. On other data, any mode may differ.
    same_data, changed = baseline is study, any(choices.changed)
    incremental = same_data and keeps_shares(baseline) and can_update(choices)
    grows = study.definition.new_trips and (changed or not same_data)
    moves = changed or not same_data or study.future is not None  # from the base year's shares

    def splits(place: int, services: Sequence[Service], trips: list[Array]) -> Iterator[Split]:
        if incremental and (
            found := updated(choices, services, *kept_shares(baseline, rows)[place])
        ):
            return iter([Split(1.0, services, found[0], Logsums(found[1]))])
        kept = kept_utilities(baseline, rows) if same_data and changed else None
        values = utilities(choices, services, trips, kept[place] if kept else None)
        pivot = pivot_of(baseline.today, rows) if study.definition.pivot else None
        return full_pass(choices, choices.groups[place], values, pivot, variety)

    by_segment = kept_trips(baseline, rows)
    observed = observed_of(baseline.today, rows) if study.definition.pivot == "shrunk" else None
    for place, offer in enumerate(services_by_group(study, choices, rows)):
        group = choices.groups[place]
        if using is not None and not any(group.allowed[mode] for mode in using):
            continue
        whole = {segment: by_segment[segment] for segment in group.segments}
        for split in splits(place, offer, [*whole.values()]):
            if observed:
                split = _as_observed(split, observed[place], choices, moves)
            part, services, shares, logsums = split
            trips = before = (
                whole if is_plainly(part, 1) else {k: part * n for k, n in whole.items()}
            )
            if grows:
                with np.errstate(invalid="ignore"):
                    gain = logsums.whole - baseline_logsums(baseline, rows)[place]
                growth = np.exp(choices.new_trips * np.where(np.isfinite(gain), gain, 0))
                trips = {segment: growth * count for segment, count in before.items()}
            yield BlockShares(place, trips, services, shares, logsums, before, part)


def _as_observed(split: Split, today: Observed, choices: ChoiceSet, changed: bool) -> Split:
    """A shrunk pivot's split, carried over to the observed trips."""
    part, (whole, bare, _) = split.part * today.scale, split.logsums
    if not changed:
        return split._replace(part=part, shares=today.shares)
    extra = today.logsum_correction(split.shares, choices.tree)
    logsums = Logsums(whole + extra, None if bare is None else bare + extra)
    return Split(part, split.services, today.moved(split.shares), logsums)
