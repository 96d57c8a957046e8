"""The matrices in one file: a long table, a square table, or OMX. Rows are origins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed
from ..notes import Note, note
from ..tables.matching import match_columns
from ..tables.table import Table
from .ends import find_ends, row_kinds
from .pairs import Pairs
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
    notes: tuple[Note, ...] = ()  # what was worked out from the values
    # A long table also gives each matrix as a list: origin × zones + destination, and the values.
    cells: Array | None = None
    listed: Callable[[str], tuple[Array, Array]] | None = None
    # One that is worked out, not read, gives its values for any origins and destinations.
    between: Callable[[Array, Array], Array] | None = None

    @property
    def stem(self) -> str:
        """The first part of `file.matrix`."""
        return self.title or _stem(self.file)

    def aligned(
        self, name: str, zones: Sequence[str], dtype: type[np.floating], pairs: Pairs | None = None
    ) -> Array:
        """In the order of `zones`, and blank for those that this file lacks."""
        if pairs is not None and pairs.cells is not None:
            return self._at(name, zones, dtype, pairs.cells)
        values, places = self.read(name, dtype), positions(zones, self.labels)
        if np.array_equal(places, np.arange(len(self.labels))):
            return values
        values = values[np.ix_(places, places)]
        values[places < 0] = np.nan
        values[:, places < 0] = np.nan
        return values

    def _at(self, name: str, zones: Sequence[str], dtype: type[np.floating], cells: Array) -> Array:
        if self.between:
            return self.between(*np.divmod(cells, len(zones))).astype(dtype)
        if self.listed is None:
            return self.aligned(name, zones, dtype).ravel()[cells]
        own, numbers = self.listed(name)
        own, values = self._renumbered(own, zones), np.full(len(cells), np.nan, dtype)
        with np.errstate(over="ignore"):
            values[np.searchsorted(cells, own[own >= 0])] = numbers[own >= 0]
        return values

    def _renumbered(self, cells: Array, zones: Sequence[str]) -> Array:
        """Negative for a pair with an end outside `zones`."""
        places = positions(self.labels, zones)
        origins, destinations = (places[end] for end in np.divmod(cells, len(self.labels)))
        return np.where((origins < 0) | (destinations < 0), -1, origins * len(zones) + destinations)

    def given(self, name: str) -> Array:
        """Its cells, in no order. A long table's leave out the pairs that have no row."""
        if self.listed is None:
            return self.read(name, np.float32).ravel()
        with np.errstate(over="ignore"):
            return self.listed(name)[1].astype(np.float32)

    def trips_outside(self, name: str, zones: Sequence[str]) -> float:
        """A matrix's total over the pairs that have an end outside `zones`."""
        if not (outside := positions(self.labels, zones) < 0).any():
            return 0.0
        if self.listed is not None:
            cells, numbers = self.listed(name)
            return float(np.nansum(numbers[self._renumbered(cells, zones) < 0]))
        return float(np.nansum(self.read(name, np.float32)[outside[:, None] | outside]))


def pairs_given(sources: Sequence[Matrices], zones: Sequence[str]) -> Pairs:
    """The pairs that any file has a value for, so that a short list never becomes a square."""

    def cells(source: Matrices) -> Array | None:
        if source.cells is None or 2 * len(source.cells) > len(zones) ** 2:
            return None
        own = source._renumbered(source.cells, zones)
        return own[own >= 0]

    return Pairs.among(len(zones), (cells(source) for source in sources if not source.between))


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
        found = note("ends_found", file=table.name, origin=ends[0], destination=ends[1])
        return _long(table, *ends, name, (found,))
    raise InputError(
        f"{table.name} is not laid out as a matrix. It needs columns headed origin and destination, or "
        "the same zone ids across the top and down the side. Its columns are "
        f"{listed(map(repr, table.columns))}."
    )


def _stem(file: str) -> str:
    return PurePosixPath(file.removesuffix(".gz")).stem


def _long(
    table: Table, origin: str, destination: str, title: str | None, notes: tuple[Note, ...] = ()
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
    # A count for every cell of the square would dwarf a short list.
    ranks = cells if 8 * len(cells) > len(labels) ** 2 else np.unique(cells, return_inverse=True)[1]
    twice = np.bincount(ranks)[ranks] > 1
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
        notes += (note("rows_by_kind", file=table.name, kinds=kinds, matrices=list(parts)),)

    def as_list(name: str) -> tuple[Array, Array]:
        heading, rows = parts[name]
        return cells[rows], table.numbers(heading)[rows]

    def read(name: str, dtype: type[np.floating]) -> Array:
        own, numbers = as_list(name)
        values = np.full((len(labels), len(labels)), np.nan, dtype)
        with np.errstate(over="ignore"):
            values.reshape(-1)[own] = numbers
        return values

    absent = 0 if kinds else len(labels) ** 2 - len(table)
    how = [table.reading, *([f"{absent:,} pairs have no row."] if absent else []), *notes]
    return Matrices(
        table.name,
        labels,
        list(parts),
        read,
        " ".join(map(str, how)),
        title or "",
        (origin, destination),
        aliases,
        notes=notes,
        cells=cells,
        listed=as_list,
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
