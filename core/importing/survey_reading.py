"""What is known of a survey so far. Each step of the reading adds to it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import listed
from ..study.expressions import column_formula
from ..study.recoding import recoded
from ..tables.table import Table
from .headings import Meaning, read_heading, unglued, words_of
from .interview import Interview
from .vocabulary import COSTS, NO, TIMES, UNITS, YES

SAMPLE = 6_000  # rows that are enough to judge a shape or a sign, but never to look for gaps
QUALITIES = (*TIMES, "frequency", *COSTS, "transfers", "other")
RIDING = ("ride", "total_time")


@dataclass
class Part:
    """One column, as one mode reads it."""

    heading: str
    mode: str
    role: str
    name: str  # the heading without its mode, which the same column of other modes shares
    unit: str = ""
    picked: bool = False
    total: bool = False
    values: Array = field(default_factory=lambda: np.empty(0))  # by choice, in the file's unit

    @property
    def factor(self) -> float:
        return UNITS.get(self.unit, 1.0)

    @property
    def formula(self) -> str:
        column, factor = column_formula(self.heading), self.factor
        if factor == 1:
            return column
        return f"{column} * {factor:.10g}" if factor > 1 else f"{column} / {1 / factor:.10g}"


@dataclass
class Reading:
    table: Table
    interview: Interview
    files: dict[str, bytes]
    layout: dict[str, Any] = field(default_factory=dict)  # the study's `markets`
    codes: dict[str, str] = field(default_factory=dict)  # each mode's label, and its code
    mode_of: dict[str, tuple[str, Meaning, str]] = field(default_factory=dict)  # wide, by heading
    rows: dict[str, Array] = field(
        default_factory=dict
    )  # long: each choice's row for a mode, or -1
    ids: list[str] = field(default_factory=list)
    chosen: Array | None = None  # the mode's place in `codes`, or -1
    parts: list[Part] = field(default_factory=list)
    strangers: list[Part] = field(default_factory=list)  # they differ by mode, and have no role
    weight: str | None = None
    available: dict[str, Array] = field(default_factory=dict)
    rules: dict[str, list[str]] = field(default_factory=dict)  # the same, as formulas
    filters: list[str] = field(default_factory=list)
    left_out: Array = field(default_factory=lambda: np.zeros(0, bool))

    @property
    def size(self) -> int:
        return len(self.ids) if self.rows else len(self.table)

    @property
    def constants(self) -> bool:
        return self.interview.answers.get("constants", "yes").casefold() != "no"

    @cached_property
    def head(self) -> Table:
        return self.table.take(np.arange(min(SAMPLE, len(self.table))))

    @cached_property
    def meanings(self) -> dict[str, Meaning]:
        """What each heading proposes as a whole, or what she says it is."""
        return {
            heading: Meaning(pick.role, pick.unit)
            if (pick := self.interview.pick(heading))
            else read_heading(unglued(heading))
            for heading in self.table.columns
        }

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """The different cells at the top of each column."""
        return {h: [x for x in self.head.codes(h)[1] if x] for h in self.table.columns}

    def picked(self, *roles: str) -> list[str]:
        return [h for h in self.table.columns if (p := self.interview.pick(h)) and p.role in roles]

    def free(self) -> list[str]:
        """The columns whose fate is not settled."""
        return [h for h in self.meanings if h not in self.interview.columns]

    def of(self, mode: str, *roles: str) -> list[Part]:
        return [part for part in self.parts if part.mode == mode and part.role in roles]

    def by_choice(self, values: Array, mode: str | None = None) -> Array:
        """A column on a mode's rows; with no mode, on any one row of each choice."""
        if not self.rows:
            return values
        rows = self.rows[mode] if mode else np.max(list(self.rows.values()), axis=0)
        return np.where(rows >= 0, values[rows], np.nan)

    def chose(self, mode: str) -> Array:
        if self.chosen is None:
            return np.zeros(self.size, bool)
        return np.asarray(self.chosen == list(self.codes).index(mode))

    def live(self, mode: str) -> Array:
        return np.asarray(self.available[mode] & ~self.left_out)

    def recode(self, heading: str, changes: dict[str, str]) -> None:
        if changes := {cell: meant for cell, meant in changes.items() if cell != meant}:
            self.layout.setdefault("recode", {}).setdefault(heading, {}).update(changes)
            self.table = recoded(self.table, {heading: changes})

    def leave_out(self, choices: Array, why: str, keep: str = "") -> None:
        """`keep` is a filter that does the same, and is shorter than a list of rows."""
        if not (new := choices & ~self.left_out).any():
            return
        self.left_out |= new
        self.interview.note(f"{new.sum():,} of {self.size:,} choices are left out: {why}.")
        if keep:
            self.filters.append(keep)
        else:
            names = np.array(self.ids, object) if self.rows else self.table.lines
            self.layout.setdefault("leave_out", []).extend(map(str, names[new]))

    def restrict(self, mode: str, where: Array, rule: str) -> None:
        self.available[mode] = self.available[mode] & where
        if rule not in self.rules.setdefault(mode, []):
            self.rules[mode].append(rule)


def plain(label: str) -> str:
    return " ".join(words_of(label)) or label


def yes_or_no(labels: list[str]) -> dict[str, str] | None:
    """Each cell as 1 or 0, if all are ways to say yes or no."""
    if len(labels) > 8:
        return None
    said = {
        x: "1" if plain(x) in YES.split() else "0" if plain(x) in NO.split() else "" for x in labels
    }
    signed = any(x.startswith("-") for x in labels)
    return None if signed or "" in said.values() or {"0", "1", "2"} <= set(labels) else said


def headings(parts: list[Part]) -> list[str]:
    return list(dict.fromkeys(part.heading for part in parts))


def quoted(parts: list[Part]) -> str:
    return listed(map(repr, headings(parts)))
