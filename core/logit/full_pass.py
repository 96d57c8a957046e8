"""Shares from utilities, for every mode: through the pivot, each reach, and the logit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Value, both, is_plainly
from .choice_set import ChoiceSet, Group
from .kernel import logit_shares
from .mixing import Logsums, mixed_shares, varying
from .pivot import Pivot
from .service import Service
from .utility import Utilities


class Split(NamedTuple):
    """How those of a group who have the same modes within reach divide among them."""

    part: Value  # of each market
    services: Sequence[Service]
    shares: Array
    logsums: Logsums


def full_pass(
    choices: ChoiceSet, group: Group, found: Utilities, pivot: Pivot | None, variety: bool = False
) -> Iterator[Split]:
    """One split for each reach. It writes over the utilities.

    With `variety`, the logsums come without the new modes' variety too.
    """
    if pivot:
        pivot.apply(choices, group, *found)
    for part, services, values in _within_reach(*found):
        if varying(choices.definition):
            yield Split(part, services, *mixed_shares(choices, services, values, variety))
            continue
        bare = logit_shares(values, choices.tree_without_variety)[1] if variety else None
        shares, logsum = logit_shares(values, choices.tree, out=values)
        yield Split(part, services, shares, Logsums(logsum, bare))


def _within_reach(
    services: list[Service], values: Array
) -> Iterator[tuple[Value, list[Service], Array]]:
    """Parts of each market, and the modes that reach them. A narrower reach lies inside a wider."""
    if all(is_plainly(service.reach, 1) for service in services):
        yield 1.0, services, values
        return
    flat = sorted({1.0, *(s.reach for s in services if not np.ndim(s.reach))} - {0.0})
    edges: list[Value] = [*flat]
    if varied := [service.reach for service in services if np.ndim(service.reach)]:
        edges = [*np.sort(np.array(np.broadcast_arrays(*flat, *varied), values.dtype), axis=0)]
    inner: Value = 0.0
    for edge in edges:
        own, met = values if edge is edges[-1] else values.copy(), []
        for service, utility in zip(services, own, strict=True):
            reach = np.asarray(service.reach, values.dtype) if varied else service.reach
            if np.any(beyond := reach < edge):
                np.copyto(utility, -np.inf, where=beyond)
                near = ~np.asarray(beyond) if varied else False
                service = replace(service, available=both(service.available, near))
            met.append(service)
        yield edge - inner, met, own
        inner = edge
