"""One mode as a block of markets meets it: its attributes after the changes, and where it runs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np

from ..arrays import Array, Value, both, is_plainly
from ..errors import BadMarkets, InputError
from ..study.expressions import Expression, Name, parse
from ..study.markets import Markets
from ..study.schema import Change, Limit
from .choice_set import Alternative, ChoiceSet


@dataclass(frozen=True)
class MarketScope:
    """The scope of a formula: what its names mean in a block of markets."""

    markets: Markets
    rows: slice
    mode: str | None = None
    own: Mapping[str, Value] = field(default_factory=dict)  # attributes and segment values
    columns_first: bool = True

    def number(self, name: Name) -> Value:
        if name.kind == "line":
            return self.own[f"line.{name.text}"]
        own = name.kind == "bare" and name.text in self.own
        if own and not (self.columns_first and self.markets.has(name)):
            return self.own[name.text]
        return self.markets.number(name, self.mode, self.rows)

    def text_is(self, name: Name, text: str) -> Value:
        if not self.markets.has(name):
            raise InputError(f"'{name.text}' is a number, so it cannot be matched to \"{text}\".")
        return self.markets.text_is(name, text, self.mode, self.rows)

    def everywhere(self, value: Value) -> Array:
        return np.broadcast_to(value, self.markets.shape_of(self.rows))

    def where(self, mask: Array) -> str:
        return self.markets.describe(self.everywhere(mask), self.rows, self.mode)

    def reject(self, message: str, bad: Array, at: str = "") -> NoReturn:
        markets = (self.rows.start or 0) + np.flatnonzero(self.everywhere(bad))
        raise BadMarkets(message, markets, at=at)

    def refuse(
        self, what: str, bad: Array, formulas: Iterable[Expression], at: str = ""
    ) -> NoReturn:
        """Name the blank column behind a missing number, or else the arithmetic."""
        for name in (name for formula in formulas for name in formula.names):
            if self.markets.has(name):
                try:
                    blank = bad & ~np.isfinite(self.markets.number(name, self.mode, self.rows))
                except InputError:  # a column of text
                    blank = bad & np.isnan(self.markets.text_is(name, " x", self.mode, self.rows))
                if blank.any():
                    self.reject(
                        f"{what} needs '{name.text}', which has no value in {self.where(blank)}. "
                        "Fill the cells, or leave those travellers out.",
                        blank,
                        at,
                    )
        self.reject(
            f"{what} cannot be worked out in {self.where(bad)}: it divides by zero, overflows, or "
            "takes a root or logarithm of too little. Guard the formula, as in max(x, 0.1).",
            bad,
            at,
        )


@dataclass(frozen=True)
class Service:
    """A mode's level of service."""

    alternative: Alternative
    attributes: Mapping[str, Value]  # as the traveller meets them
    available: Array | bool
    scope: MarketScope  # for terms: an attribute hides a column of its name
    held: Mapping[str, Array]  # where a change would have taken an attribute below zero
    today: Mapping[str, Value]  # the attributes before any change
    prices: Mapping[str, Value]  # the attributes after their own changes, so without a charge
    charge: Value = 0.0  # a rider's part of it
    frequency: Value = 1.0  # against today's; 0 where the mode is closed
    reach: Value = 1.0  # the share of each market that can use it, where it is available
    on_road: Array | bool = True  # the markets that load and feel the congested road

    def check(
        self, what: str, formula: Expression, value: Value, used: Array | bool, at: str = ""
    ) -> None:
        """Refuse a value that is not a number where the mode runs and someone travels."""
        if (bad := ~np.isfinite(value) & self.available & used).any():
            behind = [f for key, f in self.alternative.attributes.items() if formula.reads(key)]
            self.scope.refuse(f"{what}, for {self.alternative.label},", bad, [*behind, formula], at)


def service_of(
    choices: ChoiceSet,
    alternative: Alternative,
    markets: Markets,
    rows: slice,
    values: Mapping[str, Value],
) -> Service:
    """Attribute changes come first, held at zero; then the policies."""
    definition = choices.definition
    line = markets.along(alternative.line, rows) if alternative.line else {}
    values = {**values, **{f"line.{name}": part for name, part in line.items()}}
    data = MarketScope(markets, rows, alternative.source, values)
    before = {key: formula(data) for key, formula in alternative.attributes.items()}
    # From the attributes as they were: a scenario's new time must not conjure up a path.
    served = markets.served(alternative.source, alternative.attributes, before, rows)
    reach: Value = alternative.reach
    if line:
        near = line["reach"] > 0
        served, reach = (
            near if served is None else served & near,
            np.where(near, line["reach"] * reach, 1),
        )
    after = dict(before)
    for change in alternative.changes:
        if change.attribute is None:
            continue
        value = _changed(after[change.attribute], change)
        if change.limited:
            inside = _inside(change, replace(data, own={**values, **after}), served)
            value = np.where(inside, value, after[change.attribute]).astype(
                markets.dtype, copy=False
            )
        after[change.attribute] = value
    held = {}
    for key in {change.attribute for change in alternative.changes if change.attribute}:
        if definition.attributes[key].kind != "other" and np.any(after[key] < 0):
            floor = np.minimum(before[key], 0)  # a subsidy that was there before stays
            held[key] = np.asarray(after[key] < floor)
            raised = np.maximum(after[key], floor)
            after[key] = raised if raised.ndim else float(raised)
    own = {**values, **after}
    available: Array | bool = True if served is None else served
    if alternative.available is not None:
        available = _available(
            alternative, alternative.available, replace(data, own=own), available, before
        )
    for limit in alternative.limits:
        available = both(available, _inside(limit, replace(data, own=own), available))
    scope = MarketScope(markets, rows, alternative.source, own, False)
    service = Service(alternative, after, available, scope, held, before, after, reach=reach)
    if definition.congestion or any(c.attribute is None for c in alternative.changes):
        return _with_policies(choices, service, replace(data, own=own))
    return service


def _with_policies(choices: ChoiceSet, service: Service, data: MarketScope) -> Service:
    """Waiting ÷ frequency; riding × the traffic factor; the first cost + charge ÷ occupancy."""
    definition, alternative = choices.definition, service.alternative

    def where(limit: Limit, inside: Value, outside: Value) -> Value:
        if not limit.limited:
            return inside
        met = _inside(limit, data, service.available)
        return np.where(met, inside, outside).astype(data.markets.dtype, copy=False)

    frequency: Value = 1.0
    charge: Value = 0.0
    in_traffic: Value = alternative.in_traffic
    is_open: Value = 1.0
    for change in alternative.changes:
        if change.frequency is not None:
            frequency = frequency * where(change, change.frequency, 1.0)
        elif change.charge is not None:
            charge = charge + where(change, change.charge / alternative.occupancy, 0.0)
        elif change.in_traffic is not None:
            in_traffic = where(change, change.in_traffic, in_traffic)
        elif change.closed:
            is_open = where(change, 0.0, is_open)
    met = dict(service.attributes)
    if not is_plainly(frequency, 1):
        met |= {key: met[key] / frequency for key in definition.attributes_of("waiting_time")}
    on_road: Array | bool = True
    if road := definition.congestion:
        factor = choices.riding_factor(alternative.in_traffic, in_traffic)
        if road.limited and (alternative.kind == "private" or not is_plainly(factor, 1)):
            on_road = _inside(road, data, service.available)
            factor = np.where(on_road, factor, 1).astype(data.markets.dtype, copy=False)
        if not is_plainly(factor, 1):
            met |= {key: met[key] * factor for key in definition.attributes_of("in_vehicle_time")}
    if not is_plainly(charge, 0):
        costs = definition.attributes_of("cost")
        first = next((key for key in costs if choices.reads(alternative, key)), costs[0])
        met[first] = met[first] + charge
    return replace(
        service,
        attributes=met,
        available=both(service.available, is_open > 0),
        scope=replace(service.scope, own={**service.scope.own, **met}),
        charge=charge,
        frequency=frequency * is_open,
        on_road=on_road,
    )


def _changed(value: Value, change: Change) -> Value:
    if change.multiply is not None:
        return value * change.multiply
    return value + change.add if change.add is not None else change.set or 0.0


def _inside(limit: Limit, scope: MarketScope, served: Array | bool | None) -> Array:
    inside = np.ones(1, bool)
    if limit.origins or limit.destinations:
        inside = scope.markets.between(limit.origins, limit.destinations, scope.rows)
    if limit.where is not None:
        formula = parse(limit.where)
        met = formula(scope)
        if (unknown := np.isnan(met) & inside & (True if served is None else served)).any():
            scope.refuse(f"The condition '{limit.where}'", unknown, [formula])
        inside = inside & (met != 0)
    return inside


def _available(
    alternative: Alternative,
    rule: Expression,
    scope: MarketScope,
    served: Array | bool,
    before: Mapping[str, Value],
) -> Array | bool:
    value = rule(scope)
    if np.any(unknown := both(np.isnan(value), served)):
        # Wide tables leave a mode's times blank where it does not run; any other blank is a gap.
        for attribute in before.values():
            unknown = unknown & ~np.isnan(attribute)
        if np.any(unknown):
            scope.refuse("it", np.asarray(unknown), [rule], f"modes.{alternative.key}.available")
    return both(served, np.abs(value) > 0)
