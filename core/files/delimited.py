"""Text tables: commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa
import pyarrow.csv

from .. import limits
from ..errors import InputError
from ..tables.table import Table
from .grid import Grid, find_table
from .text import decode

# In order of trust: a file with tabs or semicolons may hold as many decimal commas.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def read_delimited(data: bytes, name: str, encoding: str | None) -> Table:
    text, label = decode(data, name, encoding)
    limits.check_count(name, text.count("\n") - 1, limits.ROWS, "rows")
    if declared := re.match(r'(?i)"?sep=(.)"?[,;\t]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:200_000])
    try:
        grid = _even_grid(text, separator, name) or Grid.from_rows(_rows(text, separator), name)
    except csv.Error as error:
        raise InputError(
            f"{name} has a quotation mark that is never closed, or text right after one ({error}). "
            "Correct the quotes, or save the table again from a spreadsheet."
        ) from None
    how = f"{label} text separated by {_SEPARATORS.get(separator, repr(separator))}"
    return replace(find_table(grid, name, [how]), point_by_default=separator not in ";\t")


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[list[str]]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    elif strict and '" ' in text:
        lines = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        yield from reader
    except csv.Error as error:
        raise csv.Error(f"noticed on line {reader.line_num}") from error


def _separator(sample: str) -> str:
    """The separator that cuts the most lines into the same number of cells."""

    def agreement(separator: str) -> int:
        try:
            rows = _rows(head, separator, strict=False)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    lines = [line for line in sample.split("\n", 200)[:200] if line.strip()]
    head = "\n".join(lines)
    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    spaces = scores.pop(" ")
    best = max(scores.values())
    if best < 2 or best < 0.3 * spaces:
        return " " if spaces >= max(2, 0.6 * len(lines)) else ","
    return next(separator for separator, score in scores.items() if score >= 0.6 * best)


def _even_grid(text: str, separator: str, name: str) -> Grid | None:
    """The quick way, for a file whose lines all have as many cells as its first."""
    quoted = '"' in text
    if separator == " " or not separator.isascii():
        return None
    if quoted and (text.count('"') % 2 or f'{separator} "' in text):
        return None
    width = len(next(_rows(text, separator), []))
    limits.check_count(name, width, limits.COLUMNS, "columns")
    if width < 2:
        return None
    headings = [str(i) for i in range(width)]
    try:
        cells = pyarrow.csv.read_csv(
            io.BytesIO(text.encode()),
            pyarrow.csv.ReadOptions(column_names=headings, block_size=max(1 << 22, width << 13)),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=quoted, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(headings, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    return Grid(cells.columns)
