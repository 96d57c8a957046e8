"""A diary, which describes only the mode that was chosen. It can give a sheet of modes, no more."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ....arrays import Array
from ....errors import InputError, counted
from ....tables.codes import suspect_codes
from ...draft import Draft
from ...interview import Question
from ...lexer import plain
from ...modes import label_of
from ...roles import SERVICE
from ...variables import Mode
from ..sheet.sheet import read_sheet
from .choices import Choices
from .travellers import read_weight

_COUNT = "Trips counted"
_OF_A_TRIP = ("trip", "travel", "journey", "ride", "commute")


def read_diary(survey: Choices, column: str) -> Draft | None:
    table, interview, reading = survey.table, survey.interview, survey.reading
    for heading, hint in survey.hints.items():
        if "weight" in hint.roles:
            read_weight(survey, heading, hint)
    users = _users(survey, column)
    weights = table.amounts(survey.weight) if survey.weight else np.ones(len(table))
    counts = [float(weights[rows].sum()) for rows in users.values()]
    text = (
        f"'{column}' gives the chosen mode, but the other modes' times and costs were not found, "
        "and weights cannot be measured without them. If the file has them, put them in their "
        "cells. Or borrow weights, and match this survey's shares?"
    )
    if {"origin", "destination"} <= {hint.role for hint in survey.hints.values()}:
        text += " For a map, bring it together with the zones' travel times or boundaries."
    interview.ask(Question("chosen_only", text, {"shares": "Borrow weights, and match its shares"}))
    if interview.open:
        for name, count in zip(users, counts, strict=True):
            reading.modes[name] = Mode(label_of(name), codes=[name], trips=count)
        return None
    cells: dict[str, list[float | None]] = {_COUNT: [*counts]}
    for heading, hint in survey.hints.items():
        if hint.unit == "seconds" and hint.words and hint.words.isdisjoint(_OF_A_TRIP):
            interview.skip(
                heading, "Nobody gives a trip in seconds: it is the time to fill in the form."
            )
        elif {*hint.roles} & {*SERVICE, "distance"} and not hint.refusal and heading != column:
            cells[heading] = _medians(survey.numbers(heading)[0], list(users.values()))
    if len(cells) > 1:
        interview.note(
            "Each mode has the median time and cost of its own users, missing answers aside."
        )
    columns = {column: pa.chunked_array([list(users)])}
    columns |= {heading: pa.chunked_array([own], pa.float64()) for heading, own in cells.items()}
    interview.answers[f"column:{_COUNT}"] = "trips"
    draft = read_sheet(
        replace(table, cells=columns, lines=np.arange(1, len(users) + 1)), reading, column
    )
    reading.variables = [own for own in reading.variables if own.heading != _COUNT]
    for name, count in zip(users, counts, strict=True):
        if name in reading.modes and reading.modes[name].trips is None:  # a doubt is still open
            reading.modes[name].trips = count
    reading.common_roles = ("chosen", "weight")
    for name, count in zip(users, counts, strict=True):
        if (mode := reading.modes.get(name)) and mode.trips is None:
            mode.trips = count
    interview.use(column, "chosen")
    return draft


def _users(survey: Choices, column: str) -> dict[str, Array]:
    """Each mode's rows. A code must be given a name, and codes of one name are one mode."""
    interview, users = survey.interview, dict[str, Array]()
    index, labels = survey.table.codes(column)
    names: dict[str, str] = {}
    for place, label in sorted(enumerate(labels), key=lambda pair: pair[1]):
        rows, said = index == place, interview.answers.get(f"label:{label}")
        if label and not any(map(str.isalpha, label)):
            text = (
                f"'{column}' is {label} in {counted(int(rows.sum()), 'row')}. Which mode is that?"
            )
            said = interview.ask(
                Question(f"label:{label}", text, hint="Such as Bus", cell=(label, "mode"))
            )
        if not label or said == "leave_out":
            why = f"is '{label}'" if label else "names no single mode"
            interview.note(
                f"{counted(int(rows.sum()), 'row')} where '{column}' {why} are left out."
            )
        else:
            name = names.setdefault(plain(said or label), said or label)
            users[name] = users.get(name, False) | rows
    if len(users) < 2:
        raise InputError(
            f"Fewer than two modes are chosen in {survey.table.name}. Check '{column}'."
        )
    return users


def _medians(values: Array, groups: list[Array]) -> list[float | None]:
    known = (values >= 0) & ~np.isin(values, [code for code, _ in suspect_codes(values)])
    return [
        float(np.median(values[rows & known])) if (rows & known).any() else None for rows in groups
    ]
