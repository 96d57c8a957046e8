"""The matrices in one file: a long table, a square table, or OMX. Rows are origins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed
from ..tables.matching import match_columns
from ..tables.table import Table
from .ends import find_ends, row_kinds
from .zones import DESTINATION, ORIGIN, in_order, positions


@dataclass(frozen=True, eq=False)
class Matrices:
    file: str
    labels: list[str]
    names: list[str]
    read: Callable[[str, type[np.floating]], Array]  # a fresh array, in the order of `labels`
    how: str = ""
    title: str = ""  # what formulas call the file, if not by its name
    ends: tuple[str, str] | None = None  # a long table's origin and destination columns
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names for its matrices
    extremes: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # of a matrix's type
    notes: tuple[str, ...] = ()  # what was worked out from the values

    @property
    def stem(self) -> str:
        """The first part of `file.matrix`."""
        return self.title or _stem(self.file)

    def aligned(self, name: str, zones: Sequence[str], dtype: type[np.floating]) -> Array:
        """In the order of `zones`, and blank for those that this file lacks."""
        values, places = self.read(name, dtype), positions(zones, self.labels)
        if np.array_equal(places, np.arange(len(self.labels))):
            return values
        values = values[np.ix_(places, places)]
        values[places < 0] = np.nan
        values[:, places < 0] = np.nan
        return values

    def trips_outside(self, name: str, zones: Sequence[str]) -> float:
        """A matrix's total over the pairs that have an end outside `zones`."""
        outside = positions(self.labels, zones) < 0
        return (
            float(np.nansum(self.read(name, np.float32)[outside[:, None] | outside]))
            if outside.any()
            else 0.0
        )


def matrices_in(
    table: Table, name: str | None = None, origin: str | None = None, destination: str | None = None
) -> Matrices:
    """`name` is what formulas call the table, which otherwise goes by its file's name."""
    stated = {
        key: heading
        for key, heading in (("origin", origin), ("destination", destination))
        if heading
    }
    columns = match_columns(table, [ORIGIN, DESTINATION], stated)
    if len(columns) == 2:
        return _long(table, columns["origin"], columns["destination"], name)
    corner, *headings = table.columns
    headings = [
        heading for heading in headings if heading.lower() not in ("total", "sum", "grand total")
    ]
    rows = table.labels(corner).tolist()
    if (positions(headings, rows) >= 0).sum() >= max(1, min(len(rows), len(headings)) / 2):
        table.ids(corner)  # refuses #REF! as a zone
        return _square(table, rows, headings, name or _stem(table.name))
    if ends := find_ends(table, {key: columns[key] for key in stated}):
        note = (
            f"{table.name}: '{ends[0]}' was read as the origin and '{ends[1]}' as the destination."
        )
        return _long(table, *ends, name, (note,))
    raise InputError(
        f"{table.name} is not laid out as a matrix. It needs columns headed origin and destination, or "
        "the same zone ids across the top and down the side. Its columns are "
        f"{listed(map(repr, table.columns))}."
    )


def _stem(file: str) -> str:
    return PurePosixPath(file.removesuffix(".gz")).stem


def _long(
    table: Table, origin: str, destination: str, title: str | None, notes: tuple[str, ...] = ()
) -> Matrices:
    ends = [table.ids(heading) for heading in (origin, destination)]
    for heading, (index, found) in zip((origin, destination), ends, strict=True):
        if "" in found:
            raise InputError(
                f"{table.name}: '{heading}' is blank in "
                f"{table.rows_named(index == found.index(''))}. Give its zone."
            )
    labels = _union(table, ends[0][1], ends[1][1])
    starts, stops = (positions(found, labels)[index] for index, found in ends)
    cells = starts * len(labels) + stops
    twice = np.bincount(cells)[cells] > 1
    kinds = row_kinds(table, cells, (origin, destination)) if twice.any() else []
    if kinds is None:
        raise InputError(
            f"{table.name}: pairs repeat in {table.rows_named(twice)}. Keep one row for each "
            "origin and destination."
        )
    headings = [h for h in table.columns if h not in (origin, destination, *kinds)]
    parts: dict[str, tuple[str, Array | slice]] = {h: (h, slice(None)) for h in headings}
    aliases = {}
    if kinds:
        parts, groups = {}, _rows_by_kind(table, kinds)
        for kind, rows in groups.items():
            for heading in headings:
                parts[f"{kind} {heading}"] = heading, rows
                aliases[kind if len(headings) == 1 else f"{kind}.{heading}"] = f"{kind} {heading}"
        notes += (
            f"{table.name} has a row for each {listed(map(repr, kinds))}, which gives the matrices "
            f"{listed(map(repr, parts))}.",
        )

    def read(name: str, dtype: type[np.floating]) -> Array:
        heading, rows = parts[name]
        values = np.full((len(labels), len(labels)), np.nan, dtype)
        with np.errstate(over="ignore"):
            values.reshape(-1)[cells[rows]] = table.numbers(heading)[rows]
        return values

    absent = 0 if kinds else len(labels) ** 2 - len(table)
    how = [table.reading, *([f"{absent:,} pairs have no row."] if absent else []), *notes]
    return Matrices(
        table.name,
        labels,
        list(parts),
        read,
        " ".join(how),
        title or "",
        (origin, destination),
        aliases,
        notes=notes,
    )


def _rows_by_kind(table: Table, kinds: list[str]) -> dict[str, Array]:
    groups = {"": np.arange(len(table))}
    for heading in kinds:
        index, labels = table.ids(heading)
        groups = {
            f"{kind} {heading + ' ' if label.isdigit() else ''}{label}".strip(): part
            for kind, rows in groups.items()
            for place, label in enumerate(labels)
            if len(part := rows[index[rows] == place])
        }
        limits.check_count(table.name, len(groups), limits.COLUMNS, "matrices")
    return groups


def _square(table: Table, rows: list[str], headings: list[str], name: str) -> Matrices:
    if (
        len(set(rows)) < len(rows)
        or "" in rows
        or any(heading.endswith(" [first]") for heading in headings)
    ):
        raise InputError(
            f"{table.name}: a zone id is blank or repeated. Give each row and column its own."
        )
    labels = _union(table, rows, headings)

    def read(_: str, dtype: type[np.floating]) -> Array:
        values = np.full((len(labels), len(labels)), np.nan, dtype)
        down = positions(rows, labels)
        with np.errstate(over="ignore"):
            for heading, across in zip(headings, positions(headings, labels), strict=True):
                values[down, across] = table.numbers(heading)
        return values

    return Matrices(
        table.name,
        labels,
        [name],
        read,
        f"{table.reading} It is the matrix '{name}', with origins down the side.",
        name,
    )


def _union(table: Table, origins: list[str], destinations: list[str]) -> list[str]:
    limits.check_count(table.name, max(len(origins), len(destinations)), limits.ZONES, "zones")
    others = (
        label
        for label, place in zip(destinations, positions(destinations, origins), strict=True)
        if place < 0
    )
    labels = in_order([*origins, *others])
    limits.check_count(table.name, len(labels), limits.ZONES, "zones")
    return labels
