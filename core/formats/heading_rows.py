"""Tables with several rows of headings, or with none."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..tables.durations import written_minutes
from ..tables.numbers import ERROR_CELL, is_number, readings

Row: TypeAlias = list[str]
Merged: TypeAlias = Sequence[tuple[int, int, int]]  # a row, and its first and last column

_QUESTION_NUMBER = re.compile(r"(?i)(q|qid|v|var)_?\d+[a-z]?([_.#]\d+)*")
_FILLER = re.compile(r"(?i)(open-ended )?response")  # SurveyMonkey's second row


def stem(name: str) -> str:
    return PurePosixPath(name.removesuffix(".gz")).stem or "value"


def has_figures(row: Sequence[str]) -> bool:
    return any(is_number(cell) or written_minutes(cell) is not None for cell in row if cell)


def described(heading: str, question: str) -> str:
    """A heading such as Q7 says nothing without its question. It still answers to 'Q7'."""
    words = " ".join(re.sub(r"[()\[\]]", " ", question).split())
    bare = _QUESTION_NUMBER.fullmatch(heading) and words and words != heading
    return f"{heading} ({words})" if bare else heading


def _is_words(row: Row) -> bool:
    """No cell could be an answer in a column of numbers."""
    return not has_figures(row) and all(
        readings(cell) == (None, None) and not ERROR_CELL.fullmatch(cell) for cell in row if cell
    )


def questionnaire(rows: list[Row], at: int) -> tuple[Row, int, int] | None:
    """The headings, and their first and last row, where the questions' wording lies under them."""
    for last, row in enumerate(rows[:8]):
        if last and all(cell.startswith('{"ImportId"') for cell in row if cell):  # Qualtrics
            first = max(0, last - 2)
            return list(map(described, rows[first], rows[max(first, last - 1)])), first, last
    if len(rows) < at + 4 or not all(rows[at]) or not _is_words(rows[at + 1]):
        return None
    below = list(zip(*rows[at + 2 :], strict=True))
    over_numbers = [
        cell
        for cell, column in zip(rows[at + 1], below, strict=True)
        if sum(map(is_number, column)) > 0.8 * sum(map(bool, column))
    ]
    wording = {cell for cell in over_numbers if " " in cell}
    distinct = all(over_numbers) and len(set(over_numbers)) == len(over_numbers) > 1
    if (distinct and len(wording) > len(over_numbers) / 2) or any(
        map(_FILLER.fullmatch, over_numbers)
    ):
        return list(map(described, rows[at], rows[at + 1])), at, at + 1
    return None


def grouped(
    rows: list[Row], lines: Sequence[int], at: int, merged: Merged
) -> tuple[Row, int, int] | None:
    """The same, where 'Car' and 'Bus' each stand over 'Time' and 'Cost'."""
    for last in (at + 1, at, at - 1):
        if not 0 < last < len(rows) - 1 or not _is_words(rows[last]):
            continue
        if last > at and not has_figures(
            [cell for row in rows[last + 1 : last + 3] for cell in row]
        ):
            continue
        header = ["" if _FILLER.fullmatch(cell) else cell for cell in rows[last]]
        for first in range(last - 1, max(-1, last - 3), -1):
            above = rows[first]
            spans = [(a, b) for line, a, b in merged if line == lines[first] and b > a]
            named = [cell for cell in above if cell]
            spreads = len(set(named)) < len(above) - above.index(named[0])
            if lines[first] + 1 != lines[first + 1] or has_figures(above) or not spreads:
                break
            if len(named) < 2 or not (_repeats(header) or len(spans) > 1 or _fills(above, header)):
                break
            header = _joined(above, header, spans)
            if not _repeats(header):
                return header, first, last
    return None


def _repeats(row: Row) -> set[str]:
    return {cell for cell, times in Counter(row).items() if cell and times > 1}


def _fills(above: Row, header: Row) -> bool:
    """Whether each row has headings where the other has gaps, and they leave no column out."""
    pairs = list(zip(above, header, strict=True))
    return all(map(any, pairs)) and not all(header) and not all(above[1:]) and any(map(all, pairs))


def _joined(above: Row, header: Row, spans: list[tuple[int, int]]) -> Row:
    again = _repeats(header)
    # Without merged cells to show it, the last group ends with its last repeated heading.
    end = max((i for i, cell in enumerate(header) if cell in again), default=len(header))
    joined, group = [], ""
    for i, (over, under) in enumerate(zip(above, header, strict=True)):
        within = any(a < i <= b for a, b in spans) if spans else i <= end
        group = over or (group if under and within else "")
        joined.append(under if group == under else f"{group} {under}".strip())
        group = group if under else ""
    return joined


def missing_headings(
    columns: list[pa.ChunkedArray], first: Row, name: str
) -> tuple[Row, list[str] | None, str] | None:
    """If the first row is data: headings, any zone ids to put down the side, and a note."""
    width, height = len(columns), len(columns[0])
    figures = [is_number(cell) or bool(ERROR_CELL.fullmatch(cell)) for cell in first]
    if width < 2 or not first[0] or not any(figures[1:]):
        return None
    if not all(
        figure or not _is_words([cell]) or not cell
        for figure, cell in zip(figures[2:], first[2:], strict=True)
    ):
        return None
    starts, stops = (pc.utf8_trim_whitespace(column) for column in columns[:2])
    if width > 2 and any(figures[2:]) and _are_pairs(starts, stops, height == width):
        values = [f"{stem(name)} {i}" for i in range(1, width - 1)] if width > 3 else [stem(name)]
        header = ["origin", "destination", *values]
        if not _repeats(header):
            return header, None, "no headings, so taken as origin, destination and value"
    if not all(figures[:2]):
        return None
    side = starts.slice(0, 2 * width + 10_000).to_pylist()
    if width > 2 and _are_labels(columns, first, side, name):
        return None
    if height == width > 2:
        zones = [str(i) for i in range(1, width + 1)]
        return (
            ["zone", *zones],
            zones,
            f"no headings, so zones are numbered 1 to {width:,} in order",
        )
    if height == width - 1 > 1 and all(map(str.isdecimal, side)) and not _repeats(side):
        return ["zone", *side], None, "no headings, so columns are in the order of the rows' zones"
    return [""] * width, None, "no headings"


def _are_pairs(starts: pa.ChunkedArray, stops: pa.ChunkedArray, square: bool) -> bool:
    origins, destinations = (set(pc.unique(end).to_pylist()) for end in (starts, stops))
    if (
        len(origins) == len(starts)
        or len(origins & destinations) < min(len(origins), len(destinations)) / 2
    ):
        return False
    if any(re.fullmatch(r"-.*|\d*[.,]\d*[1-9]\d*|", zone) for zone in origins | destinations):
        return False
    corner = starts[0].as_py()
    if not is_number(corner) and corner not in destinations and corner != starts[1].as_py():
        return False  # a heading
    if not square:
        return True
    pairs = list(zip(starts.to_pylist(), stops.to_pylist(), strict=True))
    return corner != "0" and pairs == sorted(set(pairs))


def _are_labels(columns: list[pa.ChunkedArray], first: Row, side: Row, name: str) -> bool:
    """Whether the first row holds the same zone ids as the first column, after a corner."""
    across, down = ([re.sub(r"\.0+$", "", cell) for cell in ids[1:]] for ids in (first, side))
    if _repeats(across) or _repeats(down) or not all(map(str.isdecimal, across)):
        return False
    if not (set(across) <= set(down) or set(down) <= set(across)):
        return False
    if across == down and across != [str(i) for i in range(1, len(first))]:
        cells = [column.slice(0, 20).to_pylist() for column in columns[:20]]
        if cells == [list(row) for row in zip(*cells, strict=True)] and cells[0][0] == cells[1][1]:
            raise InputError(
                f"{name}: the first row and column could be zone ids or values. If they are ids, "
                "write 'zone' in the first cell. If not, add the ids across the top and down the side."
            )
    return True
