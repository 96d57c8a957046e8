"""Whether a table is of pairs, a square matrix or neither, judged by its ids."""

from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from .... import limits
from ....study.vocabulary import mode_family
from ....tables.matching import match_columns
from ....tables.table import Table
from ....zones.zones import DESTINATION, ORIGIN, positions
from ...interview import Interview
from ...lexer import read_heading

_ID_COLUMNS = 5  # ids without a telling heading are looked for this far in


def is_square(table: Table) -> bool:
    corner, *across = table.columns
    if len(across) < 2 or not len(across) / 2 <= len(table) <= 2 * len(across):
        return False
    found = np.count_nonzero(positions(across, table.labels(corner).tolist()) >= 0)
    return bool(found >= max(2, min(len(table), len(across)) / 2))


def pair_columns(table: Table, interview: Interview) -> tuple[str, str] | None:
    """The origin and destination: her pick, else by heading, else two columns of the same ids."""
    picked = {
        pick.role: heading
        for heading in table.columns
        for pick in (interview.pick(f"{table.name}: {heading}") or interview.pick(heading),)
        if pick and pick.role in ("origin", "destination")
    }
    ends = match_columns(table, [ORIGIN, DESTINATION], picked)
    if len(ends) == 2:
        return ends["origin"], ends["destination"]
    roles = {heading: read_heading(heading).role for heading in table.columns}
    starts, stops = ([h for h in roles if roles[h] == end] for end in ("origin", "destination"))
    named = [(start, stop) for start in starts for stop in stops]
    plain = [h for h in table.columns[:_ID_COLUMNS] if roles[h] in (None, "id", "person")]
    unnamed = [h for h in table.columns[:_ID_COLUMNS] if h in (*plain, *starts, *stops)]
    for first, second in [*named, *combinations([h for h in unnamed if _repeats(table, h)], 2)]:
        if _same_ids(table, first, second):
            return (second, first) if first in stops or second in starts else (first, second)
    return None


def _repeats(table: Table, heading: str) -> bool:
    column = table.cells[heading]
    if pc.count_distinct(column.slice(0, 2 * limits.ZONES)).as_py() > limits.ZONES:
        return False
    return bool(2 <= pc.count_distinct(column).as_py() <= min(limits.ZONES, len(table) / 1.5))


def _same_ids(table: Table, first: str, second: str) -> bool:
    one, other = table.codes(first)[1], table.codes(second)[1]
    shared = np.count_nonzero(positions(one, other) >= 0)
    return bool(2 * shared >= max(len(one), len(other)))


def repeats(table: Table, *headings: str) -> bool:
    """Whether two rows agree in all of these columns."""
    key = np.zeros(len(table), np.int64)
    for heading in headings:
        index, labels = table.codes(heading)
        key = key * len(labels) + index
    key.sort()
    return bool((key[1:] == key[:-1]).any())


def mode_column(table: Table, ends: tuple[str, str], interview: Interview) -> str | None:
    """In a table with a row for each mode, the column that names it."""
    for heading in table.columns:
        pick = interview.pick(heading)
        if heading in ends or (pick and pick.role != "mode"):
            continue
        top = table.take(np.arange(min(len(table), 200))).codes(heading)[1]
        named = len(top) <= limits.MODES and any(map(mode_family, top))
        if pick or named or read_heading(heading).role == "mode":
            return heading
    return None


def is_of_pairs(table: Table, interview: Interview) -> bool:
    """A survey may name origins and destinations too, but it has a choice, and its pairs repeat."""
    if any(read_heading(heading).role == "chosen" for heading in table.columns):
        return False
    if (ends := pair_columns(table, interview)) is None or len(table.columns) < 3:
        return False
    mode = mode_column(table, ends, interview)
    if not repeats(table, *ends):
        return mode is None
    return mode is not None and not repeats(table, *ends, mode) and _counts_trips(table)


def _counts_trips(table: Table) -> bool:
    roles = {read_heading(heading).role for heading in table.columns}
    return "trips" in roles or not roles & {"id", "person", "weight"}
