"""Spreadsheets: xlsx, xls and ods."""

import datetime as dt
import io
from collections.abc import Callable
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from .. import limits
from ..errors import InputError, from_data, suggestion
from ..tables.table import Table, typed_cell
from .extents import Errors, check_extents
from .grid import Grid, find_table


class SeveralSheets(InputError):
    """More than one sheet could be the table."""

    def __init__(self, name: str, sheets: list[str]) -> None:
        super().__init__(
            f"{name} has a table on each of the sheets {', '.join(map(repr, sheets))}. "
            "Say which to read (the 'sheet' option)."
        )
        self.sheets = sheets


def read_workbook(
    data: bytes, name: str, sheet: str | None, suits: Callable[[Table], bool] | None
) -> Table:
    errors = check_extents(data, name, sheet)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(
                f"{name} has no sheet '{sheet}'. {suggestion(sheet, book.sheet_names)}"
            )
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        tables, failures = {}, []
        for title in shown if sheet is None else [sheet]:
            try:
                tables[title] = _read_sheet(book, title, name, errors.get(title, []))
            except InputError as error:
                failures.append(error)
    except CalamineError as error:
        raise InputError(
            f"{name} cannot be opened as a workbook ({from_data(str(error), 'damaged')}). "
            "Save it again as xlsx or CSV."
        ) from None
    if not tables:
        raise failures[0] if failures else InputError(f"{name} has no visible sheet. Unhide one.")
    for test in (suits, _holds_figures):
        if test and len(tables) > 1:
            tables = {title: table for title, table in tables.items() if test(table)} or tables
    if len(tables) > 1:
        raise SeveralSheets(name, list(tables))
    return replace(tables.popitem()[1], sheets=tuple(book.sheet_names))


def _holds_figures(table: Table) -> bool:
    return len(table.columns) > 1 and any(map(table.is_numeric, table.columns))


def _read_sheet(book: CalamineWorkbook, title: str, name: str, errors: Errors) -> Table:
    sheet = book.get_sheet_by_name(title)
    limits.check_count(
        name, (sheet.total_height + 1) * (sheet.total_width + 1), limits.SHEET_CELLS, "cells"
    )
    cells = sheet.to_python(skip_empty_area=False)
    for down, across, shown in errors:
        cells.extend([] for _ in range(down.stop - len(cells)))
        for line in cells[down.start : down.stop]:
            line.extend([""] * (across.stop - len(line)))
            line[across.start : across.stop] = [shown] * len(across)
    rows = ([cell if type(cell) is str else _text(cell) for cell in row] for row in cells)
    merged = [(top, left, right) for (top, left), (_, right) in sheet.merged_cell_ranges or ()]
    return find_table(Grid.from_rows(rows, name), name, [f"sheet '{title}'"], merged)


def _text(cell: object) -> str:
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    elif isinstance(cell, dt.date) and cell < type(cell)(1900, 2, 1):
        # Past 24 hours, a time without the [h] format comes back as a day in January 1900.
        cell = cell - type(cell)(1899, 12, 31)
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return typed_cell(cell)
