"""Matching a table's headings to the columns that a model needs."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from ..errors import InputError, listed
from .table import Table, slug

Columns: TypeAlias = dict[str, str]  # field key to heading

_SYNONYMS = {
    "rail": "train trains railway railways",
    "bus": "coach buses",
    "car": "auto automobile highway cars vehicles veh autos",
    "transit": "pt public",
    "trips": "trip passengers passenger pax riders ridership demand volume travellers travelers count flow",
    "time": "times duration tt",
    "cost": "costs fare fares price prices",
    "distance": "dist length",
    "difference": "diff delta",
    "origin": "orig from otaz",
    "destination": "dest dtaz",
    "zone": "taz zones",
    "households": "household hh hhs",
}
_CANONICAL = {word: meaning for meaning, words in _SYNONYMS.items() for word in words.split()}
_FILLERS = "by of the in a per daily day travel journey transport average avg number dummy flag is"
_UNITS = "min mins minutes h hr hrs hours mm km miles rs inr usd eur pct"
_IGNORED = frozenset(f"{_FILLERS} {_UNITS}".split())


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    phrases: tuple[str, ...] = ()  # other ways to say it
    required: bool = True
    _: KW_ONLY
    named_by: Callable[[str], bool] | None = None  # whether a heading says it in other words


def meaning(heading: str) -> frozenset[str]:
    """The words of a heading that count, whatever their order, case, units or synonyms."""
    words = slug(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading), units=False).split("_")
    return frozenset(_CANONICAL.get(w, w) for w in words if w not in _IGNORED) or frozenset(words)


def match_columns(
    table: Table, fields: Sequence[Field], stated: Mapping[str, str] | None = None
) -> Columns:
    """A heading for each field that has exactly one likely column. What the user stated wins."""
    keys = [field.key for field in fields]
    if unknown := [key for key in stated or {} if key not in keys]:
        raise InputError(
            f"'{unknown[0]}' is not a column that is read here. Use one of: {listed(keys, 30)}."
        )
    columns = {key: table.heading(heading) for key, heading in (stated or {}).items()}
    for reading in (slug, meaning):
        read = {heading: reading(heading) for heading in table.columns}
        for field in fields:
            for phrase in (field.key, field.label, *field.phrases):
                found = [
                    h
                    for h, words in read.items()
                    if words == reading(phrase) and h not in columns.values()
                ]
                if len(found) == 1:
                    columns.setdefault(field.key, found[0])
    for field in (field for field in fields if field.named_by):
        for heading in filter(field.named_by, table.columns):
            if heading not in columns.values():
                columns.setdefault(field.key, heading)
    return columns


def require_columns(table: Table, fields: Sequence[Field], columns: Columns) -> None:
    if missing := [field for field in fields if field.required and field.key not in columns]:
        raise InputError(
            f"{table.name}: no single column was recognised as {listed(f.label.lower() for f in missing)}. "
            f"Its columns are {listed(map(repr, table.columns), 20)}. Match them by hand.",
            hint=f'on the command line: --column {missing[0].key}="Its heading"',
        )


def has_columns(table: Table, fields: Sequence[Field]) -> bool:
    columns = match_columns(table, fields)
    return all(field.key in columns for field in fields if field.required)
