"""Level of service: a mode's attributes after policies and traffic, and where it is available."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from ..arrays import Array, Value, both, is_plainly
from ..study.expressions import Expression
from ..study.markets import Markets
from ..study.policies import LevelOfService, Policy
from ..study.schema import Definition
from ..study.study import Study
from .choice_set import Alternative, ChoiceSet, Group
from .scope import MarketScope


@dataclass(frozen=True)
class Service:
    """One mode as the travellers in a block of markets meet it."""

    alternative: Alternative
    attributes: Mapping[str, Value]  # as the traveller meets them
    available: Array | bool
    scope: MarketScope  # for terms: an attribute hides a column of its name
    held: Mapping[str, Array]  # where a change would have taken an attribute below zero
    before: Mapping[str, Value]  # the attributes before any policy
    prices: Mapping[str, Value]  # the attributes after their own changes, so without a charge
    actual: MarketScope  # for distances and hours: `scope`, with the ride as long as it really is
    charge: Value = 0.0  # a rider's part of it
    frequency: Value = 1.0  # a factor; 0 where the mode is closed
    reach: Value = 1.0  # the share of each market that can use it, where it is available
    on_road: Array | bool = True  # the markets that load and feel the congested road

    def check(
        self, what: str, formula: Expression, value: Value, used: Array | bool, at: str = ""
    ) -> None:
        """Refuse a value that is not a number where the mode runs and someone travels."""
        if (bad := ~np.isfinite(value) & self.available & used).any():
            behind = [f for key, f in self.alternative.attributes.items() if formula.reads(key)]
            self.scope.refuse(f"{what}, for {self.alternative.label},", bad, [*behind, formula], at)


class Services(Sequence[Service]):
    """Each mode's service to one group, worked out when first needed. Most modes' never are."""

    def __init__(
        self, study: Study, choices: ChoiceSet, group: Group, rows: slice, made: dict[int, Service]
    ) -> None:
        self._markets, self._choices, self._group, self._rows = study.markets, choices, group, rows
        self._made = made

    def __len__(self) -> int:
        return len(self._choices.alternatives)

    def __getitem__(self, mode: Any) -> Any:
        choices, group = self._choices, self._group
        if (service := self._made.get(mode)) is None:
            service = self._made[mode] = service_of(
                choices, choices.alternatives[mode], self._markets, self._rows, group.values
            )
        return service if group.allowed[mode] else replace(service, available=False, held={})


def services_by_group(study: Study, choices: ChoiceSet, rows: slice) -> Iterator[Services]:
    """Each group's services. Neighbours that differ only in the modes allowed share the work."""
    values, made = None, dict[int, Service]()
    for group in choices.groups:
        if group.values != values:
            values, made = group.values, {}
        yield Services(study, choices, group, rows, made)


def services_to(study: Study, choices: ChoiceSet, group: Group, rows: slice) -> list[Service]:
    """Every mode's service to one group."""
    return list(Services(study, choices, group, rows, {}))


def service_of(
    choices: ChoiceSet,
    alternative: Alternative,
    markets: Markets,
    rows: slice,
    values: Mapping[str, float | str],
) -> Service:
    """One mode's service, to a group with these `values`.

    Policies on attributes come first and are held at zero, and the fare at its cap. Availability
    reads the result. The other policies follow, then traffic, and last how the ride feels.
    """
    definition = choices.definition
    line = markets.along(alternative.line, rows) if alternative.line else {}
    given = MarketScope(markets, rows).worked_out(values)
    given |= {f"line.{name}": part for name, part in line.items()}

    def scope(attributes: Mapping[str, Value], columns_first: bool = True) -> MarketScope:
        own = {**given, **attributes}
        return MarketScope(markets, rows, alternative.source, own, columns_first)

    data = scope({})
    before = {key: formula(data) for key, formula in alternative.attributes.items()}
    # From the attributes as they were: a scenario's new time must not conjure up a path.
    served = markets.served(alternative.source, alternative.attributes, before, rows)
    reach: Value = choices.drawn.get(f"reach.{alternative.key}", alternative.reach)
    if line:
        near = line["reach"] > 0
        served = near if served is None else served & near
        reach = np.where(near, line["reach"] * reach, 1)
    available: Array | bool = True if served is None else served

    level, later = LevelOfService(before, alternative.in_traffic), []
    for policy in alternative.policies:
        if policy.touches(definition).isdisjoint(before):
            later.append(policy)
        else:
            level = _applied(policy, level, definition, scope(level.attributes), available)
    prices, held = _held_at_zero(definition, alternative, before, level.attributes)
    prices = _held_to_cap(definition, prices, level.fare_cap)
    level, data = level._replace(attributes=prices), scope(prices)
    if alternative.available is not None:
        available = _available(alternative, alternative.available, data, available, before)
    for limit in alternative.limits:
        available = both(available, data.inside(limit, available))
    for policy in later:
        level = _applied(policy, level, definition, data, available)

    riding, on_road = _traffic(choices, alternative, level, data, available)
    charge = level.charge / alternative.occupancy
    actual = _as_met(choices, alternative, level, riding, charge)
    met = _as_felt(definition, actual, level.protected)
    return Service(
        alternative,
        met,
        both(available, level.open > 0),
        scope(met, columns_first=False),
        held,
        before,
        prices,
        scope(actual, columns_first=False),
        charge,
        level.frequency * level.open,
        reach,
        on_road,
    )


def _applied(
    policy: Policy,
    level: LevelOfService,
    definition: Definition,
    scope: MarketScope,
    served: Array | bool,
) -> LevelOfService:
    """The level of service after a policy, in the markets that it is limited to."""
    after = policy.apply(level, definition)
    if not policy.change.limited:
        return after
    inside = scope.inside(policy.change, served)

    def within(new: Value, old: Value) -> Value:
        if new is old:
            return old
        return np.where(inside, new, old).astype(scope.markets.dtype, copy=False)

    attributes = {key: within(after.attributes[key], old) for key, old in level.attributes.items()}
    return LevelOfService(attributes, *map(within, after[1:], level[1:]))


def _held_at_zero(
    definition: Definition,
    alternative: Alternative,
    before: Mapping[str, Value],
    after: Mapping[str, Value],
) -> tuple[Mapping[str, Value], dict[str, Array]]:
    """The attributes with no time or cost taken below zero, and where each would have been."""
    raised, held = dict(after), {}
    for key in after.keys() & alternative.touched:
        if definition.attributes[key].kind != "other" and np.any(after[key] < 0):
            floor = np.minimum(before[key], 0)  # a subsidy that was there before stays
            held[key] = np.asarray(after[key] < floor)
            value = np.maximum(after[key], floor)
            raised[key] = value if value.ndim else float(value)
    return raised, held


def _held_to_cap(
    definition: Definition, prices: Mapping[str, Value], cap: Value
) -> Mapping[str, Value]:
    """The attributes with the whole fare no more than the cap. Its parts fall in proportion."""
    if is_plainly(cap, inf):
        return prices
    fares = definition.costs_paid_to("operator")
    whole = sum(prices[key] for key in fares)
    with np.errstate(all="ignore"):
        kept = np.where(whole > cap, np.divide(cap, whole), 1)
    factor = kept if kept.ndim else float(kept)
    return {**prices, **{key: prices[key] * factor for key in fares}}


def _traffic(
    choices: ChoiceSet,
    alternative: Alternative,
    level: LevelOfService,
    scope: MarketScope,
    available: Array | bool,
) -> tuple[Value, Array | bool]:
    """The factor on riding time, and the markets that are on the congested road."""
    road = choices.definition.congestion
    factor = choices.riding_factor(alternative.in_traffic, level.in_traffic)
    if road and road.limited and (alternative.kind == "private" or not is_plainly(factor, 1)):
        on_road = scope.inside(road, available)
        return np.where(on_road, factor, 1).astype(scope.markets.dtype, copy=False), on_road
    return factor, True


def _as_met(
    choices: ChoiceSet,
    alternative: Alternative,
    level: LevelOfService,
    riding: Value,
    charge: Value,
) -> dict[str, Value]:
    """Waiting ÷ frequency; riding × the traffic factor; the first cost + a rider's charge."""
    definition, met = choices.definition, dict(level.attributes)
    if not is_plainly(level.frequency, 1):
        met |= {key: met[key] / level.frequency for key in definition.attributes_of("waiting_time")}
    if not is_plainly(riding, 1):
        met |= {key: met[key] * riding for key in definition.attributes_of("in_vehicle_time")}
    if not is_plainly(charge, 0):
        costs = definition.attributes_of("cost")
        first = next((key for key in costs if choices.reads(alternative, key)), costs[0])
        met[first] = met[first] + charge
    return met


def _as_felt(
    definition: Definition, actual: Mapping[str, Value], protected: Value
) -> Mapping[str, Value]:
    """Riding × (1 − `protected_ease` × the share of the way that is protected)."""
    if is_plainly(protected, 0):
        return actual
    riding = definition.attributes_of("in_vehicle_time")
    factor = 1 - definition.assumptions.protected_ease * protected
    return {**actual, **{key: actual[key] * factor for key in riding}}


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
