"""A report as an Excel workbook, with its figures unrounded."""

import io
import math
import re
from dataclasses import replace
from itertools import cycle
from typing import Any

import xlsxwriter

from .. import words
from ..notes import gravest_first
from .colours import PALETTE
from .report import Bound, Figure, Report
from .sheet import Column, Live, Sheet, SheetChart, column, stacked

_BOUNDED_WIDTH = 28  # characters, as in "at least -123,456,789,012.34"
_NO_UNIT = ("", "%", "pts", "ratio", "share", "trips", "vehicle-km")
_FORMATS: dict[object, str] = {
    words.percent: "0.0%",
    words.percent_change: "+0.0%;-0.0%;0.0%",
    words.figure: "General",
}


def workbook(report: Report) -> bytes:
    """Its charts are Excel's own, and follow the cells."""
    about = [report.title, report.question, *report.changes, report.headline, report.how_sure]
    about += [*dict.fromkeys(line for own in (report, *report.parts) for line in own.if_wrong)]
    about += [own.terms for own in (report.summary, *report.tables) if own]
    about += [*map(str, gravest_first(report.notes)), *report.method]
    by_name = {own.title: _figures_sheet(own) for own in report.parts or [report]}
    sheets = [
        report.summary or _shares_sheet(report),
        *filter(None, [report.targets]),
        *report.tables,
        *report.data,
        stacked("Figures", "Of", by_name),
        *report.inputs,
        Sheet("About", [column("About this work", filter(None, about))]),
    ]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for sheet in {_name(own): own for own in sheets if len(own)}.values():
            page = _add(book, _with_units(sheet))
            if sheet.chart:
                page.insert_chart(len(sheet) + 2, 0, _chart(book, sheet, sheet.chart))
    return buffer.getvalue()


def _name(sheet: Sheet) -> str:
    """Its title, as Excel allows one. A study's own period may stand in it."""
    return "".join(" " if letter in "[]:*?/\\'" else letter for letter in sheet.title)[:31].strip()


def _with_units(sheet: Sheet) -> Sheet:
    """A bare number loses the unit of its text, so the heading takes it, or else a last column."""
    columns, mixed = list[Column](), list[str]()
    for own in sheet.columns:
        units = [cell.unit if isinstance(cell, Figure) else "" for cell in own.values]
        found = set(units) - {""}
        if not found and own.format:
            found = {re.sub(r"[+−]?1[\d.,]*|^\+", "", own.format(1.0)).strip()}
        unit = found.pop() if len(found) == 1 else ""
        mixed = units if found else mixed
        said = unit in _NO_UNIT or re.search(rf"(?<!\w){re.escape(unit)}(?!\w)", own.heading)
        columns.append(own if said else replace(own, heading=f"{own.heading} ({unit})"))
    lacking = mixed and all(own.heading != "Unit" for own in columns)
    return replace(sheet, columns=[*columns, column("Unit", mixed)] if lacking else columns)


def _figures_sheet(report: Report) -> Sheet:
    """Every figure, with its unit and period, and as the pages and the brief print it."""
    rows = report.figures
    columns = [
        column("Figure", (own.label for own in rows)),
        column("Value", (None if own.value is None else own for own in rows), words.figure),
        column("Unit", (own.unit for own in rows)),
        column("Period", (own.period for own in rows)),
        column("As shown", (own.text for own in rows)),
        column("Remark", (str(own.why_unknown or own.detail) for own in rows)),
        column("Key", (own.key for own in rows)),
    ]
    return Sheet("", columns)


def _shares_sheet(report: Report) -> Sheet:
    bars = report.bars
    before = (bar.share if bar.before is None else bar.before for bar in bars)
    columns = [
        column("Mode", (bar.label for bar in bars)),
        column(report.before_label, before, words.percent, "before"),
        column("After", (bar.share for bar in bars), words.percent, "after"),
    ]
    return Sheet("Shares", columns, chart=SheetChart("Shares", ["before", "after"]))


def _chart(book: Any, sheet: Sheet, wanted: SheetChart) -> Any:
    places = [place for place, own in enumerate(sheet.columns) if own.key in wanted.keys]
    chart = book.add_chart(
        {"type": "bar"} | ({"subtype": "percent_stacked"} if wanted.stacked else {})
    )
    for place, colour in zip(places, cycle(PALETTE)):
        chart.add_series(
            {
                "name": [_name(sheet), 0, place],
                "categories": [_name(sheet), 1, 0, len(sheet), 0],
                "values": [_name(sheet), 1, place, len(sheet), place],
                "fill": {"color": colour},
            }
        )
    chart.set_title({"name": wanted.title})
    chart.set_y_axis({"reverse": True, "label_position": "low"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 760, "height": 200 + 36 * min(len(sheet), 20)})
    return chart


def _number_format(cells: Column, bound: Bound) -> str:
    """Excel's format for a cell. A bound is shown before the number, which stays one to sum."""
    plain = _FORMATS.get(cells.format, "#,##0.00")
    if not bound:
        return plain
    # With a single section, Excel would put a minus sign before the words.
    sections = plain.split(";") if ";" in plain else [plain, f"-{plain}"]
    return ";".join(f'"{bound} "{section}' for section in sections)


def _add(book: Any, sheet: Sheet) -> Any:
    """Text is written as text, so that nothing a user typed becomes a formula or a link."""
    page, bold = book.add_worksheet(_name(sheet)), book.add_format({"bold": True})
    bounded = []
    for across, cells in enumerate(sheet.columns):
        bounds = [own.bound if isinstance(own, Figure) else "" for own in cells.values]
        looks = {
            bound: book.add_format({"num_format": _number_format(cells, bound)})
            for bound in dict.fromkeys(bounds)
        }
        if any(bounds):
            bounded.append(across)
        page.write_string(0, across, cells.heading, bold)
        for down, (value, bound) in enumerate(zip(cells.unrounded, bounds, strict=True), 1):
            if isinstance(value, str):
                page.write_string(down, across, value)
            elif isinstance(value, Live):
                page.write_formula(down, across, value.formula, looks[bound], value.value)
            elif value is not None and math.isfinite(value):
                page.write_number(down, across, value, looks[bound])
    page.freeze_panes(1, 1)
    page.autofit(500)
    for across in bounded:  # autofit measures the bare number, and Excel would show ####
        page.set_column(across, across, max(_BOUNDED_WIDTH, len(sheet.columns[across].heading)))
    return page
