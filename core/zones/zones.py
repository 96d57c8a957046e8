"""Zones, which are known by their labels and never by their position."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed
from ..tables.matching import Field, match_columns
from ..tables.table import Table

ZONE = Field("zone", "Zone", ("zone id", "id", "zone no", "no", "geoid", "tract", "zone name"))
ORIGIN = Field(
    "origin", "Origin", ("origin zone", "origin id", "o", "i", "from zone no", "o zone", "from id")
)
DESTINATION = Field(
    "destination",
    "Destination",
    (
        "to",
        "to zone",
        "destination zone",
        "destination id",
        "d",
        "j",
        "to zone no",
        "d zone",
        "to id",
    ),
)

Boundaries: TypeAlias = dict[
    str, list[Array]
]  # each zone's rings; a hole winds against its outline


@dataclass(frozen=True, eq=False)
class Zones:
    labels: list[str]  # in natural order, whatever the table's
    table: Table | None = None
    rows: Array | None = None  # each zone's row in the table, or -1

    def __post_init__(self) -> None:
        limits.check_count("The region", len(self.labels), limits.ZONES, "zones")

    def __len__(self) -> int:
        return len(self.labels)

    def numbers(self, name: str) -> Array:
        if self.table is None or self.rows is None:
            raise InputError(f"There is no zone table to read '{name}' from. Add one.")
        return np.where(self.rows >= 0, self.table.numbers(name)[self.rows], 0)

    def amounts(self, name: str) -> Array:
        """From a column in which every zone needs a number."""
        if self.table is not None:
            self.table.amounts(name)
        return self.numbers(name)

    def mask(self, labels: Sequence[str]) -> Array:
        places = positions(labels, self.labels)
        if (places < 0).any():
            raise InputError(
                f"There is no zone {listed(np.array(labels)[places < 0])}. The zones are "
                f"{listed(self.labels)}."
            )
        return np.isin(np.arange(len(self)), places)


def in_order(labels: Iterable[str]) -> list[str]:
    """Zone 9 before zone 10."""

    def key(label: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label), label

    return sorted(set(labels), key=key)


def positions(labels: Sequence[str], among: Sequence[str]) -> Array:
    """Where each label stands, or -1. A spreadsheet's 7 is another file's 007, if nothing else is."""

    def loose(label: str) -> str:
        return label.casefold().lstrip("0")

    exact = {label: place for place, label in enumerate(among)}
    near = {loose(label): place for place, label in enumerate(among)}
    if len(near) < len(among) or len({*map(loose, labels)}) < len({*labels}):
        near = {}
    return np.array(
        [exact.get(label, near.get(loose(label), -1)) for label in labels], dtype=np.int64
    )


def zones_in(table: Table, heading: str | None = None) -> Zones:
    columns = match_columns(table, [ZONE, ORIGIN, DESTINATION])
    # A table of trips from one origin, as in a textbook, describes its destinations.
    textbook = (
        heading is None and "zone" not in columns and {"origin", "destination"} <= columns.keys()
    )
    heading = heading or columns.get("destination" if textbook else "zone", table.columns[0])
    index, labels = table.codes(heading)
    if "" in labels:
        raise InputError(
            f"{table.name}: '{heading}' is blank in {table.rows_named(index == labels.index(''))}. "
            "Give every zone its id."
        )
    if (twice := np.bincount(index)[index] > 1).any():
        raise InputError(
            f"{table.name}: zones repeat in '{heading}' ({table.rows_named(twice)}). Keep one row "
            "for each zone."
        )
    ordered = in_order([*labels, *(table.labels(columns["origin"]) if textbook else ())])
    row = {label: place for place, label in enumerate(labels)}
    return Zones(ordered, table, np.array([row.get(label, -1) for label in ordered]))
