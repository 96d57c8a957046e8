"""Sorting a region's files into matrices, a zone table and boundaries."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ....arrays import Array
from ....errors import InputError, listed
from ....formats.matrices import MATRIX_ENDINGS, READABLE_ENDINGS, read_matrices
from ....tables.codes import is_row_number, suspect_codes
from ....tables.table import ErrorCells, Table
from ....zones.matrices import Matrices, matrices_in, pairs_given
from ....zones.names import MatrixNames
from ....zones.pairs import Pairs
from ....zones.zones import Zones, in_order, is_headed_zone, positions
from ...candidates import ROW_NUMBER
from ...interview import Interview, Question
from ...lexer import read_matrix_name
from ...roles import SERVICE
from ...uploads import Uploads
from ...variables import Variable
from .layout import is_square, mode_column, pair_columns, repeats
from .map import axis_of, coordinates_in, ending, is_map, is_part_of_map, joined_map

_SAMPLE = 200_000
_OTHER_MAPS = ("shx", "prj", "cpg", "kml", "kmz")


@dataclass(eq=False, kw_only=True)
class Matrix(Variable):
    """Its records are the pairs of zones. Its heading has its file's name, if another has the same."""

    source: Matrices
    stored_as: str  # its name in its file
    context: str  # the file's name, unless the matrix goes by it
    zones: list[str] = field(repr=False)
    pairs: Pairs = field(repr=False)

    def sample(self, mode: str = "") -> Array:
        return self._sample

    @cached_property
    def _sample(self) -> Array:
        values = self.values().ravel()
        values = values[:: -(-len(values) // _SAMPLE) or 1].astype(float)
        return np.where(np.isin(values, [code for code, _ in self.codes]), np.nan, values)

    def values(self) -> Array:
        """Read afresh, since a region's matrices need not all fit in memory."""
        dtype = np.float64 if len(self.zones) <= 1000 else np.float32
        return self.source.aligned(self.stored_as, self.zones, dtype, self.pairs)

    def counts(self) -> Array:
        values = self.values()
        np.copyto(values, 0, where=~((values >= 0) & (values < np.inf)))
        return values

    @cached_property
    def _figures(self) -> tuple[list[tuple[float, int]], Array]:
        try:
            values = self.source.given(self.stored_as)
        except ErrorCells:  # `values` refuses them, should the matrix be used
            return [], np.empty(0, np.float32)
        values = values[~np.isnan(values)]
        codes = suspect_codes(values)
        sample = values[:: -(-len(values) // _SAMPLE) or 1]
        return codes, sample[~np.isin(sample, [code for code, _ in codes])]

    @property
    def codes(self) -> list[tuple[float, int]]:
        """Markers that stand apart from its real values, and how often each comes."""
        return self._figures[0]

    @cached_property
    def real(self) -> Array:
        """A sample without blanks or markers."""
        return self._figures[1]


@dataclass
class Holdings:
    """`entries` says how each source is read, in a study's keys."""

    entries: dict[Matrices, dict[str, Any]] = field(default_factory=dict)
    matrices: list[Matrix] = field(default_factory=list)
    zones: list[str] = field(default_factory=list)
    zone_table: tuple[Table, dict[str, Any]] | None = None
    map: dict[str, Any] = field(default_factory=dict)  # the keys that place the zones

    @cached_property
    def pairs(self) -> Pairs:
        return pairs_given(list(self.entries), self.zones)


def is_matrix_file(name: str, data: bytes) -> bool:
    return data.startswith(b"\x89HDF") or ending(name) in MATRIX_ENDINGS


def stem(name: str) -> str:
    return PurePosixPath(name.removesuffix(".gz")).stem


def sorted_out(uploads: Uploads, interview: Interview) -> Holdings:
    found = Holdings()
    others: list[tuple[Table, dict[str, Any]]] = []
    maps = [name for name, data in uploads.files.items() if is_map(name, data)]
    omx = [name for name, data in uploads.files.items() if data.startswith(b"\x89HDF")]
    for name in uploads.files:
        if name in (*maps, *omx) or is_part_of_map(name, maps):
            continue
        if ending(name) in _OTHER_MAPS:
            interview.skip(name, "Boundaries are read from GeoJSON, a shapefile or a GeoPackage.")
            continue
        try:
            tables = uploads.tables(name, interview)
        except InputError:
            if ending(name) in READABLE_ENDINGS and "readme" not in name.lower():
                raise
            interview.skip(name, "It is not a table, a matrix or a map.")
            continue
        for table, options in tables:
            if not _add_table(table, {"file": name} | options, found, interview):
                others.append((table, {"file": name} | options))
    for name in omx:
        _add_omx(name, uploads.files[name], found, [table for table, _ in others], interview)
    for source in sorted(found.entries, key=lambda source: -len(source.labels)):
        places = positions(source.labels, found.zones)
        if found.zones and 2 * (places >= 0).sum() < len(places):
            raise InputError(
                f"{source.file} has the zones {listed(source.labels, 3)}, but the other files have "
                f"{listed(found.zones, 3)}. Give them the same zone ids."
            )
        found.zones = in_order([*found.zones, *np.array(source.labels)[places < 0].tolist()])
        interview.note(source.how)
    found.matrices = _matrices(found)
    if found.zones:
        _join_zone_table(others, found, interview)
        for name in uploads.files if not found.zone_table else ():
            if is_part_of_map(name, maps) and ending(name) == "dbf":
                _join_attributes(name, uploads, found, interview)
        _place(maps, uploads, found, interview)
    return found


def _add_table(table: Table, entry: dict[str, Any], found: Holdings, interview: Interview) -> bool:
    name = entry.get("sheet") or stem(table.name)
    if is_square(table):
        found.entries[matrices_in(table, name)] = entry | {"name": name}
        return True
    if len(table.columns) < 3 or (ends := pair_columns(table, interview)) is None:
        return False
    keys = {"origin": ends[0], "destination": ends[1]}
    if repeats(table, *ends) and (mode := mode_column(table, ends, interview)):
        interview.use(mode, "mode")
    for role, heading in keys.items():
        interview.use(heading, role)
    source = matrices_in(table, None, *ends)
    words = [heading for heading in source.names if _holds_words(table, heading)]
    for heading in words:
        interview.skip(heading, "It holds words, or nothing.")
    for heading in (name for name in source.names if _numbers_rows(table, name, interview)):
        interview.skip(heading, ROW_NUMBER)
        words.append(heading)
    words += [
        heading for heading in source.names if axis_of(heading) and heading in interview.columns
    ]
    found.entries[replace(source, names=[n for n in source.names if n not in words])] = entry | keys
    return True


def _numbers_rows(table: Table, heading: str, interview: Interview) -> bool:
    if (
        heading not in table.cells
        or interview.pick(heading)
        or read_matrix_name(heading).role in ("trips", *SERVICE)
    ):
        return False
    return is_row_number(table.take(np.arange(min(len(table), 1_000))), heading)


def _holds_words(table: Table, heading: str) -> bool:
    """A column of numbers with a stray word is not this: its reader names the cell."""
    if heading not in table.cells or table.is_numeric(heading):
        return False
    cells = [cell for cell in table.codes(heading)[1][:200] if cell]
    return 2 * sum(cell.lstrip("-")[:1].isdigit() for cell in cells) < max(len(cells), 1)


def _add_omx(
    name: str, data: bytes, found: Holdings, tables: list[Table], interview: Interview
) -> None:
    from ....formats.omx import BY_POSITION, lookups_in

    size, lookups = lookups_in(data, name)
    known = max((source.labels for source in found.entries), key=len, default=None)
    lists = [table.codes(h)[1] for table in tables if len(table) == size for h in table.columns[:3]]
    lists = [labels for labels in ([known] if known else lists) if len(labels) == size]
    entry, zones = {"file": name}, None
    if known:
        fit = {key: int((positions(ids, known) >= 0).sum()) for key, ids in lookups.items()}
        lookups = {key: ids for key, ids in lookups.items() if fit[key] == max(fit.values())}
    if len({tuple(ids) for ids in lookups.values()}) > 1:
        options = {key: f"{key} ({listed(ids, 3)})" for key, ids in lookups.items()}
        text = f"Which of the lookups in {name} holds the zone ids?"
        entry["lookup"] = interview.ask(Question(f"lookup:{name}", text, options)) or min(options)
    elif lookups:
        entry["lookup"] = min(lookups)
    elif lists and not any(set(ids) == set(map(str, range(1, size + 1))) for ids in lists):
        zones, entry["lookup"] = in_order(lists[0]), BY_POSITION
        text = f"{name} has no zone ids. Are its rows the zones {listed(zones, 3)}, in that order?"
        interview.ask(Question(f"order:{name}", text, {"yes": "Yes, in ascending order"}))
    for source in read_matrices(data, name, zones, lookup=entry.get("lookup")):
        found.entries[source] = entry


def _matrices(found: Holdings) -> list[Matrix]:
    names = MatrixNames(list(found.entries))
    matrices = []
    for source, entry in found.entries.items():
        file = stem(source.file)
        context = " ".join(w for w in (file, entry.get("sheet")) if w and w != entry.get("name"))
        for name in source.names:
            heading = names.of(source, name)
            hint = read_matrix_name(name, context)
            # Matrices of one file that differ only in their mode are a family.
            family = (
                " ".join([source.file, *sorted(hint.words)])
                if hint.mode and hint.words
                else heading
            )
            matrices.append(
                Matrix(
                    heading,
                    hint,
                    family,
                    source=source,
                    stored_as=name,
                    context=context,
                    zones=found.zones,
                    pairs=found.pairs,
                )
            )
    return matrices


def _join_zone_table(
    tables: list[tuple[Table, dict[str, Any]]], found: Holdings, interview: Interview
) -> None:
    """The id is the column that holds the matrices' zones, whatever its heading."""
    for table, entry in tables:
        fits = {heading: _fit(table, heading, found.zones) for heading in table.columns}
        best = [heading for heading, fit in fits.items() if fit == max(fits.values())]
        picked = [h for h in table.columns if (pick := interview.pick(h)) and pick.role == "id"]
        shown = entry.get("sheet", table.name)
        if not picked and 2 * max(fits.values()) < min(len(table), len(found.zones)):
            interview.skip(shown, "It is no matrix, and no column lists each zone once.")
            continue
        if found.zone_table:
            interview.skip(shown, f"The zone table is {found.zone_table[0].name}.")
            continue
        heading = (picked or best)[0]
        if not picked and len({tuple(table.labels(h)) for h in best}) > 1:
            options = {h: f"{h} ({listed(table.labels(h).tolist(), 3)})" for h in best}
            text = f"Each of these columns of {shown} fits the matrices' zones. Which is the id?"
            heading = interview.ask(Question(f"id:{shown}", text, options), *best) or heading
        found.zone_table = table, entry | {"id": heading}
        taken = {*interview.columns, *(matrix.heading for matrix in found.matrices)}
        for other in table.columns:
            if other not in taken:
                interview.skip(other, f"It stays with the zones in {shown}.")
        why = f"It matches {fits[heading]:,} of the matrices' {len(found.zones):,} zones."
        interview.use(heading, "id", why=why)


def _join_attributes(name: str, uploads: Uploads, found: Holdings, interview: Interview) -> None:
    """A shapefile's table is the zone table, if it has a row for every zone and leaves no doubt."""
    with suppress(InputError):
        table = uploads.tables(name, interview)[0][0]
        whole = [h for h in table.columns if _fit(table, h, found.zones) == len(found.zones)]
        if headed := [*filter(is_headed_zone, whole)] or whole[:1] * (len(whole) == 1):
            found.zone_table = table, {"file": name, "id": headed[0]}


def _fit(table: Table, heading: str, zones: list[str]) -> int:
    labels = table.codes(heading)[1]
    return int((positions(labels, zones) >= 0).sum()) if len(labels) == len(table) else 0


def _place(maps: list[str], uploads: Uploads, found: Holdings, interview: Interview) -> None:
    table, entry = found.zone_table or (None, {})
    for name in maps:
        if found.map:
            interview.skip(name, f"The map is drawn from {found.map['boundaries']}.")
        else:
            found.map = joined_map(
                name, uploads, Zones(found.zones, heading=entry.get("id")), interview
            )
    if table is not None and not found.map:
        entry["coordinates"], crs = coordinates_in(table, interview)
        found.map = {"crs": crs} if entry["coordinates"] else {}
