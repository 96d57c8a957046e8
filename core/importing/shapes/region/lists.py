"""Tables that a region's files hold without saying so, written out as files of their own.

A list of trips becomes trips by pair, and flows that carry their ends' coordinates give zones.
"""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np

from ....errors import InputError, counted
from ....tables.table import Table
from ...interview import Interview, Question
from ...lexer import plain, read_heading
from ...uploads import Uploads
from .files import is_matrix_file, stem
from .layout import is_square, mode_column, pair_columns, repeats
from .map import axis_of, is_map

_ZONES = "zones of the flows.csv"


def with_implied_tables(uploads: Uploads, interview: Interview) -> Uploads:
    files = dict(uploads.files)
    for name, data in uploads.files.items():
        if is_matrix_file(name, data) or is_map(name, data):
            continue
        try:
            tables = [table for table, _ in uploads.tables(name, interview)]
        except InputError:  # reported where the files are sorted
            continue
        for table in tables[:1] if len(tables) == 1 and len(tables[0].columns) > 2 else ():
            if is_square(table) or (ends := pair_columns(table, interview)) is None:
                continue
            if zones := _zones_of(table, ends, interview):
                files[_ZONES] = zones
            if counts := _counted(table, ends, interview):
                del files[name]
                files[f"{stem(name)} by pair.csv"] = counts
    return uploads if files.keys() == uploads.files.keys() else uploads.with_files(files)


def forget_implied_zones(uploads: Uploads, interview: Interview) -> None:
    """The columns of a table that she did not bring are not hers to check."""
    for heading in uploads.files.get(_ZONES, b"").decode().partition("\r\n")[0].split(","):
        interview.columns.pop(heading, None)


def _counted(table: Table, ends: tuple[str, str], interview: Interview) -> bytes | None:
    """Trips by pair and mode, if each row is one trip."""
    hints = {heading: interview.pick(heading) or read_heading(heading) for heading in table.columns}
    column = mode_column(table, ends, interview)
    counts = any(hint.role == "trips" and "id" not in plain(h).split() for h, hint in hints.items())
    if column is None or counts or not repeats(table, *ends, column):
        return None
    weight = next((heading for heading, hint in hints.items() if hint.role == "weight"), None)
    (origin, origins), (destination, destinations) = (table.ids(end) for end in ends)
    index, labels = table.codes(column)
    names = [
        _mode_of(label, column, int((index == n).sum()), interview)
        for n, label in enumerate(labels)
    ]
    modes = list({plain(name): name for name in reversed(names) if name}.values())[::-1]
    place = np.array([[*map(plain, modes)].index(plain(name)) if name else -1 for name in names])[
        index
    ]
    pairs, pair = np.unique(
        origin.astype(np.int64) * len(destinations) + destination, return_inverse=True
    )
    trips, kept = np.zeros((len(pairs), len(modes))), place >= 0
    np.add.at(trips, (pair[kept], place[kept]), table.amounts(weight)[kept] if weight else 1.0)
    for heading in table.columns:
        role = {ends[0]: "origin", ends[1]: "destination", column: "mode", weight: "weight"}.get(
            heading
        )
        interview.use(heading, role) if role else interview.skip(heading, "Its rows are counted.")
    interview.note(
        f"Each of the {len(table):,} rows of {table.name} is a trip, counted by pair and mode."
    )
    rows = (
        [origins[own // len(destinations)], destinations[own % len(destinations)], *row]
        for own, row in zip(pairs.tolist(), trips.tolist(), strict=True)
    )
    for mode in modes:
        interview.answers.setdefault(f"column:{mode} trips", f"trips,{mode[:1].upper()}{mode[1:]},")
    return _csv(["origin", "destination", *(f"{mode} trips" for mode in modes)], rows)


def _mode_of(label: str, column: str, count: int, interview: Interview) -> str:
    """The mode that a label stands for, or nothing if its rows are left out."""
    said = interview.answers.get(f"label:{label}")
    if label and not any(map(str.isalpha, label)):
        text = f"'{column}' is {label} in {counted(count, 'row')}. Which mode is that?"
        said = interview.ask(
            Question(f"label:{label}", text, hint="Such as Bus", cell=("", "mode"))
        )
    if not label or said == "leave_out":
        interview.note(f"{counted(count, 'row')} where '{column}' is '{label}' are left out.")
        return ""
    return said or label


def _zones_of(table: Table, ends: tuple[str, str], interview: Interview) -> bytes | None:
    """Each zone's place, if every row has the coordinates of its origin and of its destination."""
    axes = {heading: axis for heading in table.columns if (axis := axis_of(heading))}
    places: dict[str, dict[str, float]] = {}
    used: dict[tuple[str, str], str] = {}
    for heading, axis in axes.items() if len(axes) >= 4 else ():
        values = table.numbers(heading)
        for end in ends:
            index, zones = table.ids(end)
            first = np.zeros(len(zones))
            first[index] = values
            if (end, axis) not in used and np.allclose(first[index], values, equal_nan=True):
                used[end, axis] = heading
                for zone, value in zip(zones, first.tolist(), strict=True):
                    places.setdefault(zone, {}).setdefault(axis, value)
                break
    if len(used) < 4:
        return None
    for heading in used.values():
        interview.use(heading, "", why="It places the zones on the map.")
    degrees = "lat" in used[ends[0], "north"].lower()
    rows = ([zone, place["east"], place["north"]] for zone, place in places.items())
    return _csv(["zone", *(["longitude", "latitude"] if degrees else ["x", "y"])], rows)


def _csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([headings, *rows])
    return text.getvalue().encode()
