"""Text tables: commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import pyarrow as pa
import pyarrow.csv

from .. import limits
from ..errors import InputError, from_data
from ..tables.table import Table
from .grid import Grid, find_table
from .text import decode

# In order of trust: a file with tabs or semicolons may hold as many decimal commas.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE = 400_000


def read_delimited(data: bytes, name: str, encoding: str | None) -> Table:
    # Plain ASCII goes to the parser as it is; decoding a large file would double the time.
    plain = (
        not encoding
        and data.isascii()
        and not re.search(rb"\0|\x1a|\r\r|sep=", data[:4096].lower() + data[-4:])
    )
    text, found = decode(data[:_SAMPLE] if plain else data, name, encoding)
    if declared := re.match(r'(?i)"?sep=(.)"?[,;\t]*\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:_SAMPLE])
    data = data if plain else text.encode()
    if len(data) > 2 * limits.ROWS:
        limits.check_count(name, data.count(b"\n") - 1, limits.ROWS, "rows")
    try:
        grid = _even_grid(data, text[:_SAMPLE], separator, name)
        grid = grid or Grid.from_rows(
            _rows(decode(data, name)[0] if plain else text, separator), name
        )
    except csv.Error as error:
        raise InputError(
            f"{name} has a quotation mark that is never closed, or text right after one "
            f"({from_data(str(error), 'damaged')}). "
            "Correct the quotes, or save the table again from a spreadsheet."
        ) from None
    how = f"{found.label} text separated by {_SEPARATORS.get(separator, repr(separator))}"
    table = find_table(grid, name, [how])
    return replace(table, point_by_default=separator not in ";\t", encoding_guessed=found.guessed)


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
    """The separator that cuts most lines into the same number of cells, from the headings on."""
    lines = [line for line in sample.split("\n", 200)[:200] if line.strip()]
    agreeing, start = {}, {}
    for separator in _SEPARATORS:
        try:
            widths = [len(row) for row in _rows("\n".join(lines), separator, strict=False)]
        except csv.Error:
            widths = []
        usual, agreeing[separator] = (
            Counter(w for w in widths if w > 1).most_common(1) or [(0, 0)]
        )[0]
        # Decimal commas cut the rows evenly too, but not the headings above them.
        runs = (i for i, pair in enumerate(pairwise(widths)) if min(pair) >= usual)
        start[separator] = next(runs, len(widths))
    spaces = agreeing.pop(" ")
    best = max(agreeing.values())
    if best < 2 or best < 0.3 * spaces:
        if spaces >= max(2, 0.6 * len(lines)) and spaces > best:
            return " "
        return max(agreeing, key=lambda separator: (agreeing[separator], separator == ","))
    return min((s for s, count in agreeing.items() if count >= 0.6 * best), key=start.__getitem__)


def _even_grid(data: bytes, text: str, separator: str, name: str) -> Grid | None:
    """The quick way, for a file whose lines all have as many cells as its first."""
    quoted = b'"' in data
    if separator == " " or not separator.isascii():
        return None
    if quoted and (data.count(b'"') % 2 or f'{separator} "'.encode() in data):
        return None
    width = len(next(_rows(text, separator, strict=False), []))
    limits.check_count(name, width, limits.COLUMNS, "columns")
    if width < 2:
        return None
    # Every cell takes a byte, so these lines cannot be even. The parser would fill out empty ones.
    if width > 50 and width * max(data.count(b"\n"), data.count(b"\r")) > 2 * len(data):
        return None
    headings = [str(i) for i in range(width)]
    try:
        cells = pyarrow.csv.read_csv(
            pa.BufferReader(data),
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
