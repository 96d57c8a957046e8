"""The numbers of a classical model's table: their codes, blanks and units."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ....arrays import Array
from ....classical.forms import Form, Quantity
from ....errors import InputError
from ....tables.codes import suspect_codes
from ....tables.durations import unit_in
from ....tables.matching import Columns
from ....tables.table import Table
from ...interview import Interview, Question
from ...units import ask_time_unit, settle_units
from ...variables import Reading
from .fields import FormColumn, filled

_LEAVE_OUT = {"missing": "Not known: leave those rows out"}
_LONGEST_JOURNEY = 2000  # minutes between two cities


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
    table: Table, columns: list[FormColumn], form: Form, interview: Interview
) -> Table:
    """Each code and blank becomes no path, zero, a real number or a row left out, as she says."""
    amounts = [(own.heading, own.field) for own in columns if isinstance(own.field, Quantity)]
    path = next((key for key in form.path if key in filled(columns)), None)
    closed, dropped = np.zeros(len(table), bool), np.zeros(len(table), bool)
    for heading, wanted in sorted(amounts, key=lambda pair: pair[1].key != path):
        key, values = wanted.key, table.numbers(heading)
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


def settle_times(columns: list[FormColumn], reading: Reading) -> None:
    """Only times are doubted: these models take costs in any one unit."""
    timed = [own for own in columns if own.measure in ("minutes", "duration")]
    bare = [own for own in timed if not own.unit and not unit_in(own.heading)]
    long = any(own.measure == "duration" and own.typical >= _LONGEST_JOURNEY for own in bare)
    if long or "unit:times" in reading.interview.answers:
        ask_time_unit(reading, bare, "times", "and its heading gives no unit")
    settle_units(replace(reading, variables=[own for own in timed if own.measure == "minutes"]))


def converted(
    table: Table, columns: list[FormColumn], interview: Interview
) -> tuple[Table, Columns]:
    """In minutes, km and whole money, with one column for each field."""
    headings: Columns = {}
    for own in columns:
        if own.field is None:
            continue
        heading = own.heading
        if name := _converted_name(own, own.field.label):
            heading = name if name == heading or name not in table.cells else f"{name} [read]"
            table = with_numbers(table, own.heading, _values(table, own, interview), heading)
        if earlier := headings.get(own.field.key):
            total = table.numbers(earlier) + table.numbers(heading)
            table = with_numbers(table, heading, total, f"{earlier} + {heading}")
            heading = f"{earlier} + {heading}"
        headings[own.field.key] = heading
    return table, headings


def _converted_name(column: FormColumn, label: str) -> str:
    """The models read units from headings, so a converted column takes one that says so."""
    if column.measure == "duration" and column.unit and not unit_in(column.heading):
        return f"{label} (minutes)"
    if column.factor == 1:
        return ""
    if column.measure == "money" and column.per != 1:
        return f"{label} per km"
    unit = {"minutes": "minutes", "duration": "minutes", "distance": "km"}.get(column.measure)
    return f"{label} ({unit})" if unit else f"{column.heading} × {column.factor:g}"


def _values(table: Table, column: FormColumn, interview: Interview) -> Array:
    heading, unit, factor = column.heading, column.unit, column.factor
    values = replace(column, table=table).sample() * factor
    if unit == "hours" and unit_in(heading) == "h.mm":
        values, unit = table.numbers(heading, "h.mm"), "hours and minutes"
    if column.per != 1:
        interview.note(f"'{heading}' is converted from {unit or 'a cost'} a mile to money a km.")
    elif column.measure in ("money", "count"):
        interview.note(f"'{heading}' is in {unit}, so it is multiplied by {factor:,g}.")
    elif factor != 1:
        plain = "km" if column.measure == "distance" else "minutes"
        interview.note(f"'{heading}' is converted from {unit} to {plain}.")
    return values
