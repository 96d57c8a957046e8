"""Stata and SPSS files, whose codes carry labels."""

import pickle
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from .. import limits
from ..errors import InputError, named
from ..tables.numbers import readings
from ..tables.table import Table, typed_cell
from .heading_rows import described

_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")
_OR_MORE = r"\s*(\+|(or|and) (more|over|above|less|fewer|under))"


def labelled_kind(data: bytes) -> str | None:
    if data.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    return "Stata" if _STATA.match(data) else None


def read_labelled(data: bytes, name: str, kind: str, encoding: str | None) -> Table:
    # Every cell takes a byte, unless the file is zipped.
    room = len(data) * (1_100 if data.startswith(b"$FL3") else 1)
    most = min(room, limits.SHEET_CELLS)
    # ReadStat is written in C, and a damaged file can end or hang the process that reads it.
    script = Path(__file__).with_name("readstat_child.py")
    damaged = InputError(
        f"{name} cannot be read as a file from {kind}. It may be damaged or cut short. Save it "
        "again, or as CSV; or name its code page (the 'encoding' option)."
    )
    try:
        child = subprocess.run(
            [sys.executable, "-P", str(script), kind, str(most), encoding or ""],
            input=data,
            capture_output=True,
            check=True,
            timeout=60 + most / 100_000,
        )
    except subprocess.SubprocessError:
        raise damaged from None
    rows, width, columns, labels, missing, questions = pickle.loads(child.stdout)
    if rows * width > room:
        raise damaged
    limits.check_count(name, rows * width, limits.SHEET_CELLS, "cells")
    limits.check_count(name, rows, limits.ROWS, "rows")
    limits.check_count(name, width, limits.COLUMNS, "columns")
    if not rows:
        raise InputError(f"{name} has headings but no rows of data. Add the rows.")

    cells, worded, blanked = {}, [], []
    for column, values in columns.items():
        if len(values) != rows:
            raise damaged
        heading = described(str(column), questions.get(column) or "")
        present = {value for value in set(values) if value is not None and value == value}
        absent = _declared_missing(present, missing.get(column, []))
        words = _words(present - absent, labels.get(column, {}))
        if words or not all(isinstance(value, int | float) for value in present - absent):
            text = {v: words.get(v) or typed_cell(v) for v in present - absent}
            array = pa.array([text.get(value, "") for value in values], pa.string())
        else:
            array = pa.array([None if v in absent else v for v in values], pa.float64())
        cells[heading] = pa.chunked_array([array])
        worded += [heading] if words else []
        blanked += [heading] if absent else []
    how = [kind]
    if worded:
        how.append(f"labels in place of codes in {named('column', worded)}")
    if blanked:
        how.append(f"codes declared missing left blank in {named('column', blanked)}")
    return Table(name, cells, np.arange(1, rows + 1), tuple(how))


def _declared_missing(present: set[Any], ranges: list[dict[str, Any]]) -> set[Any]:
    return {
        value
        for span in ranges
        for value in present
        if type(value) is type(span["lo"]) is type(span["hi"]) and span["lo"] <= value <= span["hi"]
    }


def _words(present: set[Any], labels: dict[Any, str]) -> dict[Any, str]:
    """The text that stands in for each labelled code, so that 99 for "Refused" is never a number."""
    words = {}
    for code in present & labels.keys():
        label, written = str(labels[code] or "").strip(), re.escape(typed_cell(code))
        if label and not re.fullmatch(f"(?i){written}({_OR_MORE}.*)?", label):
            words[code] = re.sub(rf"^({written}[.:)]|\[{written}\])\s+", "", label)
    no, yes = (str(labels.get(code, "")).casefold() for code in (0, 1))
    if present <= {0, 1} and yes and re.fullmatch(rf"(not|no|non|un)\W?{re.escape(yes)}", no):
        return {}  # "available" and "not available" say no more than 1 and 0
    times = Counter(words.values())
    for code, label in words.items():
        value = readings(label).point
        # "None" must not pass for a blank, nor "No" among real numbers for a zero.
        misread = value is not None and (value != value or not present <= labels.keys())
        if misread or times[label] > 1:
            words[code] = f"{label} (code {typed_cell(code)})"
    return words
