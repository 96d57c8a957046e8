"""A table for a classical model: which column is what, in which unit, and what its codes mean."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from ..arrays import Array
from ..classical.forms import Form, Quantity
from ..errors import InputError
from ..study.faults import page_words
from ..tables.matching import Columns, Field, has_columns, match_columns, meaning
from ..tables.table import AmbiguousNumbers, Table
from .classical_values import converted, unit_named, without_codes
from .interview import Answers, Column, Interview, Question
from .lexer import Hint, mode_in, read_heading, read_matrix_name, unglued, words_of
from .uploads import Uploads, ask_decimal_mark
from .vocabulary import vocabulary

NONE = "(none)"
_SAME = "(the same)"
_MEASURES = dict.fromkeys(("ride", "total_time", "walk", "wait", "headway", "out"), "minutes")
_MEASURES |= dict.fromkeys(("cost", "parking", "toll"), "money")


@dataclass(eq=False)
class Reading:
    """`table` and `columns` are in the model's units. There is no table while anything is open."""

    interview: Interview
    source: Table | None = None  # as the file has it
    form: Form = field(default_factory=lambda: Form(()))
    matched: Columns = field(default_factory=dict)  # the file's own headings
    table: Table | None = None
    columns: Columns = field(default_factory=dict)
    bands: tuple[float, float] | None = None  # where middle and high incomes start
    problem: str = ""

    @property
    def notes(self) -> list[str]:
        return self.interview.notes


def read_columns(uploads: Uploads, form_of: Callable[[Table], Form], answers: Answers) -> Reading:
    """Besides the keys of questions, `answers` may hold `field:KEY`, a heading or NONE."""
    reading, name = Reading(Interview(answers)), next(iter(uploads.files))
    try:
        if (table := _table(uploads, name, form_of, reading.interview)) is not None:
            reading.source, reading.form = table, form_of(table)
            settle(reading, table)
    except AmbiguousNumbers as doubt:
        ask_decimal_mark(doubt, [name], reading.interview)
        reading.problem = "" if reading.interview.open else str(doubt)
    except InputError as problem:
        reading.problem = page_words(problem)
    return reading


def _table(
    uploads: Uploads, name: str, form_of: Callable[[Table], Form], interview: Interview
) -> Table | None:
    """Of several sheets, the only one with the right headings needs no question."""
    trial = Interview(interview.answers)
    if (table := uploads.table(name, trial)) is not None:
        return table
    question, suited = next(iter(trial.open.values())), []
    for sheet in question.options:
        one = uploads.table(name, Interview(interview.answers | {question.key: sheet}))
        if one is not None and (form := form_of(one)).fields and has_columns(one, form.fields):
            columns = match_columns(one, form.fields)
            suited += [] if set(form.needs(columns)) - set(columns) else [one]
    return suited[0] if len(suited) == 1 else uploads.table(name, interview)


def settle(reading: Reading, table: Table) -> None:
    form, interview = reading.form, reading.interview
    columns = reading.matched = _proposed(table, form, interview)
    for_all = _ask_for_needed(table, form, columns, interview)
    if not interview.open:
        _ask_about_spare(table, form, columns, interview)
    labels = {f.key: f.label for f in form.fields}
    for heading in table.columns:
        if form.fields and heading not in interview.columns:
            interview.skip(heading, "")
    for key, heading in columns.items():
        interview.columns[heading] = Column(heading, "used", why=f"{labels[key]}.")
    quantities = {f.key: f for f in form.fields if isinstance(f, Quantity) and f.key in columns}
    if form.path:
        reading.bands = _income_bands(table, columns.get("income"), interview)
    clean = without_codes(table, form, quantities, columns, interview)
    clean, renamed = converted(clean, quantities, columns, interview)
    if interview.open:
        return
    for key, value in for_all.items():
        renamed[key] = heading = f"{labels[key]} (given)"
        cells = pa.chunked_array([np.full(len(clean), value)])
        clean = replace(clean, cells={**clean.cells, heading: cells})
        interview.note(f"{labels[key]} is taken as {value:g} in every row.")
    reading.table, reading.columns = clean, renamed


def _modes(form: Form) -> list[str]:
    found = (mode for f in form.fields if isinstance(f, Quantity) for mode in f.modes if mode)
    return list(dict.fromkeys(found))


def _meant(heading: str, form: Form) -> tuple[str | None, Hint]:
    """Which of the form's modes a heading is about, and what its other words propose."""
    mode, rest = mode_in(unglued([heading])[heading], _modes(form))
    return mode, read_heading(heading, rest)


def _likely(table: Table, form: Form, wanted: Field, columns: Columns) -> dict[str, bool]:
    """The spare headings that propose this field, and whether each is sure."""
    found = {}
    for heading in _spare(table, columns):
        mode, meant = _meant(heading, form)
        if not isinstance(wanted, Quantity):
            if meant.role == wanted.key:
                found[heading] = meant.sure
        elif meant.role == wanted.role and (mode or "") in wanted.modes:
            # Intercity fares may be a rate, which their model tells from whole fares.
            rate = not form.path and meant.role == "cost" and meant.per in ("km", "mile")
            if table.is_numeric(heading) and (rate or not meant.refusal):
                found[heading] = not {*meant.unknown} - {meant.per}
    return found


def _is_named(heading: str, wanted: Quantity) -> bool:
    """Such as fare_cents: one of the field's names, and a unit."""
    unit, units = unit_named(heading, wanted.measure), vocabulary().units
    rest = meaning(" ".join(word for word in words_of(heading) if units.get(word, "") != unit))
    return bool(unit) and rest in map(meaning, (wanted.key, wanted.label, *wanted.phrases))


def _spare(table: Table, columns: Columns) -> list[str]:
    return [heading for heading in table.columns if heading not in columns.values()]


def _proposed(table: Table, form: Form, interview: Interview) -> Columns:
    picks = {f.key: interview.answers.get(f"field:{f.key}") for f in form.fields}
    columns = {key: pick for key, pick in picks.items() if pick and pick in table.cells}
    for heading in table.columns:
        key = interview.answers.get(f"column:{heading}", "")
        if key in picks and not picks[key] and heading not in columns.values():
            columns.setdefault(key, heading)
    free = [f for f in form.fields if not picks[f.key] and f.key not in columns]
    columns = match_columns(table, [*free, *(f for f in form.fields if f.key in columns)], columns)
    for wanted in free:
        if isinstance(wanted, Quantity) and wanted.key not in columns:
            named = [h for h in _spare(table, columns) if _is_named(h, wanted)]
            columns |= {wanted.key: named[0]} if len(named) == 1 else {}
    for wanted in free:
        likely = list(_likely(table, form, wanted, columns).items())
        # A transit "time" may be the ride or the whole journey, and a "walk" either end's.
        vague = wanted.key in ("ride", "walk_to", "walk_from")
        if wanted.key not in columns and len(likely) == 1 and likely[0][1] and not vague:
            columns[wanted.key] = likely[0][0]
    return columns


def _ask_for_needed(
    table: Table, form: Form, columns: Columns, interview: Interview
) -> dict[str, float]:
    """Returns the values that she gave for every row, where the file has no column."""
    needed, for_all = set(form.needs(columns)), dict[str, float]()
    for wanted in form.fields:
        if wanted.key in columns or not (wanted.required or wanted.key in needed):
            continue
        name, shared = wanted.label.lower(), isinstance(wanted, Quantity) and wanted.shared
        spare = [
            heading
            for heading in _spare(table, columns)
            if not isinstance(wanted, Quantity) or table.is_numeric(heading)
        ]
        likely = list(_likely(table, form, wanted, columns))
        if shared and not likely and all(read_matrix_name(h).role for h in spare):
            spare = []
        key = f"field:{wanted.key}"
        if spare and interview.answers.get(key) not in (_SAME, NONE if shared else _SAME):
            options = {h: h for h in spare} | ({_SAME: "None: I will give one"} if shared else {})
            text = f"Which column of {table.name} holds the {name}?"
            interview.answers.pop(key, None)
            interview.ask(Question(key, text, options, suggested=next(iter(likely), None)))
        elif shared:
            unit = "minutes" if getattr(wanted, "measure", "") == "minutes" else "for one trip"
            text = f"The curves need the {name}, which {table.name} lacks. What is it, typically?"
            value = interview.ask_number(Question(f"all:{wanted.key}", text, unit=unit))
            for_all |= {} if value is None else {wanted.key: value}
        else:
            text = f"{table.name} has no column for the {name}. Add one, and upload it again."
            interview.ask(Question(key, text, needs_file=True))
    return for_all


def _ask_about_spare(table: Table, form: Form, columns: Columns, interview: Interview) -> None:
    """A time or cost that is left over would be missing from a journey's sum."""
    parts = [f for f in form.fields if isinstance(f, Quantity) and f.measure in _MEASURES.values()]
    if "ride" not in columns or "time_ratio" in columns:
        return
    for heading in filter(table.is_numeric, _spare(table, columns)):
        meant = _meant(heading, form)[1]
        role = next(iter(meant.roles), "")
        room = {f.key: f.label for f in parts if f.measure == _MEASURES.get(role)}
        room = {key: label for key, label in room.items() if key not in columns}
        if not room or meant.refusal:
            continue
        if _is_total(table, heading, parts, columns):
            interview.skip(heading, "It is the sum of other columns.")
            continue
        text = f"Is '{heading}' a part of the journey that is not yet counted?"
        question = Question(f"column:{heading}", text, room | {NONE: "No: leave it out"})
        if interview.answers.get(question.key) not in question.options:
            interview.answers.pop(question.key, None)
        if (key := interview.ask(question, heading)) in room:
            columns[str(key)] = heading


def _is_total(table: Table, heading: str, parts: list[Quantity], columns: Columns) -> bool:
    sums: dict[tuple[str, str], Array] = {}
    for part in parts:
        if part.key in columns and part.role != "headway":
            side = (part.measure, part.modes[0])
            sums[side] = sums.get(side, 0) + table.numbers(columns[part.key])
    values = table.numbers(heading)
    for total in sums.values():
        known = np.isfinite(total) & np.isfinite(values)
        if known.any() and np.isclose(values[known], total[known], 0.02).mean() > 0.9:
            return True
    return False


def _income_bands(
    table: Table, heading: str | None, interview: Interview
) -> tuple[float, float] | None:
    if heading is None or not table.is_numeric(heading):
        return None
    values = table.numbers(heading)
    span = f"'{heading}' runs from {np.nanmin(values):,g} to {np.nanmax(values):,g}."
    middle, high = (
        interview.ask_number(Question(f"income:{group}", text), heading)
        for group, text in (
            ("middle", f"{span} Where do middle incomes start?"),
            ("high", "And where do high incomes start?"),
        )
    )
    return None if middle is None or high is None else (middle, high)
