"""The pass that everything rests on: a block of markets from attributes to utilities to shares."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..errors import InputError, listed
from ..study.expressions import parse
from ..study.schema import Scenario
from ..study.study import Study, check_scenario_names
from ..study.validation import check_scenario
from .choices import Choices, Group, choices_in
from .demand import check_demand, segment_trips
from .kernel import logit_shares
from .offer import Offer, offer_of

T = TypeVar("T")
Progress = Callable[[float], object]


@dataclass(frozen=True)
class Split:
    """One block of markets, for one group of segments. Arrays are (modes, markets...)."""

    trips: dict[int, Array]  # by segment
    offers: list[Offer]
    shares: Array
    logsum: Array

    @property
    def all_trips(self) -> Array:
        first, *rest = self.trips.values()
        return sum(rest, first)


def runnable(study: Study, scenario: Scenario) -> Choices:
    """The scenario's choices, once study and scenario are known to be fit to run."""
    definition = study.definition
    if missing := [name for name, value in definition.coefficients().items() if value is None]:
        keys = [f"nests.{n[5:]}" if n.startswith("nest.") else f"terms.{n}" for n in missing]
        raise InputError(
            f"{listed(f'{key}.coefficient' for key in keys)}: missing, so the study cannot run. "
            "Give the values, or estimate them with 'modalsplit estimate'."
        )
    study.remember("demand", lambda: check_demand(study))
    if scenario.empty:
        return study.remember("choices", lambda: choices_in(definition, scenario))
    check_scenario(definition, scenario)
    check_scenario_names(study, scenario)
    return choices_in(definition, scenario)


def each_block(
    study: Study, work: Callable[[slice], T], progress: Progress | None = None
) -> Iterator[T]:
    """Results in block order, so that sums do not depend on which core finishes first."""
    blocks = study.markets.blocks()
    if len(blocks) == 1:
        yield work(blocks[0])
        return
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        for done, result in enumerate(pool.map(work, blocks), 1):
            if progress:
                progress(done / len(blocks))
            yield result
    finally:
        pool.shutdown(cancel_futures=True)


def split_block(study: Study, choices: Choices, rows: slice) -> Iterator[Split]:
    by_segment = segment_trips(study, rows)
    for group in choices.groups:
        trips = {segment: by_segment[segment] for segment in group.segments}
        offers = offers_to(study, choices, group, rows)
        values = utilities(choices, offers, list(trips.values()))
        shares, logsum = logit_shares(values, choices.tree, out=values)
        yield Split(trips, offers, shares, logsum)


def offers_to(study: Study, choices: Choices, group: Group, rows: slice) -> list[Offer]:
    offers = [
        offer_of(study.definition, o, study.markets, rows, group.values) for o in choices.options
    ]
    return [
        offer if offered else Offer(offer.option, offer.attributes, False, offer.scope, {})
        for offer, offered in zip(offers, group.offered, strict=True)
    ]


def utilities(choices: Choices, offers: list[Offer], trips: list[Array]) -> Array:
    """V for each mode and market; −∞ where the mode is not available."""
    values = np.empty((len(offers), *trips[0].shape), trips[0].dtype)
    scratch = np.empty_like(values[0])
    for offer, utility in zip(offers, values, strict=True):
        if offer.available is False:
            utility.fill(-np.inf)
            continue
        with np.errstate(all="ignore"):
            _add_up(choices, offer, utility, scratch)
        usable = np.isfinite(utility)
        if offer.available is not True:
            usable &= offer.available
        if np.count_nonzero(usable) < _count(offer.available, usable.size):
            used = np.logical_or.reduce([part > 0 for part in trips])
            for key in offer.option.terms:
                formula = parse(choices.definition.terms[key].value)
                offer.check(f"terms.{key}", formula, formula(offer.scope), used)
            offer.check("The utility", parse(0.0), utility, used)
        if not usable.all():
            np.copyto(utility, -np.inf, where=~usable)
    return values


def _count(available: Array | bool, size: int) -> int:
    return int(np.count_nonzero(available)) * (size // np.size(available))


def _add_up(choices: Choices, offer: Offer, utility: Array, scratch: Array) -> None:
    constant, started = offer.option.constant, False
    for coefficient, formula in choices.weights(offer.option):
        value = formula(offer.scope)
        if isinstance(value, float):
            constant += coefficient * value
        elif not started:
            np.multiply(value, coefficient, out=utility)
            started = True
        elif value.shape == utility.shape:
            utility += np.multiply(value, coefficient, out=scratch)
        else:
            utility += value * coefficient
    if not started:
        utility.fill(constant)
    elif constant:
        utility += constant
