"""User benefit: the change in logsum over the marginal utility of money, market by market."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ..arrays import Array, Value, is_plainly
from .choice_set import ChoiceSet
from .mixing import Logsums, money_near_zero
from .shares import BlockShares
from .sums import total


@dataclass(frozen=True)
class Welfare:
    """What a block needs from each side of a comparison."""

    logsums: Logsums
    money: Value  # utility of a unit of cost; NaN where that is not one negative number
    minute: Value  # utility of a minute in the vehicle

    @property
    def without_variety(self) -> "Welfare":
        def bare(found: Logsums) -> Logsums:
            assert found.without_variety is not None
            return Logsums(found.without_variety, None, found.for_money and bare(found.for_money))

        return replace(self, logsums=bare(self.logsums))


def welfare(choices: ChoiceSet, split: BlockShares) -> Welfare:
    def slopes(keys: list[str]) -> list[Value]:
        found = {
            # A plain number is the same for every mode that has it; work out the rest for each.
            slope.fixed or (position, key): (position, slope)
            for (position, key), slope in choices.slopes.items()
            if key in keys
        }
        return [
            slope.everywhere if slope.fixed else slope(split.services[position].scope)
            for position, slope in found.values()
        ]

    money: Value = np.nan
    costs = slopes(choices.definition.attributes_of("cost"))
    if costs and not money_near_zero(choices.definition):
        money = _agreed(reduce(np.fmin, costs), reduce(np.fmax, costs))
    # Where modes weigh a minute differently, the first listed mode's minute is the yardstick.
    minute: Value = np.nan
    for slope in slopes(choices.definition.attributes_of("in_vehicle_time")):
        if not np.all(minute < 0):
            minute = np.where(
                minute < 0, minute, np.where((slope < 0) & np.isfinite(slope), slope, np.nan)
            )
    return Welfare(split.logsums, money, minute)


def benefit(
    before: Welfare, after: Welfare, trips: Array, new_trips: Value = 0.0
) -> tuple[Value, Value, Value]:
    """Money, minutes, and the trips left out because they are unserved before or after.

    Benefit = Σ trips × (logsum after − logsum before) ÷ −(∂V/∂cost), in the study's currency;
    with ∂V/∂riding in its place, in minutes. It holds where money's weight is the same for
    every mode, before and after. With new trips, (exp(θ·ΔL) − 1) ÷ θ stands for the change ΔL,
    and `trips` are still today's.
    """
    gain, in_money, served = _gains(before, after, new_trips)
    left_out = 0.0 if served.all() else total(np.where(served, 0, trips))
    plain = total(gain, trips)

    def valued(gain: Array, overall: Value, slope: Value) -> Value:
        if not np.ndim(slope):
            return overall / -float(slope) + 0.0
        if np.shape(slope)[1:] == (1, 1):  # one for each draw
            return overall / -np.ravel(slope) + 0.0
        counted = served & (trips > 0)
        return total(np.divide(gain, -slope, out=np.zeros_like(gain), where=counted), trips) + 0.0

    overall = plain if in_money is gain else total(in_money, trips)
    money = valued(in_money, overall, _agreed(before.money, after.money))
    return money, valued(gain, plain, before.minute), left_out


def benefit_a_trip(before: Welfare, after: Welfare, new_trips: Value) -> Array:
    """What `benefit` adds up: each market's gain in money, minutes and utility, (3, markets...)."""
    gain, in_money, served = _gains(before, after, new_trips)
    money = in_money / -_agreed(before.money, after.money)
    return np.where(served, [money, gain / -before.minute, gain], 0)


def _gains(before: Welfare, after: Welfare, new_trips: Value) -> tuple[Array, Array, Array]:
    """The gain in utility, the same as money weighs it, and where both sides have a mode."""
    with np.errstate(invalid="ignore"):
        gain = after.logsums.whole - before.logsums.whole
    if not (served := np.isfinite(gain)).all():
        np.copyto(gain, 0, where=~served)
    in_money = gain
    if after.logsums.for_money and before.logsums.for_money:
        with np.errstate(invalid="ignore"):
            in_money = np.where(
                served, after.logsums.for_money.whole - before.logsums.for_money.whole, 0
            )
    if not is_plainly(new_trips, 0):
        grown = np.expm1(new_trips * gain) / new_trips
        if in_money is not gain:
            in_money *= np.divide(grown, gain, out=np.ones_like(gain), where=gain != 0)
        gain, in_money = grown, grown if in_money is gain else in_money
    return gain, in_money, served


def _agreed(one: Value, other: Value) -> Value:
    with np.errstate(invalid="ignore"):
        return np.where((np.abs(one - other) <= 1e-6 * np.abs(one)) & (one < 0), one, np.nan)
