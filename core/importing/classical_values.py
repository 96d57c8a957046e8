"""The numbers of a classical model's table: their codes, blanks and units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..arrays import Array
from ..classical.forms import Form, Quantity
from ..errors import InputError
from ..tables.codes import suspect_codes
from ..tables.durations import unit_in
from ..tables.matching import Columns, Field
from ..tables.table import Table
from .interview import Interview, Question
from .lexer import words_of
from .roles import UNITS
from .vocabulary import vocabulary

_UNITS_OF = {
    "minutes": ("minutes", "seconds", "hours"),
    "duration": ("minutes", "seconds"),
    "money": ("cents", "thousands"),
    "distance": ("km", "metres", "miles"),
    "count": ("thousands", "lakhs", "millions"),
}
_LEAVE_OUT = {"missing": "Not known: leave those rows out"}


def unit_named(heading: str, measure: str) -> str | None:
    named = set(map(vocabulary().units.get, words_of(re.sub(r"['’]s\b", "", heading))))
    return next((unit for unit in _UNITS_OF.get(measure, ()) if unit in named), None)


def _factor(unit: str | None) -> float:
    return UNITS[unit].factor if unit else 1.0


def with_numbers(table: Table, heading: str, values: Array, renamed: str = "") -> Table:
    column = pa.chunked_array([pa.array(values, from_pandas=True)])
    cells = dict(
        (renamed or h, column) if h == heading else (h, cells) for h, cells in table.cells.items()
    )
    return _like(table, cells)


def _blanked(table: Table, heading: str, rows: Array) -> Table:
    """The other cells stay as typed, so that 8:20 is still known for a time."""
    column = table.cells[heading]
    blank = "" if pa.types.is_string(column.type) else None
    kept = [blank if drop else cell for cell, drop in zip(column.to_pylist(), rows, strict=True)]
    return _like(table, {**table.cells, heading: pa.chunked_array([kept], column.type)})


def _like(table: Table, cells: Mapping[str, pa.ChunkedArray]) -> Table:
    changed = replace(table, cells=cells)
    changed.__dict__["_marks"] = table._marks  # the evidence for the decimal mark is the file's
    return changed


def without_codes(
    table: Table,
    form: Form,
    quantities: Mapping[str, Quantity],
    columns: Columns,
    interview: Interview,
) -> Table:
    """Each code and blank becomes no path, zero, a real number or a row left out, as she says."""
    path = next((key for key in form.path if key in quantities), None)
    closed, dropped = np.zeros(len(table), bool), np.zeros(len(table), bool)
    for key in sorted(quantities, key=lambda key: key != path):
        heading, wanted = columns[key], quantities[key]
        values = table.numbers(heading)
        # With no transit path only the trips count, so the other cells need no question.
        counts = ~closed | (wanted.measure == "count")
        for code, _ in suspect_codes(np.where(counts, values, np.nan)):
            rows = counts & (values == code)
            options = {"no_path": "No transit path: they go by car"} if key == path else {}
            options |= {"missing": "Not known"} if key in form.gaps else _LEAVE_OUT
            options |= {"real": "A real value"} if code >= 0 or wanted.signed else {}
            text = f"'{heading}' is {code:g} in {table.rows_named(rows)}. "
            text += "What does that stand for?" if len(options) > 1 else "Correct the file, or say:"
            answer = interview.ask(Question(f"code:{heading}:{code:g}", text, options), heading)
            if answer == "missing" and key not in form.gaps:
                dropped |= rows
                interview.note(f"Left out {table.rows_named(rows)}: '{heading}' is {code:g}.")
            elif answer != "real":
                table = _blanked(table, heading, rows)
                closed |= rows & (key == path)
        blank = counts & np.isnan(values)
        if key == path:
            closed |= blank | (values == 0)
        elif key not in form.gaps and (blank := blank & ~dropped).any():
            options = _LEAVE_OUT | ({} if wanted.measure == "duration" else {"zero": "Zero"})
            text = f"'{heading}' is blank in {table.rows_named(blank)}. What does that stand for?"
            answer = interview.ask(Question(f"blank:{heading}", text, options), heading)
            if answer == "zero":
                table = with_numbers(table, heading, np.where(blank, 0, table.numbers(heading)))
                interview.note(f"A blank in '{heading}' is read as zero.")
            elif answer:
                dropped |= blank
                interview.note(f"Left out {table.rows_named(blank)}: '{heading}' is blank.")
    if dropped.all():
        raise InputError(f"No row of {table.name} is left. Fill in its missing values.")
    return table.take(np.flatnonzero(~dropped)) if dropped.any() else table


def converted(
    table: Table, quantities: Mapping[str, Quantity], columns: Columns, interview: Interview
) -> tuple[Table, Columns]:
    """In minutes, km and whole money. A converted column takes a heading that says so."""
    renamed, bare = dict(columns), _bare_unit(table, quantities, columns, interview)
    for key, wanted in quantities.items():
        heading, timed = columns[key], wanted.measure in ("minutes", "duration")
        unit = unit_named(heading, wanted.measure)
        unit = unit or (bare if timed and not unit_in(heading) else None)
        values, factor = table.numbers(heading), _factor(unit)
        if (
            timed
            and unit
            and (factor != 1 or (wanted.measure == "duration" and not unit_in(heading)))
        ):
            written = values == table.numbers(heading, "days")  # such as 8:20
            values, name = np.where(written, values, values * factor), f"{wanted.label} (minutes)"
            if unit_in(heading) == "h.mm":
                values, unit = table.numbers(heading, "h.mm"), "hours and minutes"
            line = f"'{heading}' is converted from {unit} to minutes." if factor != 1 else ""
        elif wanted.measure == "money" and re.search(r"(?i)(per|/)[ _]?mi(le)?\b", heading):
            values, name = values * factor / _factor("miles"), f"{wanted.label} per km"
            line = f"'{heading}' is converted from {unit or 'a cost'} a mile to money a km."
        elif wanted.measure == "distance" and factor != 1:
            values, name = values * factor, f"{wanted.label} (km)"
            line = f"'{heading}' is converted from {unit} to km."
        elif factor != 1:
            values, name = values * factor, f"{heading} × {factor:g}"
            line = f"'{heading}' is in {unit}, so it is multiplied by {factor:,g}."
        else:
            continue
        renamed[key] = name if name == heading or name not in table.cells else f"{name} [read]"
        table = with_numbers(table, heading, values, renamed[key])
        if line:
            interview.note(line)
    return table, renamed


def _bare_unit(
    table: Table, quantities: Mapping[str, Quantity], columns: Columns, interview: Interview
) -> str | None:
    """Asked when a journey's time, under a heading with no unit, is not believable in minutes."""
    for key, wanted in quantities.items():
        heading = columns[key]
        if wanted.role != "ride" or unit_named(heading, "minutes"):
            continue
        values = table.bare_numbers(heading)
        if not (values > 0).any():
            continue
        typical = float(np.median(values[values > 0]))
        low, high = (1.5, 180) if wanted.measure == "minutes" else (0, 2000)
        if not low < typical < high:
            text = f"'{heading}' is typically {typical:,.4g}. What are the times with no unit in?"
            units = {unit: unit.capitalize() for unit in _UNITS_OF[wanted.measure]}
            likely = "seconds" if typical >= high else "hours"
            return interview.ask(Question("unit:times", text, units, suggested=likely), heading)
    return None


def as_headed(
    table: Table, fields: Sequence[Field], columns: Columns
) -> tuple[Table, Columns, list[str]]:
    """For a command, which cannot ask: only what a heading says is not the model's own unit."""
    foreign = {
        field.key: field
        for field in fields
        if isinstance(field, Quantity)
        and field.key in columns
        and _factor(unit_named(columns[field.key], field.measure)) != 1
    }
    interview = Interview({})
    return *converted(table, foreign, columns, interview), interview.notes
