"""What a classical model asks of a table: its columns, and what each one measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..notes import Note, note
from ..tables.codes import suspect_codes
from ..tables.matching import Field
from ..tables.table import Table

Measure: TypeAlias = Literal["minutes", "duration", "money", "distance", "count", "number"]


@dataclass(frozen=True)
class Quantity(Field):
    """A column of numbers. A `duration` is a long time whose model tells hours from minutes."""

    measure: Measure = "number"
    role: str = ""  # as headings propose it
    modes: tuple[str, ...] = ()  # whose it may be; "" for a heading that names no mode
    signed: bool = False
    shared: bool = False  # one value may stand for every row


@dataclass(frozen=True)
class Form:
    fields: Sequence[Field]
    needs: Callable[[Mapping[str, str]], Sequence[str]] = lambda _: ()  # given these columns
    path: tuple[str, ...] = ()  # the first of these that it has is blank where transit has no path
    gaps: tuple[str, ...] = ()  # the model deals with a blank in these


def measured(columns: Mapping[str, str], fields: Sequence[Field]) -> list[str]:
    """The headings that are read as numbers."""
    return [columns[f.key] for f in fields if isinstance(f, Quantity) and f.key in columns]


def code_notes(table: Table, headings: Sequence[str]) -> list[Note]:
    """A note on each number that is used though it looks like a code for a missing one."""
    notes = []
    for heading in headings:
        values = table.numbers(heading)
        notes += [
            note(
                "number_like_code",
                heading=heading,
                number=code,
                rows=table.rows_named(values == code),
            )
            for code, _ in suspect_codes(values)
            if np.isfinite(code)
        ]
    return notes
