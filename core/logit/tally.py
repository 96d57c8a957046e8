"""What a block of markets adds to a scenario's totals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Value, is_plainly
from ..study.expressions import Expression, Name, weighted_sum
from ..study.policies import Aspect
from ..study.study import Study
from .baseline import kept_trips, operated_shares
from .benefit import Welfare, benefit, welfare
from .blocks import by_block
from .choice_set import ChoiceSet
from .runnable import unchanged_choices
from .service import Service
from .shares import BlockShares, block_shares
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
    rider_minutes: Array  # Σ riders × riding time before any policy
    service_km: Array  # Σ w·f, with w the baseline's rider-minutes: a stand-in for vehicle-km
    service_hours: Array  # Σ w·f × riding after ÷ before: a stand-in for vehicle-hours
    # (segments,)
    new_trips: Array
    unserved: Array
    benefit: Array
    minutes: Array
    variety: Array
    variety_minutes: Array
    left_out: Array
    road_time: Array  # M: the worth of private trips' riding on the road; in the base year alone

    @classmethod
    def zero(cls, segments: int, modes: int, draws: tuple[int, ...] = ()) -> "Tally":
        return cls(*np.zeros((8, segments, modes, *draws)), *np.zeros((8, segments, *draws)))

    def of_draw(self, draw: int) -> "Tally":
        return Tally(*(sums[..., draw] for sums in vars(self).values()))

    def beyond(self, do_minimum: "Tally") -> "Tally":
        """With its benefit and new trips measured from the do-minimum, and not the reference."""
        names = ("new_trips", "benefit", "minutes")
        return replace(self, **{k: getattr(self, k) - getattr(do_minimum, k) for k in names})

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + getattr(other, name) for name, mine in vars(self).items()))


class Block(NamedTuple):
    """One block's sums, and what a comparison with it needs."""

    tally: Tally
    held: set[tuple[str, str]]  # mode and attribute, where a change was held at zero
    welfare: list[Welfare]  # by group; kept for a baseline alone


@by_block
def baseline_block(baseline: Study, rows: slice) -> Block:
    """The sums of a study as it stands."""
    return tally_block(baseline, unchanged_choices(baseline), rows, None)


def tally_block(study: Study, choices: ChoiceSet, rows: slice, baseline: Study | None) -> Block:
    """The sums under these choices, with benefit measured from the baseline, if there is one."""
    definition, alternatives = study.definition, choices.alternatives
    draws = study.markets.shape_of(rows)[:-2]
    block = Block(Tally.zero(len(definition.segments) or 1, len(alternatives), draws), set(), [])
    compared = baseline_block(baseline, rows) if baseline else block
    tally, splits = block.tally, splits_variety(choices)
    if not splits and any(mode.is_new and not mode.committed for mode in alternatives):
        tally.variety[:] = tally.variety_minutes[:] = np.nan
    for part in block_shares(study, choices, rows, baseline, variety=splits):
        after = welfare(choices, part)
        if baseline is None:
            block.welfare.append(after)
            if definition.appraisal.relief and definition.congestion and not study.future:
                _add_road_time(tally, choices, part, after.money)
        _add_travellers(tally, part, compared.welfare[part.group], after, choices.new_trips)
        for mode in range(len(alternatives)):
            _add_mode(block, choices, part, mode)
            if baseline and changes_supply(choices, mode):
                _add_supply(tally, choices, part, mode, baseline, rows)
    return block


def splits_variety(choices: ChoiceSet) -> bool:
    """Whether the scheme has new modes, each like another, so that their variety can be told apart."""
    new = [mode for mode in choices.alternatives if mode.is_new and not mode.committed]
    return bool(new) and all(mode.family != mode.key for mode in new)


def changes_supply(choices: ChoiceSet, place: int) -> bool:
    """Whether a mode's vehicles, or the hours that it pays for, may differ from the baseline's."""
    mode, changed = choices.alternatives[place], choices.changed[place]
    if not (changed and mode.runs_a_service):
        return False
    vehicles = Aspect.FREQUENCY in changed or Aspect.AVAILABILITY in changed
    return vehicles or mode.stated.operating_cost is not None


def _add_travellers(
    tally: Tally, part: BlockShares, before: Welfare, after: Welfare, new_trips: Value
) -> None:
    stranded = part.logsum == -np.inf
    for segment, trips in part.baseline_trips.items():
        tally.unserved[segment] += total(trips * stranded) if stranded.any() else 0
        if part.trips is not part.baseline_trips:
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
    needs_km = (
        alternative.kind == "private" or alternative.health or (by_rider and alternative.co2e)
    )
    distance = alternative.distance if needs_km else None
    needed = fares or tolls or distance or alternative.touched or alternative.runs_a_service
    service = part.services[mode] if needed else None
    length = distance(service.actual) if distance and service else 0.0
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
        if by_rider and alternative.co2e != 0:  # what emits nothing needs no distance
            tally.co2e[at] += np.nan if alternative.co2e is None else km * alternative.co2e / 1000
        if alternative.runs_a_service:
            tally.rider_minutes[at] += over_riders(riding, shares, trips)
        for key, held in service.held.items() if service else ():
            if held.any() and np.any(held & (shares * trips > 0)):
                block.held.add((alternative.label, key))


def _add_supply(
    tally: Tally, choices: ChoiceSet, part: BlockShares, mode: int, baseline: Study, rows: slice
) -> None:
    service = part.services[mode]
    before, after = _riding(choices, service)
    if service.alternative.is_new:  # it has no riders in the baseline, so its own stand in
        shares, by_segment, after = part.shares[mode], part.trips, before
    else:
        shares, by_segment = (
            operated_shares(baseline.today, rows)[part.group][mode],
            part.baseline_trips,
        )
        if baseline.future:  # service is measured against the base year's riders
            today = kept_trips(baseline.today, rows)
            by_segment = {segment: part.part * today[segment] for segment in by_segment}
    for segment, trips in by_segment.items():
        tally.service_km[segment, mode] += over_riders(before * service.frequency, shares, trips)
        tally.service_hours[segment, mode] += over_riders(
            after * service.frequency * (before > 0), shares, trips
        )


def _add_road_time(tally: Tally, choices: ChoiceSet, part: BlockShares, money: Value) -> None:
    """The riding time of private trips on the road, in money at their own value of it."""
    for (mode, key), slope in choices.slopes.items():
        is_riding = choices.definition.attributes[key].kind == "in_vehicle_time"
        if is_riding and choices.alternatives[mode].kind == "private":
            service = part.services[mode]
            worth = slope(service.scope) * service.attributes[key] * service.on_road / money
            for segment, trips in part.trips.items():
                unpriced = total(np.isnan(money) * part.shares[mode], trips) > 0
                found = over_riders(worth, part.shares[mode], trips)
                tally.road_time[segment] += np.where(unpriced, np.nan, found)


def _riding(choices: ChoiceSet, service: Service) -> tuple[Value, Value]:
    """Minutes in the vehicle before the policies and after. Without any, every rider counts alike."""
    formulas = service.alternative.attributes
    keys = [k for k in choices.definition.attributes_of("in_vehicle_time") if formulas[k].root != 0]
    return (_sum(service.before, keys), _sum(service.actual.own, keys)) if keys else (1.0, 1.0)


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
