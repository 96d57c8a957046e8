"""Variables: a file's columns and matrices, as every shape hands them to the one pipeline."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..errors import listed
from ..study.expressions import column_formula
from ..study.schema import ModeKind
from ..tables.codes import suspect_codes
from .interview import Interview
from .lexer import Hint, plain
from .roles import UNITS

EACH = "*"  # the mode of a column that has a row for each mode
V = TypeVar("V", bound="Variable")


@dataclass(eq=False)
class Variable(ABC):
    """One column or matrix. A shape gives the first five fields, and the pipeline the rest."""

    heading: str  # as it is shown and picked
    hint: Hint
    name: str  # the heading without its mode, which its family shares
    mode: str = ""  # none where it is of all modes together
    source: object = None  # the file or sheet that holds it
    role: str = ""
    unit: str = ""
    picked: bool = False  # she said what it is
    why: str = ""  # how it is converted, or why it is not used
    is_stranger: bool = False  # it holds numbers, and nothing says what they are
    lent_to: list[str] = field(default_factory=list)  # further modes that it serves
    per: float = 1.0  # the hours that a count of departures covers

    @abstractmethod
    def sample(self, mode: str = "") -> Array:
        """Its numbers at the records that the file's other variables are sampled at.

        With a mode, only at that mode's records. NaN is a blank, or a mode that is not there.
        """

    def peak(self, mode: str) -> float:
        """The most that it holds for a mode. NaN if it is blank there throughout."""
        values = self.sample(mode)
        return float(np.nanmax(values)) if np.isfinite(values).any() else np.nan

    @cached_property
    def real(self) -> Array:
        """A sample without blanks, or codes for a missing value."""
        values = self.sample()
        values = values[np.isfinite(values)]
        return values[~np.isin(values, [code for code, _ in suspect_codes(values)])]

    @property
    def examples(self) -> list[str]:
        """A few of its values, to know it by."""
        return [f"{value:,.6g}" for value in dict.fromkeys(self.real[:200].tolist())][:4]

    @property
    def typical(self) -> float:
        above = self.real[self.real > 0]
        return float(np.median(above)) if above.size else 0.0

    @property
    def span(self) -> str:
        return f"{self.real.min():,.6g} to {self.real.max():,.6g}" if self.real.size else "blank"

    @property
    def evidence(self) -> str:
        return f"'{self.heading}' runs from {self.span}." if self.real.size else ""

    @property
    def factor(self) -> float:
        return (UNITS[self.unit].factor if self.unit else 1.0) / self.per

    @property
    def formula(self) -> str:
        """Its values in minutes, km or whole money."""
        column, factor = column_formula(self.heading), self.factor
        if factor == 1:
            return column
        return f"{column} * {factor:.10g}" if factor > 1 else f"{column} / {1 / factor:.10g}"

    def serves(self, mode: str) -> bool:
        return mode == self.mode or mode in self.lent_to or (self.mode == EACH and mode != "")

    def drop(self, why: str) -> None:
        self.role, self.why, self.is_stranger = "", why, False


@dataclass
class Mode:
    label: str  # as it is shown
    kind: ModeKind | None = None
    codes: list[str] = field(default_factory=list)  # the labels in her file that stand for it
    trips: float | None = None
    typed: dict[str, float] = field(default_factory=dict)  # by role: what she gave in its place


@dataclass
class Reading:
    """What is known of her files so far. A shape begins it, and each stage adds to it."""

    interview: Interview
    roles: Sequence[str] = ()  # that a mode's variable may have in this shape
    common_roles: Sequence[str] = ()  # that belong to no mode
    of_pairs: bool = False  # its records are pairs of zones, as a network model writes them
    variables: list[Variable] = field(default_factory=list)
    modes: dict[str, Mode] = field(default_factory=dict)  # by the name that answers use

    def having(self, *roles: str, mode: str | None = None) -> list[Variable]:
        return among(self.variables, *roles, mode=mode)

    def modes_having(self, *roles: str) -> list[str]:
        named = modes_of(self.variables, *roles)
        return list(self.modes) if EACH in named else named

    @property
    def strangers(self) -> list[Variable]:
        return [own for own in self.variables if own.is_stranger and not own.role]

    def mode_named(self, name: str) -> str | None:
        """The mode that she means by its name or its label, in any case."""
        names = ((key, own) for key, mode in self.modes.items() for own in (key, mode.label))
        return next((key for key, own in names if plain(own) == plain(name)), None)


def among(variables: Iterable[V], *roles: str, mode: str | None = None) -> list[V]:
    """The variables in these roles: of one mode, of none with "", or of any."""
    return [own for own in variables if own.role in roles and (mode is None or own.serves(mode))]


def modes_of(variables: Iterable[Variable], *roles: str) -> list[str]:
    found = (mode for own in among(variables, *roles) for mode in (own.mode, *own.lent_to))
    return [mode for mode in dict.fromkeys(found) if mode]


def headings(variables: Iterable[Variable]) -> list[str]:
    return list(dict.fromkeys(own.heading for own in variables))


def quoted(variables: Iterable[Variable], most: int = 6) -> str:
    return listed(map(repr, headings(variables)), most)


def families(variables: Iterable[Variable]) -> dict[str, list[Variable]]:
    """By name: the columns that are one quantity for several modes."""
    found: dict[str, list[Variable]] = {}
    for own in variables:
        found.setdefault(own.name, []).append(own)
    return found
