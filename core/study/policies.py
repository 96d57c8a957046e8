"""Policies: what each kind of change in a scenario does to a mode.

A `Change` is how a file writes one, and `policy_of` gives its behaviour.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import inf, prod
from operator import itemgetter
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from .. import words
from ..arrays import Array, Value
from ..errors import suggestion
from .lever import LARGEST, Lever, ModeFacts, PolicyControl, round_up, step_for
from .schema import AnyMode, Change, Definition, Scenario
from .vocabulary import mode_family

_OFF_THE_ROAD = ("rail", "metro", "cableway", "ferry", "air")  # families of modes


class Aspect(Enum):
    """What can change about a mode, besides its attributes."""

    FREQUENCY = auto()
    CHARGE = auto()
    LANE = auto()  # how much of its route is in traffic
    COMFORT = auto()  # how long its ride feels
    FLEET = auto()  # what its vehicles emit and cost to run
    AVAILABILITY = auto()
    ROAD_TIME = auto()  # through congestion, which no policy sets


Touched: TypeAlias = frozenset[Aspect | str]  # aspects, and the keys of attributes


class LevelOfService(NamedTuple):
    """All that a policy can change about one mode, in each market of a block."""

    attributes: Mapping[str, Value]
    in_traffic: Value = 0.0  # the share of its route
    frequency: Value = 1.0  # a factor
    charge: Value = 0.0  # on each vehicle trip
    open: Value = 1.0  # 0 where it is closed
    fare_cap: Value = inf
    protected: Value = 0.0  # the share of the way
    electric: Value = 0.0  # the share of the fleet


@dataclass(frozen=True)
class Policy(ABC):
    """One change to one mode. It acts as if everywhere: the engine keeps it to its place or group."""

    key: ClassVar[str]  # the field of `Change` that asks for it
    change: Change

    @abstractmethod
    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        """The level of service after it."""

    @abstractmethod
    def describe(self, definition: Definition, mode: AnyMode) -> str:
        """The words that follow the mode's name, such as "fare −50%"."""

    @abstractmethod
    def touches(self, definition: Definition) -> Touched:
        """All that `apply` may alter. The engine does not work out again what nothing touches."""

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        """Its lever for this mode, if it has one. Sliders, goals and packages follow from that."""
        return None

    @property
    def subject(self) -> tuple[str, ...]:
        """What it sets. Two policies with the same subject move the same lever."""
        return self.change.mode, self.key

    @property
    def cuts_service(self) -> bool:
        """Whether fewer vehicles run."""
        return False

    def needs_works(self, definition: Definition) -> bool:
        """Whether it may improve a trip by means that the engine puts no cost on."""
        return False

    def fault(self, definition: Definition) -> str | None:
        """Why this study cannot take it, with the remedy."""
        return None


class AttributeChange(Policy):
    """A time, a cost or another attribute: set, multiplied or added to."""

    key = "attribute"

    @property
    def attribute(self) -> str:
        return self.change.attribute or ""

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        change, value = self.change, level.attributes[self.attribute]
        if change.multiply is not None:
            value = value * change.multiply
        elif change.add is not None:
            value = value + change.add
        else:
            value = change.set or 0.0
        return level._replace(attributes={**level.attributes, self.attribute: value})

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        change, attribute = self.change, definition.attributes[self.attribute]
        unit = definition.unit_of(attribute.kind)
        if change.multiply is not None:
            effect = _percent(change.multiply - 1, sign=True)
        elif change.add is not None:
            effect = words.with_unit(change.add, unit, sign=True)
        else:
            effect = f"set to {words.with_unit(change.set or 0, unit)}"
        is_fare = mode.operator and definition.costs_paid_to("operator") == [self.attribute]
        name = "fare" if is_fare else attribute.title(self.attribute).lower()
        on_foot = family_of(change.mode, mode) == "walk" and attribute.kind == "in_vehicle_time"
        return f"{'time' if on_foot else name} {effect}"

    def touches(self, definition: Definition) -> Touched:
        return frozenset({self.attribute})

    @property
    def subject(self) -> tuple[str, ...]:
        return *super().subject, self.attribute

    def needs_works(self, definition: Definition) -> bool:
        change, kind = self.change, definition.attributes[self.attribute].kind
        longer = kind != "other" and ((change.multiply or 0) >= 1 or (change.add or 0) > 0)
        return kind != "cost" and not longer

    def fault(self, definition: Definition) -> str | None:
        if self.attribute in definition.attributes:
            return None
        hint = suggestion(self.attribute, definition.attributes)
        return f"there is no attribute '{self.attribute}'. {hint}"


class Frequency(Policy):
    """More or fewer vehicles. Waiting is divided by the factor, and vehicle-km multiplied."""

    key = "frequency"

    @property
    def factor(self) -> float:
        return self.change.frequency or 1.0

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        return level._replace(frequency=level.frequency * self.factor)

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        return f"frequency {_percent(self.factor - 1, sign=True)}"

    def touches(self, definition: Definition) -> Touched:
        return frozenset({Aspect.FREQUENCY} if self.factor != 1 else ())

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        if mode.kind != "public" or "waiting_time" not in mode.has:
            return None
        control = PolicyControl(
            mode=mode.key,
            name=cls.key,
            priced=True,
            scales_service=True,
            package_range=(-50, 200),
            at_zero=1,
            per_unit=0.01,
            combined=prod,
        )
        wait = f"today's wait {words.figure(mode.typical['waiting_time'][0], 2)} min"
        lever = mode.lever("Frequency", control, -75, 200, 1, "%", least=-99, most=9900)
        return replace(lever, relative=True, caption="against its plan" if mode.is_new else wait)

    @property
    def cuts_service(self) -> bool:
        return self.factor < 1


class Charge(Policy):
    """Money on each vehicle trip, paid to the public. A negative one is a reward."""

    key = "charge"

    @property
    def amount(self) -> float:
        return self.change.charge or 0.0

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        return level._replace(charge=level.charge + self.amount)

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        amount = words.with_unit(abs(self.amount), definition.currency)
        return f"{'reward' if self.amount < 0 else 'charge'} of {amount}"

    def touches(self, definition: Definition) -> Touched:
        return frozenset({Aspect.CHARGE} if self.amount else ())

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        driven = mode.kind == "private" or (mode.kind is None and "cost" in mode.has)
        if not (driven and "cost" in mode.typical):
            return None
        high = round_up(2 * mode.occupancy * sum(map(abs, mode.typical["cost"])) or 10)
        control = PolicyControl(
            mode=mode.key, name=cls.key, priced=True, package_range=(0, high), suits_a_cordon=True
        )
        lever = mode.lever("Charge", control, 0, high, step_for(high), mode.definition.currency)
        return replace(lever, least=-LARGEST, caption="a toll, each vehicle trip")

    def fault(self, definition: Definition) -> str | None:
        if definition.attributes_of("cost"):
            return None
        return "the study has no cost to add it to. Add an attribute of kind 'cost'."


class Parking(Charge):
    """The price of a vehicle's stay, paid to the public. The trips there and back share it."""

    key = "parking"

    @property
    def amount(self) -> float:
        return self.change.parking or 0.0

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        a_trip = self.amount / definition.assumptions.trips_a_stay
        return level._replace(charge=level.charge + a_trip)

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        price = words.with_unit(self.amount, definition.currency)
        return f"parking charge of {price} a stay"

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        if mode.family == "taxi" or (toll := Charge.lever(mode)) is None:
            return None
        # A package leaves it alone: for all trips, it is the charge by another name.
        control = PolicyControl(mode=mode.key, name=cls.key, priced=True, suits_a_cordon=True)
        high = round_up(mode.definition.assumptions.trips_a_stay * toll.high)
        lever = mode.lever("Parking charge", control, 0, high, step_for(high), toll.unit)
        return replace(lever, main=False, caption="a stay, on top of today's")


class FareCap(Policy):
    """The most that one trip's whole fare can be, whatever else changes it."""

    key = "fare_cap"

    @property
    def cap(self) -> float:
        return self.change.fare_cap or 0.0

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        return level._replace(fare_cap=_plain(np.minimum(level.fare_cap, self.cap)))

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        return f"fare capped at {words.with_unit(self.cap, definition.currency)} a trip"

    def touches(self, definition: Definition) -> Touched:
        return frozenset(definition.costs_paid_to("operator"))

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        least, most = mode.fares
        if mode.kind != "public" or most <= max(least, 0):
            return None
        top, currency = round_up(1.01 * most), mode.definition.currency
        control = PolicyControl(mode=mode.key, name=cls.key, priced=True, combined=min, today=top)
        lever = mode.lever("Fare cap", control, 0, top, step_for(top), currency)
        return replace(lever, main=False, caption=f"on one trip; {lever.words(top)} is no cap")

    def fault(self, definition: Definition) -> str | None:
        if self.touches(definition):
            return None
        return "the study has no fare to cap. Add a cost that is paid to the operator."


class OwnLane(Policy):
    """A lane of its own, stated as the share of the route that stays in traffic."""

    key = "in_traffic"

    @property
    def in_traffic(self) -> float:
        return self.change.in_traffic or 0.0

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        return level._replace(in_traffic=self.in_traffic)

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        return f"in its own lane for {_percent(1 - self.in_traffic)} of its route"

    def touches(self, definition: Definition) -> Touched:
        return frozenset({Aspect.LANE})

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        on_the_road = mode.in_traffic and mode.family not in _OFF_THE_ROAD
        if not (mode.definition.congestion and mode.kind == "public" and on_the_road):
            return None
        control = PolicyControl(
            mode=mode.key,
            name=cls.key,
            at_zero=1,
            per_unit=-0.01,
            combined=itemgetter(-1),
            today=round(100 * (1 - mode.in_traffic), 10),
        )
        lever = mode.lever("Own lane", control, 0, 100, 1, "%", most=100)
        return replace(lever, main=False, caption="of the route")

    def needs_works(self, definition: Definition) -> bool:
        return self.in_traffic < 1


class ProtectedRoutes(Policy):
    """Cycle routes apart from traffic. The ride feels shorter, and is as long as it was."""

    key = "protected"

    @property
    def share(self) -> float:
        return self.change.protected or 0.0

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        return level._replace(protected=_plain(np.maximum(level.protected, self.share)))

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        return f"routes protected for {_percent(self.share)} of the way"

    def touches(self, definition: Definition) -> Touched:
        return frozenset({Aspect.COMFORT} if self.share else ())

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        if mode.family != "bike" or mode.is_new or "in_vehicle_time" not in mode.has:
            return None
        control = PolicyControl(mode=mode.key, name=cls.key, per_unit=0.01, combined=max)
        lever = mode.lever("Protected routes", control, 0, 100, 1, "%", most=100)
        return replace(lever, caption="of the way")

    def needs_works(self, definition: Definition) -> bool:
        return self.share > 0

    def fault(self, definition: Definition) -> str | None:
        if definition.attributes_of("in_vehicle_time"):
            return None
        return "the study has no riding time to ease. Add an attribute of kind 'in_vehicle_time'."


class ElectricFleet(Policy):
    """A share of today's vehicles replaced by electric ones. It moves no trips."""

    key = "electric"

    @property
    def share(self) -> float:
        return self.change.electric or 0.0

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        return level._replace(electric=_plain(np.maximum(level.electric, self.share)))

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        return f"fleet {_percent(self.share)} electric"

    def touches(self, definition: Definition) -> Touched:
        return frozenset({Aspect.FLEET} if self.share else ())

    @classmethod
    def lever(cls, mode: ModeFacts) -> Lever[PolicyControl] | None:
        unnamed = mode.family in (None, "transit")
        is_bus = mode.in_traffic > 0 if unnamed else mode.family in ("bus", "minibus")
        if not (mode.kind == "public" and is_bus and mode.emits) or mode.is_new:
            return None
        control = PolicyControl(
            mode=mode.key, name=cls.key, per_unit=0.01, combined=max, can_be_limited=False
        )
        lever = mode.lever("Electric vehicles", control, 0, 100, 1, "%", most=100)
        return replace(lever, main=False, caption="of the fleet")

    def needs_works(self, definition: Definition) -> bool:
        return self.share > 0

    def fault(self, definition: Definition) -> str | None:
        if not self.change.limited:
            return None
        return "it is a share of the whole fleet, so it has no place or group. Remove that limit."


class Closure(Policy):
    """The mode no longer runs."""

    key = "closed"

    def apply(self, level: LevelOfService, definition: Definition) -> LevelOfService:
        return level._replace(open=0.0)

    def describe(self, definition: Definition, mode: AnyMode) -> str:
        return "closed"

    def touches(self, definition: Definition) -> Touched:
        return frozenset({Aspect.AVAILABILITY})

    @property
    def cuts_service(self) -> bool:
        return True


POLICIES: tuple[type[Policy], ...] = (
    AttributeChange,
    Frequency,
    Charge,
    Parking,
    FareCap,
    OwnLane,
    ProtectedRoutes,
    ElectricFleet,
    Closure,
)


def policy_of(change: Change) -> Policy:
    """The policy that a change asks for."""
    return next(kind(change) for kind in POLICIES if change.states(kind.key))


def measures(scenario: Scenario) -> list[tuple[Change, ...]]:
    """Its changes, each alone, but for a parking charge in a place and the one on its trips back."""
    found: list[tuple[Change, ...]] = []
    for change in scenario.changes:
        there = change.but(origins=None, destinations=change.origins)
        leaves = change.origins and {*change.origins}.isdisjoint(
            change.destinations or change.origins
        )
        if change.parking and leaves and found[-1:] == [(there,)]:
            found[-1] += (change,)
        else:
            found.append((change,))
    return found


def family_of(key: str, mode: AnyMode) -> str | None:
    """What sort of vehicle a mode's label or key names, such as "bus" or "bike"."""
    kind = mode.kind or ("public" if mode.operator else None)
    return mode_family(mode.title(key), kind) or mode_family(key, kind)


def _plain(value: Array) -> Value:
    """One number as a float, which leaves a float32 region in float32."""
    return value if value.ndim else float(value)


def _percent(ratio: float, sign: bool = False) -> str:
    """To three digits, or four where three would make it the whole: −99.97% is not free."""
    percent = 100 * ratio
    rough = words.rounded(percent, 3)
    return words.with_unit(percent if abs(rough) == 100 > abs(percent) else rough, "%", sign)
