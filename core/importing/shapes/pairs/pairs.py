"""A table for a classical model, read through the one pipeline."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import pyarrow as pa

from ....classical.forms import Form
from ....classical.intercity.pairs import Fares, Options
from ....classical.intercity.reading import NoDistance, mode_names, read_pairs
from ....errors import InputError
from ....study.faults import page_words
from ....tables.durations import likely_unit
from ....tables.matching import Columns, Field, has_columns, match_columns
from ....tables.table import AmbiguousNumbers, Table
from ...interview import Answers, Interview, Question
from ...mapping import Mapping, mapping_of
from ...roles import UNITS
from ...uploads import Uploads, ask_decimal_mark
from ...variables import EACH, Reading
from .fields import ask_about_spare, ask_for_needed, columns_of, filled, match_fields, place_of
from .values import converted, settle_times, without_codes


@dataclass(eq=False)
class Intake:
    """What came of her file. While anything is open there is no `table`."""

    reading: Reading
    source: Table | None = None  # as the file has it
    table: Table | None = None  # in the model's units
    columns: Columns = field(default_factory=dict)  # of `table`
    bands: tuple[float, float] | None = None  # where middle and high incomes start
    problem: str = ""

    @property
    def interview(self) -> Interview:
        return self.reading.interview

    @property
    def mapping(self) -> Mapping:
        return replace(mapping_of(self.reading), typed_roles=(), fixed_modes=True)

    @contextmanager
    def catching(self, files: list[str]) -> Iterator[None]:
        """Hold a refusal as its `problem`, so that she can still correct the mapping."""
        try:
            yield
        except AmbiguousNumbers as doubt:
            ask_decimal_mark(doubt, files, self.interview)
            self.problem = "" if self.interview.open else str(doubt)
        except InputError as problem:
            self.problem = page_words(problem)


def read_columns(uploads: Uploads, form_of: Callable[[Table], Form], answers: Answers) -> Intake:
    intake, name = Intake(Reading(Interview(answers))), next(iter(uploads.files))
    with intake.catching([name]):
        if (table := _table(uploads, name, form_of, intake.interview)) is not None:
            take_in(intake, table, form_of(table))
    return intake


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


def take_in(intake: Intake, table: Table, form: Form) -> None:
    """Take a table through the stages: fields, sums, units, codes, and the table that results."""
    reading, interview, intake.source = intake.reading, intake.interview, table
    columns = columns_of(table, form, reading) if form.fields else []
    match_fields(table, columns, form, reading)
    for_all = ask_for_needed(table, columns, form, interview)
    if not interview.open:
        ask_about_spare(columns, form, reading)
    if form.path:
        intake.bands = _income_bands(table, filled(columns).get("income"), interview)
    settle_times(columns, reading)
    clean = without_codes(table, columns, form, interview)
    clean, headings = converted(clean, columns, interview)
    for own in columns:  # for the mapping to show
        if own.role == "trips" and own.mode:
            reading.modes[own.mode].trips = float(own.real.sum() * own.factor)
        elif own.measure == "duration" and not own.unit:
            bare = table.bare_numbers(own.heading)
            own.unit = "hours" * (likely_unit(own.heading, bare, 30) in ("hours", "h.mm"))
    if interview.open:
        return
    for wanted, value in for_all.items():
        role, mode = place_of(wanted)
        reading.modes[mode].typed[role] = value
        headings[wanted.key] = heading = f"{wanted.label} (given)"
        cells = pa.chunked_array([np.full(len(clean), value)])
        clean = replace(clean, cells={**clean.cells, heading: cells})
        interview.note(f"{wanted.label} is taken as {value:g} in every row.")
    intake.table, intake.columns = clean, headings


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


def pair_options(intake: Intake) -> Options | None:
    """How to read her city pairs. None until she has said what to do without distances."""
    assert intake.source is not None and intake.table is not None
    options = Options(intake.columns, mode_names(intake.source))
    try:
        read_pairs(intake.table, options)
    except NoDistance:
        ways = {
            "per_trip": "Compare the whole fares as they are",
            "per_km": "They are fares per km already",
            "unused": "Leave the fares out of the equation",
        }
        text = (
            "The equation takes fares per km, but these look like whole fares, with no distances."
        )
        way = intake.interview.ask(Question("fares", text, ways, cell=(EACH, "cost")))
        if way == "unused":
            return replace(options, without=("cost",))
        return replace(options, fares=cast(Fares, way)) if way else None
    return options


def as_headed(
    table: Table, fields: Sequence[Field], headings: Columns
) -> tuple[Table, Columns, list[str]]:
    """For a command, which cannot ask: only what a heading says is not the model's own unit."""
    reading = Reading(Interview({}))
    columns = {own.heading: own for own in columns_of(table, Form(fields), reading)}
    named = [(f, replace(columns[headings[f.key]])) for f in fields if f.key in headings]
    for wanted, own in named:
        own.fill(wanted)
    foreign = [own for _, own in named if own.unit and UNITS[own.unit].factor != 1]
    table, renamed = converted(table, foreign, reading.interview)
    return table, headings | renamed, reading.interview.notes
