"""An assumption: a value that an answer rests on, and how to put another in its place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..errors import InputError
from ..words import figure, rounded, with_unit
from .anchors import carried
from .schema import Definition, Scenario


@dataclass(frozen=True)
class Assumption:
    name: str  # as `--assume` and a link give it
    label: str
    unit: str  # "%" for a fraction, "×" for a factor on what the study states, money, or none
    value: float
    likely: tuple[float, float]
    limits: tuple[float, float]  # of a challenge, and of the search for a switching value
    source: str
    ours: bool  # we gave it, and she has not
    # What must be worked out again: the bill alone, the trips too, or today's constants as well.
    moves: Literal["bill", "trips", "constants"] = "trips"
    in_study: Callable[[Definition, float], Definition] = field(
        default=lambda definition, _: definition, compare=False, repr=False
    )
    in_scenario: Callable[[Scenario, float], Scenario] = field(
        default=lambda scenario, _: scenario, compare=False, repr=False
    )

    def words(self, value: float, digits: int = 3) -> str:
        if self.unit == "×":
            return f"×{figure(value, digits)}"
        shown = rounded(value * (100 if self.unit == "%" else 1), digits)
        return with_unit(shown, self.unit, most=digits)

    @property
    def likely_words(self) -> str:
        return " to ".join(map(self.words, self.likely))

    def allows(self, value: float) -> bool:
        return self.limits[0] <= value <= self.limits[1]

    def checked(self, value: float) -> float:
        if not self.allows(value):
            low, high = self.limits
            raise InputError(f"{self.name} cannot be {value:g}. Give from {low:g} to {high:g}.")
        return value


class Challenge(NamedTuple):
    """Other values, tried on a study without changing it."""

    tried: Sequence[tuple[Assumption, float]]
    before: Definition
    after: Definition

    def restated(self, scenario: Scenario) -> Scenario:
        """The scenario under these values. Its new modes move with the constants."""
        for assumption, value in self.tried:
            scenario = assumption.in_scenario(scenario, value)
        return carried({"": scenario}, self.before, self.after)[""]
