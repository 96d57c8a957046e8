"""Finding the table in a grid of cells: past titles, blank rows, totals and notes."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import limits
from ..arrays import Array
from ..errors import InputError, counted, named
from ..tables.numbers import ERROR_CELL, is_number, readings
from ..tables.table import Table, as_label
from .heading_rows import Merged, grouped, has_figures, missing_headings, questionnaire

_LOOKED_AT = 60
# Short lines are filled out to the longest: to this many cells, and this many for each one written.
_FREE_CELLS = 5_000_000
_CELLS_PER_WRITTEN = 50
_TOTAL = r"(?i)^\s*((grand |sub-? ?)?totals?|sum|summe|gesamt)\s*($|:|\(|of |for |all )"
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|min(ute)?s?|h(ou)?rs?|h|h+:mm|km|miles?|%|\W{1,2}(/\w+)?|trips"
)
_PROSE = re.compile(r"(?i)^[*#†]|^(notes?|sources?|end)\b|:( |$)|\S+ \S+ \S+ \S+")


@dataclass(frozen=True)
class Grid:
    """Every cell of a sheet or text file, as columns of text."""

    columns: list[pa.ChunkedArray]
    widths: Array | None = None  # cells on each line, for text whose lines differ
    blank: pa.ChunkedArray | None = None  # stands for every column with nothing in it

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[str]], name: str) -> "Grid":
        # In batches, so that a large file never stands as Python strings all at once.
        source, batches, widths = iter(rows), [], []
        used: set[int] = set()
        lines = written = 0
        while batch := list(islice(source, 20_000)):
            lengths = np.fromiter(map(len, batch), np.int32)
            limits.check_count(name, int(lengths.max()), limits.COLUMNS, "columns")
            cells = pa.array([*chain.from_iterable(batch), ""], pa.string())
            starts, empty = np.cumsum(lengths) - lengths, len(cells) - 1
            places = np.arange(empty) - np.repeat(starts, lengths)
            filled = _is_filled(cells).to_numpy(zero_copy_only=False)[:-1]
            here = np.flatnonzero(np.bincount(places[filled])).tolist()
            used.update(here)
            widths.append(lengths)
            lines, written = lines + len(batch), written + empty
            if empty and lines * len(used) > _FREE_CELLS + _CELLS_PER_WRITTEN * written:
                raise _uneven(name, np.concatenate(widths))
            batches.append({i: cells.take(np.where(lengths > i, starts + i, empty)) for i in here})
        while batches and not batches[-1]:  # empty lines at the end
            del batches[-1], widths[-1]
        if not batches:
            return cls([])
        gaps = [pa.repeat("", len(lengths)) for lengths in widths]
        blank, every = pa.chunked_array(gaps), np.concatenate(widths)
        columns = [
            pa.chunked_array(b.get(i, gap) for b, gap in zip(batches, gaps, strict=True))
            if i in used
            else blank
            for i in range(max(used) + 1)
        ]
        return cls(columns, every, blank)

    def rows(self, positions: Array) -> list[list[str]]:
        if not len(positions):
            return []
        start, span = positions[0], positions[-1] - positions[0] + 1
        picked = (
            [""] * len(positions)
            if column is self.blank
            else column.slice(start, span).take(positions - start).to_pylist()
            for column in self.columns
        )
        return [[cell.strip() for cell in row] for row in zip(*picked, strict=True)]

    def columns_in_use(self, first: int = 0) -> list[pa.ChunkedArray]:
        return [column for column in self.columns[first:] if column is not self.blank]


def _uneven(name: str, widths: Array) -> InputError:
    return InputError(
        f"{name} has {widths.max():,} cells in row {widths.argmax() + 1}, and far fewer in most "
        "rows. Correct that row, or save the table again from a spreadsheet."
    )


def find_table(grid: Grid, name: str, how: Sequence[str], merged: Merged = ()) -> Table:
    used = _filled_rows(grid)
    if len(used) < 2:
        raise InputError(f"{name} has no rows of data. It needs a row of headings, then the rows.")
    top = grid.rows(used[:_LOOKED_AT])
    at = _header_position(top, used)
    several = grouped(top, used[:_LOOKED_AT].tolist(), at, merged) or questionnaire(top, at)
    if not several and (bare := _without_headings(grid, used[at:], top[at], name, how)):
        return bare
    header, first, at = several or (top[at], at, at)
    body, notes = used[at + 1 :], list(how)
    if several:
        notes.append(f"headings on rows {used[first] + 1} to {used[at] + 1}")
    elif at:
        notes.append(f"headings on row {used[at] + 1}")
    if len(body) > 1 and all(_UNIT.fullmatch(cell) for cell in top[at + 1] if cell):
        units = (unit.strip("()[]") for unit in top[at + 1])
        header = [f"{h} ({u})" if u else h for h, u in zip(header, units, strict=True)]
        body = body[1:]
    body = _without_footer(grid, header, body, notes)
    if not len(body):
        raise InputError(f"{name} has headings but no rows of data. Add the rows.")
    limits.check_count(name, len(body), limits.ROWS, "rows")
    if grid.widths is not None:
        _check_widths(grid, int(grid.widths[used[first : at + 1]].max()), body, name)

    cells: dict[str, pa.ChunkedArray] = {}
    unbroken = body[-1] - body[0] + 1 == len(body)
    for number, (heading, whole) in enumerate(zip(header, grid.columns, strict=True), 1):
        if whole is grid.blank:
            continue
        column = whole.slice(body[0], len(body)) if unbroken else whole.take(body)
        if heading or pc.any(_is_filled(column)).as_py():
            label = as_label(heading) or f"Column {number}"
            # A repeated heading is then refused only if something asks for it.
            if label in cells:
                cells = {f"{k} [first]" if k == label else k: v for k, v in cells.items()}
            if f"{label} [first]" in cells:
                label = f"{label} [column {number}]"
            cells[label] = column
    return Table(name, cells, body + 1, tuple(notes))


def _without_headings(
    grid: Grid, body: Array, first: list[str], name: str, how: Sequence[str]
) -> Table | None:
    if not has_figures(first) or len(body) < 2:
        return None
    notes = list(how)
    body = np.union1d(body[:1], _without_footer(grid, first, body[1:], notes, headed=False))
    columns = [column.take(body) for column in grid.columns]
    if len(body) < 2 or not (found := missing_headings(columns, first, name)):
        return None
    header, zones, note = found
    limits.check_count(name, len(body), limits.ROWS, "rows")
    if grid.widths is not None:
        _check_widths(grid, int(grid.widths[body[0]]), body, name)
    if zones:
        columns.insert(0, pa.chunked_array([zones]))
    headings = [heading or f"Column {number}" for number, heading in enumerate(header, 1)]
    return Table(name, dict(zip(headings, columns, strict=True)), body + 1, (*notes, note))


def _is_filled(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.not_equal(pc.utf8_trim_whitespace(column), "")


def _filled_rows(grid: Grid) -> Array:
    filled = None
    for column in grid.columns_in_use():
        mask = _is_filled(column).to_numpy()
        filled = mask if filled is None else filled | mask
        if filled.all():
            break
    return np.flatnonzero([] if filled is None else filled)


def _count(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _header_position(rows: list[list[str]], lines: Array) -> int:
    counts = [_count(row) for row in rows]
    cells_by_width = Counter({n: n * times for n, times in Counter(counts).items()})
    usual = max(cells_by_width, key=lambda n: (cells_by_width[n], n))
    least = min(usual, 2)
    # A matrix, or a table saved with its index, leaves the corner empty.
    at = next(
        i for i, row in enumerate(rows) if counts[i] + (not row[0]) >= usual and counts[i] >= least
    )
    while at + 1 < len(rows) and rows[at][0].startswith("# "):
        at += 1
    if has_figures(rows[at]):
        above = at and not has_figures(rows[at - 1]) and counts[at - 1] >= max(2, usual * 0.6)
        if above and not _PROSE.search(next(filter(None, rows[at - 1]))):
            return at - 1  # headings with gaps
    for later in range(at + 1, min(at + 8, len(rows) - 1)):
        words = counts[later] >= usual and not has_figures(rows[later])
        if (
            words
            and has_figures(rows[later + 1])
            and not all(map(_UNIT.fullmatch, filter(None, rows[later])))
        ):
            prose = any(_PROSE.search(cell) for cell in rows[at])
            if counts[later] > counts[at] or lines[later] > lines[later - 1] + 1 or prose:
                return later  # the first was a title with commas, or headings of groups
        if has_figures(rows[later]) and not has_figures(rows[at]) and counts[later] >= usual:
            break
    return at


def _without_footer(
    grid: Grid, header: list[str], body: Array, notes: list[str], headed: bool = True
) -> Array:
    if not len(body):
        return body
    first = next(i for i, heading in enumerate(header) if heading)
    start = grid.rows(body[:1])[0]
    first = min(first, next(i for i, cell in enumerate(start) if cell))
    tail = body[-_LOOKED_AT:]
    end = len(body)
    for offset, row in reversed(list(enumerate(grid.rows(tail)))):
        lead, *rest = filter(None, row)
        apart = tail[offset] - tail[max(0, offset - 1)] > 1
        short = len(rest) + 1 <= max(1, _count(header) // 2) and _count(header) > 1
        odd = apart or (is_number(start[first]) and not rest)
        note = (short or (apart and not has_figures(rest))) and bool(_PROSE.search(lead))
        datum = is_number(lead) or any(map(ERROR_CELL.fullmatch, row))
        if end == 1 or datum or not (note or (short and odd and not has_figures(rest))):
            break
        end -= 1
    if end < len(body):
        notes.append(f"{counted(len(body) - end, 'line')} of notes below left out")
    body = body[:end]

    labels = grid.columns[first]
    totals = np.zeros(len(labels), bool)
    texts = pc.indices_nonzero(pc.invert(pc.ascii_is_decimal(labels))).to_numpy()
    if len(texts):
        words = labels.take(texts)
        again = pc.equal(words, header[first]) if headed and header[first] else False
        totals[texts] = pc.or_(pc.match_substring_regex(words, _TOTAL), again).to_numpy()
    last = grid.rows(body[-1:])[0]
    if not last[first] and len(body) > 2:
        totals[body[-1]] = any(re.match(_TOTAL, c) for c in last) or _sums_above(grid, body, last)
    if (dropped := body[totals[body]]).size:
        notes.append(
            f"totals or repeated headings left out ({named('row', (dropped + 1).tolist())})"
        )
    return body[~totals[body]] if dropped.size else body


def _sums_above(grid: Grid, body: Array, last: list[str]) -> bool:
    """Whether an unlabelled last row holds the sum of a column."""

    def value(cell: str) -> float:
        reading = readings(cell)
        return float(np.nan_to_num(reading.point or reading.comma or 0))

    return any(
        value(cell) and np.isclose(value(cell), sum(map(value, column.take(body[:-1]).to_pylist())))
        for cell, column in list(zip(last, grid.columns, strict=True))[:6]
    )


def _check_widths(grid: Grid, width: int, body: Array, name: str) -> None:
    """A stray separator shifts a row's cells under the wrong headings."""
    if spare := grid.columns_in_use(width):
        spills = reduce(pc.or_, map(_is_filled, spare)).to_numpy()[body]
        if spills.any():
            raise InputError(
                f"{name} has more cells than headings in "
                f"{named('row', (body[spills] + 1).tolist())}. "
                "Put quotes round cells that hold the separator, or add the missing heading."
            )
