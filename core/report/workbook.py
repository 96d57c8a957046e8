"""A study's inputs and results as an Excel workbook."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any, NamedTuple

import xlsxwriter

from ..analysis.checks import check_study, chief_doubt
from ..work.work import Work
from . import comparison, words
from .bill import bill_sheet
from .colours import PALETTE
from .inputs import input_sheets
from .intervals import basis_sentence, intervals_sheet
from .limits import limits
from .outcomes import as_study, checks_sheet
from .ranking import rank, unranked_lines, whole_sheet
from .sheet import Sheet, column

_FORMATS: dict[object, str] = {
    words.percent: "0.0%",
    words.percent_change: "+0.0%;-0.0%;0.0%",
    words.figure: "General",
}


def workbook(work: Work) -> bytes:
    study, spread = as_study(work), work.settings.spread
    definition = study.definition
    found, faults = comparison.results(study, definition.scenarios)
    ranking = rank(definition, found)
    rows = [(r, key) for r in found for key in r.outcome.labels]
    trips = [
        column("Scenario", (r.title for r, _ in rows)),
        column("Mode", (r.outcome.labels[key] for r, key in rows)),
        column("Share", (r.outcome.shares[key] for r, key in rows), words.percent),
        column("Trips", (r.outcome.trips[key] for r, key in rows), words.count),
        column("Fare revenue", (r.outcome.revenue_by_mode[key] for r, key in rows), words.count),
    ]
    about = [
        definition.name,
        definition.description,
        definition.source,
        chief_doubt(study),
        definition.caveat,
        definition.currency and f"Money is in {definition.currency}.",
    ]
    about += [
        *dict.fromkeys(note for result in found for note in result.outcome.notes),
        *faults,
        *unranked_lines(ranking),
        *limits(definition, found[0].outcome),
    ]
    summary, shares = whole_sheet(ranking), comparison.shares_sheet(definition, found)
    money = [
        n
        for n, c in enumerate(summary.columns)
        if c.heading.startswith(("Public cost", "Net benefit"))
    ]
    modes = list(range(1, 1 + len(comparison.all_modes(found))))
    ranges, today = comparison.ranges(study, found, spread), found[0].outcome
    spreads = {
        r.title: intervals_sheet(definition, r.outcome, ranges[id(r)])
        for r in found
        if id(r) in ranges
    }
    about += dict.fromkeys(
        f"Intervals: {basis_sentence(study, r.scenario, ranges[id(r)], spread)}"
        for r in found
        if id(r) in ranges
    )
    yearly = "Yearly figures" if definition.appraisal.periods_a_year else "Who pays"
    sheets = [
        summary,
        shares,
        Sheet("Trips by mode", trips),
        _stacked(yearly, {r.title: bill_sheet(definition, today, r.outcome) for r in found[1:]}),
        _stacked("Intervals", spreads),
        comparison.changes_sheet(study, found),
        comparison.winners_sheet(definition, found),
        *input_sheets(study),
        checks_sheet(check_study(study)),
        Sheet("About", [column("About this study", filter(None, about))]),
    ]
    charts = {
        summary.title: SheetChart("Public cost and net benefit", money),
        shares.title: SheetChart("Shares of trips", modes, stacked=True),
    }
    return book_of([sheet for sheet in sheets if len(sheet.columns) > 1 or len(sheet)], charts)


def _stacked(title: str, by_scenario: Mapping[str, Sheet]) -> Sheet:
    """Tables with the same columns, one below another."""
    names = column("Scenario", (name for name, own in by_scenario.items() for _ in range(len(own))))
    alike = zip(*(own.columns for own in by_scenario.values()), strict=True)
    return Sheet(
        title, [names, *(replace(c[0], values=[v for own in c for v in own.values]) for c in alike)]
    )


class SheetChart(NamedTuple):
    title: str
    columns: Sequence[int]
    stacked: bool = False


def book_of(sheets: Sequence[Sheet], charts: Mapping[str, SheetChart]) -> bytes:
    """`charts` are by the title of their sheet. They are Excel's own, and follow its cells."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for sheet in {own.title: own for own in sheets}.values():
            page = _add(book, sheet)
            if wanted := charts.get(sheet.title):
                page.insert_chart(len(sheet) + 2, 0, _chart(book, sheet, wanted))
    return buffer.getvalue()


def _chart(book: Any, sheet: Sheet, wanted: SheetChart) -> Any:
    chart = book.add_chart(
        {"type": "bar"} | ({"subtype": "percent_stacked"} if wanted.stacked else {})
    )
    for place, colour in zip(wanted.columns, cycle(PALETTE)):
        chart.add_series(
            {
                "name": [sheet.title, 0, place],
                "categories": [sheet.title, 1, 0, len(sheet), 0],
                "values": [sheet.title, 1, place, len(sheet), place],
                "fill": {"color": colour},
            }
        )
    chart.set_title({"name": wanted.title})
    chart.set_y_axis({"reverse": True, "label_position": "low"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 760, "height": 200 + 36 * min(len(sheet), 20)})
    return chart


def _add(book: Any, sheet: Sheet) -> Any:
    """Text is written as text, so that nothing a user typed becomes a formula or a link."""
    page, bold = book.add_worksheet(sheet.title), book.add_format({"bold": True})
    for across, cells in enumerate(sheet.columns):
        look = book.add_format({"num_format": _FORMATS.get(cells.format, "#,##0.00")})
        page.write_string(0, across, cells.heading, bold)
        for down, value in enumerate(cells.values, 1):
            if isinstance(value, str):
                page.write_string(down, across, value)
            elif value is not None and math.isfinite(value):
                page.write_number(down, across, value, look)
    page.freeze_panes(1, 1)
    page.autofit(500)
    return page
