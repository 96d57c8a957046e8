"""The lever: one number that the planner can move, with its range, its limits and its words."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import floor, log10
from typing import Any, Generic, TypeAlias, TypeVar

from ..errors import InputError
from ..words import with_unit
from .schema import Change, Definition, Kind, ModeKind, Scenario

LARGEST = 1e12  # the limit of a lever that has none of its own
Moved = TypeVar("Moved", covariant=True)


@dataclass(frozen=True, kw_only=True)
class Control(ABC):
    """What a lever moves in a scenario: some changes to one mode, seen as a position."""

    mode: str
    name: str  # a policy's key, "fare", or else the kind of its attribute
    priced: bool = False  # the bill knows what it costs the public
    scales_service: bool = False  # so it has a price only where the mode has a running cost
    package_range: tuple[float, float] | None = None  # None: the best package leaves it alone
    # A change holds `at_zero` + `per_unit` × the position.
    at_zero: float = 0.0
    per_unit: float = 1.0

    def value_at(self, position: float) -> float:
        return round(self.at_zero + self.per_unit * position, 14)

    def position_of(self, value: float) -> float:
        return round((value - self.at_zero) / self.per_unit, 10) + 0.0

    def owns(self, change: Change) -> bool:
        """Whether the lever shows this change. One limited to a place or group is no lever's."""
        return change.mode == self.mode and not change.limited and self.reads(change)

    @abstractmethod
    def reads(self, change: Change) -> bool:
        """Whether a change is of the sort that it writes."""

    @abstractmethod
    def position(self, scenario: Scenario) -> float:
        """Where the scenario puts the lever."""

    @abstractmethod
    def changes_at(self, scenario: Scenario, position: float) -> list[dict[str, Any]]:
        """The keys, but for the mode, of each change that puts the lever here."""


@dataclass(frozen=True, kw_only=True)
class PolicyControl(Control):
    """Writes the key of the policy called `name`."""

    combined: Callable[[Sequence[float]], float] = sum  # what several such changes come to
    today: float = 0.0  # the position that needs no change
    suits_a_cordon: bool = False  # so it is offered first for zones picked on the map
    can_be_limited: bool = True  # to a place or group

    def reads(self, change: Change) -> bool:
        return change.states(self.name)

    def position(self, scenario: Scenario) -> float:
        values = [getattr(change, self.name) for change in scenario.changes if self.owns(change)]
        return self.position_of(self.combined(values)) if values else self.today

    def changes_at(self, scenario: Scenario, position: float) -> list[dict[str, Any]]:
        return [] if position == self.today else [{self.name: self.value_at(position)}]


@dataclass(frozen=True)
class Lever(Generic[Moved]):
    """Sliders, goals, packages and response curves all take this, on every page.

    `moves` is what it acts on. A lever that moves a `Control` can be read from a scenario and
    written to one. Any other's position is held by its page.
    """

    key: str
    label: str
    moves: Moved
    base: float
    low: float  # the slider's ends
    high: float
    step: float
    unit: str = ""
    least: float = 0.0  # a typed value may pass the slider's ends, but not these
    most: float = LARGEST
    relative: bool = False  # its position is a change, and is shown with a sign
    main: bool = True  # it stands in plain view, and the others one click below
    group: str = ""  # such as its mode's label
    full_name: str = ""  # where the group and the label do not make one
    caption: str | None = None  # beside the label; None says where its base is
    hint: str = ""

    @property
    def title(self) -> str:
        if self.full_name or not self.group:
            return self.full_name or self.label
        return f"{self.group} {self.label[:1].lower()}{self.label[1:]}"

    def words(self, position: float) -> str:
        return with_unit(position, self.unit, sign=self.relative)

    def refusal(self, position: float) -> str:
        """The reason that it cannot stand here, or nothing if it can."""
        if self.least <= position <= self.most:
            return ""
        if position > self.most:
            return f"The most is {self.words(self.most)}."
        return f"The least is {self.words(self.least)}."

    def checked(self, position: float) -> float:
        if reason := self.refusal(position):
            raise InputError(f"{self.title} cannot be {self.words(position)}. {reason}")
        return position

    def position(self: "ScenarioLever", scenario: Scenario) -> float:
        return self.moves.position(scenario)

    def span(self: "ScenarioLever", scenario: Scenario) -> tuple[float, float]:
        """The slider's ends, stretched to take in a value that was typed."""
        position = self.position(scenario)
        return min(self.low, position), max(self.high, position)

    def is_set_in(self: "ScenarioLever", scenario: Scenario) -> bool:
        return any(map(self.moves.owns, scenario.changes))

    def moved(self: "ScenarioLever", scenario: Scenario, position: float) -> Scenario:
        """The scenario with this lever here. Changes limited to a place or group stay on top."""
        from .validation import validated  # it imports the policies, which import this

        control = self.moves
        keys = control.changes_at(scenario, position)
        mine = [validated(Change, {"mode": control.mode} | own) for own in keys]
        rest = [change for change in scenario.changes if not control.owns(change)]
        at = next((i for i, change in enumerate(rest) if change.limited), len(rest))
        return scenario.but(changes=(*rest[:at], *mine, *rest[at:]))


ScenarioLever: TypeAlias = Lever[Control]


@dataclass(frozen=True)
class ModeFacts:
    """What a policy may ask about a mode, to decide on its lever."""

    definition: Definition
    key: str
    label: str
    kind: ModeKind | None
    family: str | None  # by its name, such as "bus" or "bike"
    is_new: bool
    occupancy: float
    in_traffic: float
    typical: Mapping[Kind, list[float]]  # of the attributes that matter; those that it has first
    has: frozenset[Kind]  # the kinds that are not zero for every rider
    emits: bool
    fares: tuple[float, float]  # the least and the most that a trip pays its operator

    def lever(
        self,
        label: str,
        control: PolicyControl,
        low: float,
        high: float,
        step: float,
        unit: str,
        least: float = 0.0,
        most: float = LARGEST,
    ) -> Lever[PolicyControl]:
        """A policy's lever for this mode, under the key that links hold."""
        key, base = f"{self.key}/+{control.name}", control.today
        return Lever(
            key, label, control, base, low, high, step, unit, least, most, group=self.label
        )


def round_up(value: float) -> float:
    """The next of 1, 1.5, 2, 3, 4, 5, 6, 8 or 10 times a power of ten."""
    power = 10.0 ** floor(log10(value))
    return round(
        next(n for n in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if n * power >= value * (1 - 1e-9)) * power,
        12,
    )


def step_for(span: float) -> float:
    """A round step that gives a slider about a hundred stops."""
    power = 10.0 ** floor(log10(span / 50))
    return round(5 * power if span / power >= 190 else power, 12)
