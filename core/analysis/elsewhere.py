"""Each policy of a scenario, measured alone and in the way that the published record measures it."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import log

import numpy as np

from ..arrays import Array, Value
from ..cache import recent
from ..hosting import BUNDLED
from ..logit.blocks import by_block, each_block
from ..logit.choice_set import Alternative
from ..logit.runnable import runnable
from ..logit.service import Service
from ..logit.shares import BlockShares, block_shares
from ..logit.sums import over_riders
from ..logit.traffic import cached_equilibrium
from ..study.policies import Aspect
from ..study.schema import Change, Definition, Scenario
from ..study.study import Study

_KEPT_MARKETS = 20_000
_LEAST_CHANGE = 1e-3  # below this, rounding in a float32 region would swamp an elasticity


@dataclass(frozen=True)
class Record:
    observed: str
    source: str
    second_hand: bool
    low: float = -np.inf
    high: float = np.inf


@dataclass(frozen=True)
class Precedent:
    """`ours` is an elasticity for a fare or frequency, and otherwise a relative change in trips."""

    policy: str  # its key in the record
    modes: tuple[str, ...]  # labels
    ours: float | None = None  # None where we have no like figure

    @property
    def record(self) -> Record:
        return records()[self.policy]


@cache
def records() -> dict[str, Record]:
    rows = tomllib.loads((BUNDLED.parent / "elsewhere.toml").read_text("utf-8"))
    return {key: Record(**row) for key, row in rows.items()}


def precedents(study: Study, scenario: Scenario) -> Iterator[Precedent]:
    """One for each public mode's fare, frequency or opening, for cycle routes, and for all charges."""
    definition, charges = study.definition, list[Change]()

    def touching(mode: Alternative, *what: Aspect | str) -> list[Change]:
        return [p.change for p in mode.policies if not p.touches(definition).isdisjoint(what)]

    for mode in runnable(study, scenario).alternatives:
        if mode.is_new:
            if mode.kind == "public":
                yield Precedent("new_line", (mode.label,))
        elif routes := touching(mode, Aspect.COMFORT):
            whole = tuple(change.but(protected=1.0) for change in routes)  # as in the record
            yield from filter(None, [_alone(study, "routes", Scenario(changes=whole))])
        elif mode.kind == "private":
            charges += touching(mode, Aspect.CHARGE)
        elif mode.kind == "public":
            fares = definition.costs_paid_to("operator") if mode.operator else []
            by_policy = {
                "fare": touching(mode, *fares),
                "frequency": touching(mode, Aspect.FREQUENCY),
            }
            for policy, changes in by_policy.items():
                if changes and (found := _alone(study, policy, Scenario(changes=tuple(changes)))):
                    yield found
    if charges and (found := _alone(study, "charge", Scenario(changes=tuple(charges)))):
        yield found


def _today(study: Study, rows: slice) -> list[BlockShares]:
    return list(block_shares(study, runnable(study, Scenario()), rows))


_kept_today = by_block(_today)


@recent
def _alone(study: Study, policy: str, scenario: Scenario) -> Precedent | None:
    """One policy's effect on the trips that it touches, as a cordon count or a route's ridership would be."""
    choices = cached_equilibrium(study, scenario)
    today = _kept_today if study.markets.size <= _KEPT_MARKETS else _today
    changed = [m for m, mode in enumerate(choices.alternatives) if mode.touched]

    def work(rows: slice) -> Array:
        sums = np.zeros(6)
        parts = zip(today(study, rows), block_shares(study, choices, rows), strict=True)
        for before, after in parts:
            for m in changed:
                service = after.services[m]
                was, now = _lever(study.definition, policy, service)
                up, down = (now > was) & service.available, (now < was) & service.available
                touched = up if policy == "charge" else up | down
                vehicles = touched / (service.alternative.occupancy if policy == "charge" else 1)
                weighed = (vehicles, np.where(touched, was, 0), np.where(touched, now, 0))
                figures = [
                    over_riders(vehicles, after.shares[m], after.all_trips),
                    *(
                        over_riders(x, before.shares[m], before.all_trips)
                        for x in (*weighed, up * 1.0, down * 1.0)
                    ),
                ]
                sums += np.array(figures)
        return sums

    trips, trips_today, was, now, rises, falls = np.sum(list(each_block(study, work)), 0).tolist()
    if not trips_today > 0:
        return None
    modes, growth = tuple(choices.alternatives[m].label for m in changed), trips / trips_today
    if policy in ("charge", "routes"):
        return Precedent(policy, modes, growth - 1)
    if policy == "fare" and now == 0 < was:
        return Precedent("free", modes, growth - 1)
    if (rises and falls) or min(was, now, growth) <= 0 or abs(now / was - 1) < _LEAST_CHANGE:
        return Precedent(policy, modes)
    return Precedent(policy, modes, log(growth) / log(now / was))


def _lever(definition: Definition, policy: str, service: Service) -> tuple[Value, Value]:
    """What the policy moves, today and after."""
    if policy == "fare":
        keys = definition.costs_paid_to("operator")
        return sum(service.before[k] for k in keys), sum(service.prices[k] for k in keys)
    if policy == "routes":
        keys = definition.attributes_of("in_vehicle_time")
        return sum(service.before[k] for k in keys), sum(service.attributes[k] for k in keys)
    return (1.0, service.frequency) if policy == "frequency" else (0.0, service.charge)
