"""Which column of a table fills which field of a classical model's form."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....arrays import Array
from ....classical.forms import Form, Quantity
from ....errors import InputError
from ....study.vocabulary import vocabulary
from ....tables.codes import counts_rows, is_row_number
from ....tables.matching import Columns, Field, match_columns, meaning
from ....tables.table import Table, slug, typed_cell
from ...candidates import SAID_SO, give_role
from ...doubles import is_sum
from ...interview import Interview, Pick, Question
from ...lexer import mode_in, read_heading, read_matrix_name, unglued, words_of
from ...roles import COSTS, ROLES, TIMES, UNITS
from ...variables import Mode, Reading, Variable

NONE = "(none)"
_SAME = "(the same)"
# The roles of the fields that no heading's role proposes.
_PIECES = {"transfer": "out", "parking_delay": "out", "oil": "cost"}
# A transit "time" may be the ride or the whole journey, and a "walk" either end's.
_VAGUE = ("ride", "walk_to", "walk_from")


@dataclass(eq=False, kw_only=True)
class FormColumn(Variable):
    """Its records are the table's rows."""

    table: Table
    field: Field | None = None

    def sample(self, mode: str = "") -> Array:
        values = self.table.numbers(self.heading)
        if self.factor == 1:
            return values
        written = values == self.table.numbers(self.heading, "days")  # 8:20 is minutes in any unit
        return np.where(written, values / self.factor, values)

    @property
    def examples(self) -> list[str]:
        cells = map(typed_cell, self.table.cells[self.heading].slice(0, 50).to_pylist())
        return [*filter(None, dict.fromkeys(cells))][:4]

    @property
    def measure(self) -> str:
        return self.field.measure if isinstance(self.field, Quantity) else ""

    @cached_property
    def may_be_an_amount(self) -> bool:
        """Text, an id and a running index are never doubted or offered as one."""
        if self.hint.sure and self.hint.role in ("id", "person", "task"):
            return False
        with suppress(InputError):  # its cells are refused later, if it is used
            if counts_rows(self.sample()) and not self.hint.measured:
                return False
        return self.table.is_numeric(self.heading)

    def fill(self, wanted: Field, unit: str = "") -> None:
        role, self.mode = place_of(wanted)
        give_role(self, role, unit)
        self.field, self.why = wanted, f"{wanted.label}." * (wanted.label != ROLES[role].label)
        self.picked |= role == "out"  # it is added to the walks and waits, and stands in for none
        if self.measure == "money" and self.hint.per in ("mi", "mile"):
            self.per = UNITS["miles"].factor
        if self.measure == "duration" and self.unit == "hours" and not unit:
            self.unit = ""  # the model tells decimal hours from 8.20
        if role == "parking" and unit == "return":
            self.unit = "money"  # the model halves a day's parking itself

    def drop(self, why: str) -> None:
        super().drop(why)
        self.field = None


def place_of(wanted: Field) -> tuple[str, str]:
    """A field's role and mode in the mapping."""
    if not isinstance(wanted, Quantity):
        return wanted.key, ""
    role = wanted.role or _PIECES.get(wanted.key, wanted.key)
    return role, "" if role == "chosen" else next(iter(wanted.modes), "")


def columns_of(table: Table, form: Form, reading: Reading) -> list[FormColumn]:
    """Begin a reading with the form's modes and roles, and the table's columns."""
    places = [*dict.fromkeys(map(place_of, form.fields))]
    reading.modes |= {mode: Mode(mode) for _, mode in places if mode}
    reading.roles = [*dict.fromkeys(role for role, mode in places if mode)]
    reading.common_roles = [role for role, mode in places if not mode]
    names = {m for f in form.fields if isinstance(f, Quantity) for m in f.modes if m}
    columns = []
    for heading in table.columns:
        mode, rest = mode_in(unglued([heading])[heading], sorted(names))
        hint = read_heading(heading.replace("_", " "), rest)
        hint = replace(hint, mode=(mode,) if mode else ())
        columns.append(FormColumn(heading, hint, heading, table=table))
    reading.variables += columns
    return columns


def filled(columns: list[FormColumn]) -> Columns:
    return {own.field.key: own.heading for own in columns if own.field}


def _spare(columns: list[FormColumn]) -> list[FormColumn]:
    return [own for own in columns if not own.field and not own.picked]


def match_fields(table: Table, columns: list[FormColumn], form: Form, reading: Reading) -> None:
    """What she has said stands, and the headings fill the rest.

    `field:KEY` is a heading or NONE. `column:HEADING` is a field's key, or a role as in any import.
    """
    answers = reading.interview.answers
    said = {f"column:{own.heading}": own for own in columns}
    placed = [said[key] for key, answer in answers.items() if key in said and answer != NONE]
    for own in placed:
        own.picked = True
    free = []
    for wanted in form.fields:
        heading = answers.get(f"field:{wanted.key}")
        if found := [own for own in _spare(columns) if own.heading == heading]:
            found[0].fill(wanted)
        elif heading not in (NONE, _SAME):
            free.append(wanted)
    _guess(table, columns, free, form)
    for own in placed:
        _place(own, columns, form, reading)


def _guess(table: Table, columns: list[FormColumn], free: list[Field], form: Form) -> None:
    """By a field's own names, then by those with a unit, then by the role that a heading is sure of."""
    spare = {own.heading: own for own in _spare(columns)}
    named = match_columns(replace(table, cells={h: table.cells[h] for h in spare}), free)
    for wanted in free:
        if own := spare.get(named.get(wanted.key, "")):
            # "Trip number" has the words of "Trips".
            counts = ROLES[place_of(wanted)[0]].dimension == "count"
            if not (
                counts and slug(own.heading) != wanted.key and is_row_number(table, own.heading)
            ):
                own.fill(wanted)
    for wanted in free:
        found = [own for own in _spare(columns) if _is_named(own, wanted)]
        if wanted.key not in filled(columns) and len(found) == 1:
            found[0].fill(wanted)
    for wanted in (f for f in free if f.key not in (*filled(columns), *_VAGUE)):
        likely = _likely(columns, wanted, form)
        if len(likely) == 1 and not {*likely[0].hint.unknown} - {likely[0].hint.per}:
            likely[0].fill(wanted)


def _is_named(column: FormColumn, wanted: Field) -> bool:
    """Such as fare_cents: one of the field's names, and a unit."""
    if not (unit := column.hint.unit_as(place_of(wanted)[0])):
        return False
    rest = (word for word in words_of(column.heading) if vocabulary().units.get(word) != unit)
    return meaning(" ".join(rest)) in map(meaning, (wanted.key, wanted.label, *wanted.phrases))


def _likely(columns: list[FormColumn], wanted: Field, form: Form) -> list[FormColumn]:
    """The spare columns whose headings propose this field."""
    if not isinstance(wanted, Quantity):
        return [own for own in _spare(columns) if own.hint.role == wanted.key and own.hint.sure]
    # Intercity fares may be a rate, which their model tells from whole fares.
    rates = ("km", "mi", "mile") if wanted.role == "cost" and not form.path else ()
    return [
        own
        for own in _spare(columns)
        if own.hint.role == wanted.role
        and "".join(own.hint.mode) in wanted.modes
        and (own.hint.per in rates or not own.hint.refusal)
        and own.may_be_an_amount
    ]


def _place(column: FormColumn, columns: list[FormColumn], form: Form, reading: Reading) -> None:
    """Put a column in the cell that she picked. It displaces another only if they cannot add up."""
    said = reading.interview.answers[f"column:{column.heading}"]
    suited = [f for f in form.fields if f.key == said]
    pick = Pick(*place_of(suited[0])) if suited else reading.interview.pick(column.heading)
    if pick is None or pick.role == "unused":
        return column.drop(SAID_SO)
    suited = suited or [f for f in form.fields if place_of(f)[0] == pick.role]
    if pick.mode or suited[1:]:
        mode = reading.mode_named(pick.mode) or pick.mode
        suited = [f for f in suited if place_of(f)[1] == mode]
    if not suited:
        what = " for ".join(filter(None, [ROLES[pick.role].label.lower(), pick.mode]))
        raise InputError(
            f"This model has no place for {what}. Pick another for '{column.heading}'."
        )
    for other in columns:
        if other.field is suited[0] and not ROLES[pick.role].adds_up:
            other.drop(f"You picked '{column.heading}' in its place.")
            other.picked = True
    return column.fill(suited[0], pick.unit)


def ask_for_needed(
    table: Table, columns: list[FormColumn], form: Form, interview: Interview
) -> dict[Field, float]:
    """Returns the values that she gave for every row, where the file has no column."""
    has, for_all = filled(columns), dict[Field, float]()
    for wanted in form.fields:
        if wanted.key in has or not (wanted.required or wanted.key in form.needs(has)):
            continue
        name, key, (role, mode) = wanted.label.lower(), f"field:{wanted.key}", place_of(wanted)
        amount, likely = isinstance(wanted, Quantity), _likely(columns, wanted, form)
        shared = isinstance(wanted, Quantity) and wanted.shared
        spare = [own.heading for own in _spare(columns) if not amount or own.may_be_an_amount]
        if shared and not likely and all(read_matrix_name(heading).role for heading in spare):
            spare = []
        if spare and interview.answers.get(key) not in (_SAME, NONE if shared else _SAME):
            options = {h: h for h in spare} | ({_SAME: "None: I will give one"} if shared else {})
            text = f"Which column of {table.name} holds the {name}?"
            first = likely[0].heading if likely else None
            interview.answers.pop(key, None)
            interview.ask(Question(key, text, options, suggested=first, cell=(mode, role)))
        elif shared:
            unit = "minutes" if role in TIMES else "for one trip"
            text = f"The curves need the {name}, which {table.name} lacks. What is it, typically?"
            question = Question(f"all:{wanted.key}", text, unit=unit, cell=(mode, role))
            if (value := interview.ask_number(question)) is not None:
                for_all[wanted] = value
        else:
            text = f"{table.name} has no column for the {name}. Add one, and upload it again."
            interview.ask(Question(key, text, needs_file=True, cell=(mode, role)))
    return for_all


def ask_about_spare(columns: list[FormColumn], form: Form, reading: Reading) -> None:
    """A time or cost that is left over would be missing from a journey's sum."""
    has, interview = filled(columns), reading.interview
    if "ride" not in has or "time_ratio" in has:
        return
    for own in _spare(columns):
        role = next(iter(own.hint.roles), "")
        alike = next((roles for roles in (TIMES, COSTS) if role in roles), ())
        room = {f.key: f.label for f in form.fields if place_of(f)[0] in alike and f.key not in has}
        if not room or own.hint.refusal or not own.may_be_an_amount:
            continue
        summed = [role for role in alike if role != "headway"]
        sides = ([p.sample() for p in reading.having(*summed, mode=m)] for m in reading.modes)
        if any(parts and is_sum(own.sample(), parts) for parts in sides):
            own.drop("It is the sum of other columns.")
            continue
        text = f"Is '{own.heading}' a part of the journey that is not yet counted?"
        question = Question(f"column:{own.heading}", text, room | {NONE: "No: leave it out"})
        if interview.answers.get(question.key) != NONE:
            interview.answers.pop(question.key, None)
        interview.ask(question, own.heading)
