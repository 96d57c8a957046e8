"""A study's inputs and results as an Excel workbook."""

import io
import math
from typing import Any

import xlsxwriter

from ..analysis.checks import check_study, chief_doubt
from ..study.study import Study
from . import comparison, words
from .inputs import input_sheets
from .limits import limits
from .outcomes import checks_sheet
from .ranking import rank, unranked_lines, whole_sheet
from .sheet import Sheet, column

_FORMATS: dict[object, str] = {
    words.percent: "0.0%",
    words.percent_change: "+0.0%;-0.0%;0.0%",
    words.figure: "General",
}


def workbook(study: Study) -> bytes:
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
    sheets = [
        whole_sheet(ranking),
        Sheet("Trips by mode", trips),
        comparison.changes_sheet(study, found),
        comparison.winners_sheet(definition, found),
        *input_sheets(study),
        checks_sheet(check_study(study)),
        Sheet("About", [column("About this study", filter(None, about))]),
    ]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for sheet in sheets:
            _add(book, sheet)
    return buffer.getvalue()


def _add(book: Any, sheet: Sheet) -> None:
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
