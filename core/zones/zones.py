"""Zones, which are known by their labels and never by their position."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed
from ..notes import Note, note
from ..tables.matching import Field, match_columns, meaning
from ..tables.table import Table, slug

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


@dataclass(frozen=True, eq=False)
class Zones:
    labels: list[str]  # in natural order, whatever the table's
    table: Table | None = None
    rows: Array | None = None  # each zone's row in the table, or -1
    heading: str | None = None  # the table's column of ids
    parents: Array | None = None  # each row's zone, where the rows are smaller zones
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        limits.check_count("The region", len(self.labels), limits.ZONES, "zones")

    def __len__(self) -> int:
        return len(self.labels)

    def numbers(self, name: str) -> Array:
        """A quality of each zone, such as its parking charge."""
        return self.shared(name, self._table(name).numbers(name))

    def amounts(self, name: str) -> Array:
        """A count, such as jobs, which every zone needs. Smaller zones are added up."""
        return self.totals(self._table(name).amounts(name))

    def totals(self, by_row: Array) -> Array:
        if self.parents is None:
            return self.shared("", by_row)
        return np.bincount(self.parents, by_row, len(self))

    def shared(self, name: str, by_row: Array) -> Array:
        """Each zone's value, on which its smaller zones must agree."""
        rows = np.arange(len(self)) if self.rows is None else self.rows
        values = np.where(rows >= 0, by_row[rows], 0)
        if self.parents is not None and not np.array_equal(values[self.parents], by_row, True):
            raise InputError(
                f"{self._table(name).name}: '{name}' differs among the smaller zones of one "
                f"'{self.heading}', and could be a total or an average. Give one row for each zone."
            )
        return values

    def _table(self, name: str) -> Table:
        if self.table is None:
            raise InputError(f"There is no zone table to read '{name}' from. Add one.")
        return self.table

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


class WhichLookup(InputError):
    """An OMX file does not show which zone each of its rows is."""

    def __init__(
        self, evidence: str, remedy: str = "", lookups: Sequence[str] = (), *, hint: str = ""
    ) -> None:
        super().__init__(f"{evidence} {remedy}".strip(), hint=hint)
        self.evidence, self.lookups = evidence, lookups  # the lookups that fit equally well


class WhichZoneId(InputError):
    """Several columns of the zone table match the matrices, and they number the zones differently."""

    def __init__(self, file: str, headings: Sequence[str]) -> None:
        super().__init__(
            f"{file}: each of {listed(map(repr, headings))} could be the zone id of the matrices, "
            "and they number the zones differently. Say which.",
            hint=f"the 'id' option; on the command line, --column zone=\"{headings[0]}\"",
        )
        self.headings = list(headings)


_ZONE_WORDS = r"(zone|taz|zona|zon|z|tract|geoid|bezirk|centroid)(id|no|nr|num|number|code|\d+)?"
_NOT_AN_ID = frozenset(["name", "label", "area", "type", "group", "size"])
_SMALLER = (
    r"\w*(maz|mgra|block|blk|parcel|cell|grid|micro|subzone|building|postcode|geoid)\w*|l?s?oa\w*"
)


def is_headed_zone(heading: str) -> bool:
    words = meaning(heading)
    return any(re.fullmatch(_ZONE_WORDS, word) for word in words) and not words & _NOT_AN_ID


def zone_column(table: Table, known: Sequence[Sequence[str]]) -> tuple[str | None, list[str]]:
    """The column whose values match one of these lists of ids, and its close rivals.

    A row number overlaps most numberings, so among close matches only an exact one, or else the
    only one headed as a zone, is taken.
    """
    scores: dict[str, float] = {}
    cells: dict[str, Array] = {}
    for heading in table.columns:
        index, labels = table.codes(heading)
        for ids in known:
            places = positions(labels, ids)
            shared = int((places >= 0).sum())
            score = shared / (len(labels) + len(ids) - shared)
            # A column that repeats matches by chance too easily to count on a part of the zones.
            enough = min(len(labels), len(ids)) if len(labels) == len(table) else len(ids)
            if 2 * shared >= enough and score > scores.get(heading, 0):
                scores[heading], cells[heading] = score, places[index]
    top = max(scores.values(), default=0)
    close = [heading for heading, score in scores.items() if score >= 0.7 * top]
    left = [heading for heading in close if scores[heading] == 1] or close
    left = [*filter(is_headed_zone, left)] or left
    if any(not np.array_equal(cells[heading], cells[left[0]]) for heading in left):
        raise WhichZoneId(table.name, left)
    if not left:
        return None, []
    return left[0], [h for h in close if not np.array_equal(cells[h], cells[left[0]])]


def zones_in(
    table: Table, heading: str | None = None, known: Sequence[Sequence[str]] = ()
) -> Zones:
    """`known` holds the ids that the matrices use, by which the column of ids is found."""
    columns = match_columns(table, [ZONE, ORIGIN, DESTINATION])
    # A table of trips from one origin, as in a textbook, describes its destinations.
    textbook = (
        heading is None and "zone" not in columns and {"origin", "destination"} <= columns.keys()
    )
    stated, notes = heading is not None, []
    headed = columns.get("destination" if textbook else "zone", table.columns[0])
    if slug(headed) in ("id", "no") or "zone" not in columns:  # an ID is often a row number
        better = [*filter(is_headed_zone, table.columns)]
        headed = better[0] if len(better) == 1 and not textbook else headed
    if heading is None and known and not textbook:
        heading, rivals = zone_column(table, known)
        if heading and rivals:
            notes.append(note("zone_id_in_doubt", file=table.name, heading=heading, rivals=rivals))
        elif heading and heading != headed:
            notes.append(note("zone_id_found", file=table.name, heading=heading))
    heading = table.heading(heading or headed)
    index, labels = table.ids(heading)
    if "" in labels:
        raise InputError(
            f"{table.name}: '{heading}' is blank in {table.rows_named(index == labels.index(''))}. "
            "Give every zone its id."
        )
    ordered = in_order([*labels, *(table.labels(columns["origin"]) if textbook else ())])
    parents = None
    if (twice := np.bincount(index)[index] > 1).any():
        if (smaller := _smaller_zones(table, stated)) is None:
            raise InputError(
                f"{table.name}: zones repeat in '{heading}' ({table.rows_named(twice)}). Keep one "
                "row for each zone. If the rows are smaller zones, head their ids 'subzone'."
            )
        parents = positions(labels, ordered)[index]
        notes.append(
            note(
                "smaller_zones_added",
                file=table.name,
                rows=len(table),
                heading=smaller,
                zones=len(labels),
            )
        )
    row = dict(zip(labels, np.unique(index, return_index=True)[1].tolist(), strict=True))
    rows = np.array([row.get(label, -1) for label in ordered])
    return Zones(ordered, table, rows, heading, parents, tuple(notes))


def _smaller_zones(table: Table, stated: bool) -> str | None:
    """A column with an id for each row. Without one, a repeated zone is a mistake."""
    pattern = _SMALLER + (r"|(\w+_)?(id|code)" if stated else "")
    likely = (h for h in table.columns if re.fullmatch(pattern, slug(h)))
    return next((h for h in likely if len(table.codes(h)[1]) == len(table)), None)
