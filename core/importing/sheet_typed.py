"""A study that is typed is a sheet like any other, so it meets the same questions."""

import csv
import io
from collections.abc import Iterable, Mapping
from math import isnan
from typing import Any

from .interview import Question

NAME = "My city.csv"
SHARE = "Share today (%)"
FIGURES = (SHARE, "Riding (min)", "Walking (min)", "Waiting (min)", "Fare or fuel cost")
ANSWERS = {"kind": "sheet", f"decimal:{NAME}": "point"}
CURRENCY = Question("currency", "In which currency are the costs?", hint="Such as €, ₹ or CHF")
TEMPLATE = (
    b"Mode,Trips a day,Riding (min),Walking (min),Waiting (min),Fare or fuel cost\r\n"
    b"Car,,,,,\r\nBus,,,,,\r\n"
)


def typed_sheet(rows: Iterable[Mapping[str, Any]]) -> bytes | None:
    """None until two modes or more are named, and each has its share."""
    headings = ("Mode", "Kind", *FIGURES)
    cells = [{heading: _text(row.get(heading)) for heading in headings} for row in rows]
    cells = [row for row in cells if any(row.values())]
    if len(cells) < 2 or not all(row["Mode"] and row[SHARE] for row in cells):
        return None
    text = io.StringIO()
    filled = [heading for heading in headings if any(row[heading] for row in cells)]
    writer = csv.DictWriter(text, filled, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(cells)
    return text.getvalue().encode()


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if isnan(cell) else f"{cell:.12g}"
    return "" if cell is None else str(cell).strip()
