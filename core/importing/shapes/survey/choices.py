"""A survey's choices: who chose what, who had which mode, and who is left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import InputError
from ....study.recoding import recoded
from ....study.vocabulary import kind_of
from ....tables.durations import written_minutes
from ....tables.numbers import readings
from ....tables.table import AmbiguousNumbers, Table
from ...interview import Interview
from ...lexer import Hint, read_heading, unglued
from ...roles import SERVICE
from ...variables import EACH, Reading, Variable

SAMPLE = 6_000  # rows that are enough to judge a shape or a sign, but never to look for gaps
LEAVE_OUT = {"leave_out": "Leave those travellers out"}
QUALITIES = (*SERVICE, "transfers", "other")


@dataclass
class Choices:
    table: Table
    reading: Reading
    layout: dict[str, Any]  # the study's `markets`
    codes: dict[str, str] = field(default_factory=dict)  # by mode: what stands for it in the file
    rows: dict[str, Array] = field(
        default_factory=dict
    )  # long: each choice's row for a mode, or -1
    ids: list[str] = field(default_factory=list)
    chosen: Array | None = None  # the mode's place in `codes`, or -1
    weight: str | None = None
    available: dict[str, Array] = field(default_factory=dict)
    rules: dict[str, list[str]] = field(default_factory=dict)  # the same, as formulas
    filters: list[str] = field(default_factory=list)
    left_out: Array = field(default_factory=lambda: np.zeros(0, bool))
    _values: dict[str, dict[str, Array]] = field(default_factory=dict)  # by heading and mode
    _sampled: Array | None = None
    _numbers: dict[str, tuple[Array, list[str]]] = field(default_factory=dict)

    @property
    def interview(self) -> Interview:
        return self.reading.interview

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
    def words(self) -> dict[str, list[str]]:
        """Each heading's words. The names of modes among the cells help to take them apart."""
        named = (own for own in self.labels.values() if len(own) < 40 and any(map(kind_of, own)))
        return unglued(self.table.columns, [label for own in named for label in own])

    @cached_property
    def hints(self) -> dict[str, Hint]:
        """What each heading proposes as a whole, or what she says it is."""
        return {
            heading: Hint((pick.role,), pick.unit)
            if (pick := self.interview.pick(heading))
            else read_heading(heading, words)
            for heading, words in self.words.items()
        }

    @cached_property
    def labels(self) -> dict[str, list[str]]:
        """The different cells at the top of each column."""
        return {h: [x for x in self.head.codes(h)[1] if x] for h in self.table.columns}

    def picked(self, *roles: str) -> list[str]:
        return [h for h in self.table.columns if (p := self.interview.pick(h)) and p.role in roles]

    def free(self) -> list[str]:
        """The columns whose fate is not settled."""
        taken = {*self.interview.columns, *(own.heading for own in self.reading.variables)}
        return [heading for heading in self.hints if heading not in taken]

    def parts(self, *roles: str, mode: str | None = None) -> list["Part"]:
        """The columns in these roles, as each mode or one mode reads them."""
        return [
            Part(own, name, self)
            for own in self.reading.having(*roles)
            for name in ([mode] if mode else self.codes)
            if own.serves(name) and (own.mode != EACH or not np.isnan(own.peak(name)))
        ]

    def numbers(self, heading: str) -> tuple[Array, list[str]]:
        if heading not in self._numbers:
            self._numbers[heading] = numbers_in(self.table, heading)
        return self._numbers[heading]

    def values(self, heading: str, mode: str) -> Array:
        """A column's numbers by choice, as a mode reads them."""
        known = self._values.setdefault(heading, {})
        if mode not in known:
            known[mode] = self.by_choice(self.numbers(heading)[0], mode or None)
        return known[mode]

    def sampled(self) -> Array:
        if self._sampled is None or not self._sampled.size:
            kept = np.flatnonzero(~self.left_out)
            self._sampled = kept[:: -(-len(kept) // SAMPLE) or 1].copy()
        return self._sampled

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

    def recode(self, heading: str, changes: Mapping[str, str]) -> None:
        if changes := {cell: meant for cell, meant in changes.items() if cell != meant}:
            self.layout.setdefault("recode", {}).setdefault(heading, {}).update(changes)
            self.table = recoded(self.table, {heading: changes})
            self._numbers.pop(heading, None)
            self._values.pop(heading, None)

    def leave_out(self, choices: Array, why: str, keep: str = "") -> None:
        """`keep` is a filter that does the same, and is shorter than a list of rows."""
        if not (new := choices & ~self.left_out).any():
            return
        self.left_out |= new
        self._sampled = None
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


@dataclass(eq=False)
class SurveyColumn(Variable):
    """Its records are the choices; in a long table, those of each mode in turn."""

    choices: Choices = field(kw_only=True, repr=False)

    def values(self, mode: str) -> Array:
        return self.choices.values(self.heading, mode)

    def sample(self, mode: str = "") -> Array:
        choices, rows = self.choices, self.choices.sampled()
        if not mode and self.mode == EACH:
            return np.concatenate([self.sample(own) for own in choices.codes])
        if (mode := mode or self.mode) not in choices.codes:
            return self.values("")[rows]
        if choices.rows:
            at = choices.rows[mode][rows]
            values = np.where(at >= 0, choices.numbers(self.heading)[0][at], np.nan)
        else:
            values = self.values(mode)[rows]
        return np.where(choices.available[mode][rows], values, np.nan)

    def peak(self, mode: str) -> float:
        """Of all its rows, since a rare mode may have none in the sample."""
        if (sampled := super().peak(mode)) > 0:
            return sampled
        return float(np.fmax.reduce(self.values(mode)[self.choices.live(mode)], initial=np.nan))

    @property
    def examples(self) -> list[str]:
        return self.choices.labels[self.heading][:4]


class Part(NamedTuple):
    """One column, as one mode reads it."""

    variable: Variable
    mode: str
    choices: Choices

    @property
    def heading(self) -> str:
        return self.variable.heading

    @property
    def role(self) -> str:
        return self.variable.role

    @property
    def values(self) -> Array:
        """By choice, in the file's unit."""
        return self.choices.values(self.heading, self.mode)


def numbers_in(table: Table, heading: str) -> tuple[Array, list[str]]:
    """A column's numbers, and the cells of text that are NaN among them."""
    try:
        return table.numbers(heading), []
    except AmbiguousNumbers:
        raise
    except InputError:
        labels = table.codes(heading)[1]
        text = [x for x in labels if readings(x) == (None, None) and written_minutes(x) is None]
        return recoded(table, {heading: dict.fromkeys(text, "")}).numbers(heading), text
