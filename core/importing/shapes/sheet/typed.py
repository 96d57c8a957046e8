"""A study that is typed is a sheet like any other, so it meets the same questions."""

import csv
import io
import json
from math import isnan
from typing import Any

from ....errors import InputError
from ...interview import Question
from ...modes import KINDS

NAME = "My city.csv"
SHARE = "Share today (%)"
FIGURES = (SHARE, "Riding (min)", "Walking (min)", "Waiting (min)", "Fare or fuel cost")
HEADINGS = ("Mode", "Kind", *FIGURES)
BLANK = json.dumps(
    [{"Mode": "Car", "Kind": KINDS["private"]}, {"Mode": "Bus", "Kind": KINDS["public"]}]
)
ANSWERS = {"kind": "sheet", f"decimal:{NAME}": "point"}
CURRENCY = Question("currency", "In which currency are the costs?", hint="Such as €, ₹ or CHF")
TEMPLATE = (
    b"Mode,Trips a day,Riding (min),Walking (min),Waiting (min),Fare or fuel cost\r\n"
    b"Car,,,,,\r\nBus,,,,,\r\n"
)


def typed_rows(rows: str) -> list[dict[str, Any]]:
    """The grid's rows, each with every heading. They may have come in a link."""
    try:
        return [{heading: row.get(heading) for heading in HEADINGS} for row in json.loads(rows)]
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError("The typed modes are damaged. Cancel, and type them again.") from None


def typed_sheet(rows: str) -> bytes | None:
    """The sheet that the grid's rows, as JSON, stand for. None until two modes have their shares."""
    cells = [{heading: _text(row[heading]) for heading in HEADINGS} for row in typed_rows(rows)]
    cells = [row for row in cells if any(row.values())]
    if len(cells) < 2 or not all(row["Mode"] and row[SHARE] for row in cells):
        return None
    text = io.StringIO()
    filled = [heading for heading in HEADINGS if any(row[heading] for row in cells)]
    writer = csv.DictWriter(text, filled, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(cells)
    return text.getvalue().encode()


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if isnan(cell) else f"{cell:.12g}"
    return "" if cell is None else str(cell).strip()
