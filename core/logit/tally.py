"""What a block of markets adds to a scenario's totals."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Value, is_plainly
from ..study.expressions import Expression, Name, weighted_sum
from ..study.schema import Scenario
from ..study.study import Study
from .benefit import Welfare, benefit, welfare
from .blocks import by_block
from .choice_set import Alternative, ChoiceSet
from .service import Service
from .shares import BlockShares, block_shares, runnable
from .sums import is_finite, over_riders, total


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over markets. NaN marks a figure that the study cannot give."""

    # (segments, modes)
    trips: Array
    revenue: Array
    charges: Array
    km: Array  # of riders, for the modes that need it
    co2e: Array
    carried: Array  # Σ riders × today's riding time
    offered: Array  # Σ w·f, where w is today's riders × today's riding time
    hours: Array  # Σ w·f × riding after ÷ riding today
    # (segments,)
    new_trips: Array
    unserved: Array
    benefit: Array
    minutes: Array
    variety: Array
    variety_minutes: Array
    left_out: Array

    @classmethod
    def zero(cls, segments: int, modes: int, draws: tuple[int, ...] = ()) -> "Tally":
        return cls(*np.zeros((8, segments, modes, *draws)), *np.zeros((7, segments, *draws)))

    def of_draw(self, draw: int) -> "Tally":
        return Tally(*(sums[..., draw] for sums in vars(self).values()))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + getattr(other, name) for name, mine in vars(self).items()))


class Block(NamedTuple):
    tally: Tally
    held: set[tuple[str, str]]  # mode and attribute, where a change was held at zero
    welfare: list[Welfare]  # by group; kept for today alone


@by_block
def block_today(study: Study, rows: slice) -> Block:
    return tally_block(study, runnable(study, Scenario()), rows, None)


def tally_block(study: Study, choices: ChoiceSet, rows: slice, today: Block | None) -> Block:
    definition, alternatives = study.definition, choices.alternatives
    draws = study.markets.shape_of(rows)[:-2]
    block = Block(Tally.zero(len(definition.segments) or 1, len(alternatives), draws), set(), [])
    tally, new = block.tally, [mode for mode in alternatives if mode.is_new]
    splits = bool(new) and all(mode.family != mode.key for mode in new)
    if new and not splits:
        tally.variety[:] = tally.variety_minutes[:] = np.nan
    for part in block_shares(study, choices, rows, variety=splits):
        after = welfare(choices, part)
        if today is None:
            block.welfare.append(after)
        before = (today or block).welfare[part.group]
        _add_travellers(tally, part, before, after, choices.new_trips)
        for mode, alternative in enumerate(alternatives):
            _add_mode(block, choices, part, mode)
            if today and changes_service(choices, alternative):
                _add_service(tally, study, rows, part, mode)
    return block


def changes_service(choices: ChoiceSet, mode: Alternative) -> bool:
    """Whether its vehicles, or the hours that it pays for, may differ from today's."""
    if not mode.runs_a_service:
        return False
    if mode.is_new or any(c.frequency is not None or c.closed for c in mode.changes):
        return True
    return mode.stated.operating_cost is not None and (choices.slows(mode) or bool(mode.changes))


def _add_travellers(
    tally: Tally, part: BlockShares, before: Welfare, after: Welfare, new_trips: Value
) -> None:
    stranded = part.logsum == -np.inf
    for segment, trips in part.trips_today.items():
        tally.unserved[segment] += total(trips * stranded) if stranded.any() else 0
        if part.trips is not part.trips_today:
            tally.new_trips[segment] += total(part.trips[segment] - trips)
        money, minutes, left_out = benefit(before, after, trips, new_trips)
        tally.benefit[segment] += money
        tally.minutes[segment] += minutes
        tally.left_out[segment] += left_out
        if part.logsums.without_variety is not None:
            plain = after.without_variety
            plain_money, plain_minutes, _ = benefit(before, plain, trips, new_trips)
            tally.variety[segment] += money - plain_money
            tally.variety_minutes[segment] += minutes - plain_minutes


def _add_mode(block: Block, choices: ChoiceSet, part: BlockShares, mode: int) -> None:
    definition, tally = choices.definition, block.tally
    alternative, shares = choices.alternatives[mode], part.shares[mode]
    fares = definition.costs_paid_to("operator") if alternative.operator else []
    tolls = definition.costs_paid_to("public")
    by_rider = alternative.stated.vehicle_km is None
    needs_km = alternative.kind == "private" or (by_rider and alternative.co2e)
    distance = alternative.distance if needs_km else None
    needed = fares or tolls or distance or alternative.changes or alternative.runs_a_service
    service = part.services[mode] if needed else None
    length = distance(service.scope) if distance and service else 0.0
    riding = _riding(choices, service)[0] if service and alternative.runs_a_service else 0.0
    for segment, trips in part.trips.items():
        at = segment, mode
        tally.trips[at] += total(shares, trips)
        if fares:
            tally.revenue[at] += _paid("The fare", fares, choices, part, mode, trips)
        if tolls:
            tally.charges[at] += _paid("The toll", tolls, choices, part, mode, trips)
        if service and not is_plainly(service.charge, 0):
            tally.charges[at] += over_riders(service.charge * service.available, shares, trips)
        km: Value = np.nan if alternative.distance is None else 0.0
        if distance and service:
            km = _checked("The distance", distance, length, service, shares, trips)
        tally.km[at] += km
        if by_rider:
            tally.co2e[at] += np.nan if alternative.co2e is None else km * alternative.co2e / 1000
        if alternative.runs_a_service:
            tally.carried[at] += over_riders(riding, shares, trips)
        for key, held in service.held.items() if service else ():
            if held.any() and np.any(held & (shares * trips > 0)):
                block.held.add((alternative.label, key))


def _add_service(tally: Tally, study: Study, rows: slice, part: BlockShares, mode: int) -> None:
    service = part.services[mode]
    before, after = _riding(runnable(study, Scenario()), service)
    if service.alternative.is_new:  # it has no riders today, so its own stand in
        shares, by_segment, after = part.shares[mode], part.trips, before
    else:
        shares, by_segment = _shares_today(study, rows)[part.group][mode], part.trips_today
    for segment, trips in by_segment.items():
        tally.offered[segment, mode] += over_riders(before * service.frequency, shares, trips)
        tally.hours[segment, mode] += over_riders(
            after * service.frequency * (before > 0), shares, trips
        )


@by_block
def _shares_today(study: Study, rows: slice) -> list[dict[int, Array]]:
    """Of the modes that run a service, by group."""
    choices = runnable(study, Scenario())
    return [
        {
            m: part.shares[m].copy()
            for m, mode in enumerate(choices.alternatives)
            if mode.runs_a_service
        }
        for part in block_shares(study, choices, rows)
    ]


def _riding(choices: ChoiceSet, service: Service) -> tuple[Value, Value]:
    """Minutes in the vehicle today and after. Without any, every rider counts alike."""
    formulas = service.alternative.attributes
    keys = [k for k in choices.definition.attributes_of("in_vehicle_time") if formulas[k].root != 0]
    return (_sum(service.today, keys), _sum(service.attributes, keys)) if keys else (1.0, 1.0)


def _sum(attributes: Mapping[str, Value], keys: list[str]) -> Value:
    return sum((attributes[key] for key in keys[1:]), attributes[keys[0]])


def _paid(
    what: str, keys: list[str], choices: ChoiceSet, part: BlockShares, mode: int, trips: Array
) -> Value:
    service = part.services[mode]
    price = _sum(service.prices, keys)
    if choices.definition.pivot:  # observed trips with no path pay nothing
        price = price * service.available
    formula = weighted_sum([(1.0, Expression(Name(key))) for key in keys])
    return _checked(what, formula, price, service, part.shares[mode], trips)


def _checked(
    what: str, formula: Expression, value: Value, service: Service, shares: Array, trips: Array
) -> Value:
    """Σ value × riders. A blank is refused where the mode runs and someone travels."""
    if trips.ndim == 3:  # draws of a scenario that has passed this check
        return over_riders(value, shares, trips)
    with np.errstate(invalid="ignore"):
        if is_finite(result := total(shares * value, trips)):
            return result
    service.check(what, formula, value, trips > 0)
    return over_riders(value, shares, trips)
