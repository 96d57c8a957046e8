"""A survey as a study that is ready to estimate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ....editing.grids import fresh_key
from ....errors import InputError, listed
from ....study.expressions import column_formula
from ....study.schema import PANEL_CAVEAT, ModeKind
from ....study.vocabulary import kind_of
from ....tables.codes import is_row_number
from ....tables.table import Table
from ...candidates import (
    ROW_NUMBER,
    apply_picks,
    find_lacking,
    give_role,
    settle_owners,
    settle_roles,
)
from ...coverage import coverage_of
from ...doubles import settle_doubles
from ...draft import Draft, attributes_for
from ...interview import Question
from ...lexer import currency_in
from ...modes import mode_keys, settle_kinds, take_typed
from ...roles import COSTS, RIDES, TIMES
from ...units import ask_time_unit, settle_units
from ...variables import Reading
from ...writer import formulas_of
from .cells import read_cells
from .choices import QUALITIES, Choices
from .diary import read_diary
from .families import modes_in_headings
from .fit import ask_about_strangers, check_weights, term_values, varies
from .flags import ask_about_flags
from .long import read_long
from .ownership import set_ownership_aside, split_by_cars
from .travellers import read_travellers
from .wide import read_wide

_UNNAMED = {
    "public": "Public transport options",
    "public_alike": "Public transport options, alike but for their columns (no constants)",
    "private": "Options by private vehicle",
    "private_alike": "Options by private vehicle, alike but for their columns (no constants)",
    "modes": "Modes of different kinds",
}


def read_survey(
    table: Table, layout: dict[str, Any], files: Mapping[str, bytes], reading: Reading
) -> Draft | None:
    """`layout` says how the table was read, in the keys of a study's `markets`."""
    reading.roles = (*QUALITIES, "available", "distance")
    reading.common_roles = ("chosen", "mode", "id", "person", "task", "weight")
    survey = Choices(table, reading, layout)
    try:
        draft = _read(survey)
    finally:
        for heading in table.columns:
            reading.interview.describe(heading, listed(survey.labels[heading][:4]))
    return draft and (replace(draft, files=files, table=table) if survey.codes else draft)


def _read(survey: Choices) -> Draft | None:
    reading, interview = survey.reading, survey.interview
    _skip_row_numbers(survey)
    modes = modes_in_headings(survey)
    long = (len(modes) < 2 or bool(survey.picked("mode"))) and read_long(survey)
    if not long and not read_wide(survey, modes):
        if (column := survey.layout["chosen"]) is None and not interview.open:
            raise InputError(
                f"No modes were found in {survey.table.name}. Say which column is the choice, and "
                "which are each mode's time and cost."
            )
        return read_diary(survey, column) if column else None
    read_travellers(survey)
    set_ownership_aside(survey)
    for stage in (apply_picks, settle_roles, settle_owners, take_typed):
        stage(reading)
    if not any(key.startswith("role:") for key in interview.open):
        _ask_for_what_lacks(survey)
    _drop_unchosen(survey)
    read_cells(survey)
    _drop_unchosen(survey)
    ask_about_flags(survey)
    _settle_units(survey)
    settle_doubles(reading)
    for check in (ask_about_strangers, check_weights):  # a fit needs every other doubt settled
        if survey.chosen is not None and not interview.open:
            check(survey)
    constants = _settle_kinds(survey)
    shares = (
        _ask_shares(survey) if survey.layout.get("chosen") is None and not interview.open else None
    )
    _count_trips(survey, shares)
    return None if interview.open else split_by_cars(_draft(survey, constants, shares), survey)


def _skip_row_numbers(survey: Choices) -> None:
    """In a file that is sorted by the choice, a row's number would seem to explain it."""
    for heading, labels in survey.labels.items():
        counts = len(labels) == len(survey.head) and is_row_number(survey.head, heading)
        if counts and not survey.interview.pick(heading):
            survey.interview.skip(heading, ROW_NUMBER)


def _ask_for_what_lacks(survey: Choices) -> None:
    """A model, or one of its modes, is never left without a time or a cost unasked."""
    reading, interview = survey.reading, survey.interview
    for role, roles, word in (("ride", RIDES, "time"), ("cost", COSTS, "cost")):
        what, none = "travel time" if role == "ride" else word, "There is none: go on without"
        named = interview.answers.get(f"find:{role}") in {own.name for own in reading.strangers}
        if named:  # a column that she adds afterwards does not displace this family
            find_lacking(reading, role, [f"find:{role}"], what, none)
        active = [mode for mode in reading.modes if kind_of(reading.modes[mode].label) == "active"]
        lacking = [
            name
            for name, mode in reading.modes.items()
            if not (survey.parts(*roles, mode=name) or role in mode.typed)
            and not (name in active and (role == "cost" or survey.parts(*TIMES, mode=name)))
        ]
        if lacking and not reading.having(*roles):
            if find_lacking(reading, role, [f"find:{role}"], what, none) and not reading.having(
                role
            ):
                interview.note(f"The survey has no {what}, so the model does not respond to it.")
            continue
        for name in lacking:
            others = {own.heading: own for own in reading.strangers if own.serves(name)}
            options = {h: f"'{h}'" for h in others} | {"none": "There is none: count it as 0"}
            label = reading.modes[name].label
            text = (
                f"No {word} was found for {label}, though other modes have one. Which column is it?"
            )
            answer = interview.ask(
                Question(f"find:{word}:{name}", text, options, cell=(name, role))
            )
            if answer in others:
                give_role(others[answer], role)
                others[answer].mode = name
            elif answer:
                interview.note(f"{label} has no {word}, so it counts as 0.")


def _drop_unchosen(survey: Choices) -> None:
    """A mode that nobody chose has no constant that fits."""
    if survey.chosen is None:
        return
    modes = list(survey.codes)
    kept = [mode for mode in modes if (survey.chose(mode) & ~survey.left_out).any()]
    if len(kept) < 2:
        raise InputError(
            f"Fewer than two modes are chosen in {survey.table.name}. Check the column of choices."
        )
    for mode in (mode for mode in modes if mode not in kept):
        survey.interview.note(f"Nobody chose {mode}, so it is left out. Add it as a new mode.")
        if survey.rows:
            survey.filters.append(f"{column_formula(survey.layout['mode'])} != {mode!r}")
        for own in (own for own in survey.reading.variables if own.mode == mode):
            own.drop(f"Nobody chose {mode}.")
        del survey.codes[mode], survey.available[mode], survey.reading.modes[mode]
    places = [kept.index(mode) if mode in kept else -1 for mode in modes]
    survey.chosen = np.array([*places, -1])[survey.chosen]


def _settle_units(survey: Choices) -> None:
    reading = survey.reading
    for own in reading.having(*TIMES):  # cells such as 1:20 say their own unit
        if any(
            ":" in x or (x[0].isdigit() and x[-1].isalpha())
            for x in survey.labels[own.heading][:50]
        ):
            top = survey.table.take(np.arange(len(survey.head)))
            if not survey.numbers(own.heading)[1] and not top.bare_numbers(own.heading).size:
                own.unit = "minutes"
    settle_units(reading)
    if "unit:fit" in survey.interview.answers:
        plain = [own for own in reading.having(*RIDES) if not own.unit]
        ask_time_unit(reading, plain, "fit", "which fits badly")


def _settle_kinds(survey: Choices) -> bool:
    """Settle each mode's kind, and return whether the modes have constants."""
    interview, modes = survey.interview, survey.reading.modes
    unnamed = all(mode.label.startswith("Option ") for mode in modes.values())
    said = any(interview.about("kind", mode.label, name) for name, mode in modes.items())
    if (unnamed and not said) or "alternatives" in interview.answers:
        text = (
            f"The alternatives are only called {listed(survey.codes.values(), 9)}. What are they?"
        )
        answer = interview.ask(Question("alternatives", text, _UNNAMED, cell=("*", "kind")))
        if answer is None:
            return survey.constants
        kind, _, alike = answer.partition("_")
        for mode in modes.values() if answer != "modes" else ():
            mode.kind = cast(ModeKind, kind)
        settle_kinds(survey.reading)
        return survey.constants and not alike
    settle_kinds(survey.reading)
    return survey.constants


def _ask_shares(survey: Choices) -> dict[str, float]:
    interview, shares = survey.interview, {}
    for name, mode in survey.reading.modes.items():
        text = "The file holds no choices, so weights are borrowed. "
        text += f"What is {mode.label}'s share of trips today?"
        question = Question(f"share:{mode.label}", text, unit="%", cell=(name, "trips"))
        shares[name] = interview.ask_number(question) or 0.0
    total = sum(shares.values())
    if not interview.open and abs(total - 100) > 2 and abs(total - 1) > 0.02:
        raise InputError(f"The shares add up to {total:g}%. Correct them, so that they make 100%.")
    return {mode: share / (total or 1) for mode, share in shares.items()}


def _count_trips(survey: Choices, shares: Mapping[str, float] | None) -> None:
    weights = np.ones(survey.size)
    if survey.weight:
        weights = np.nan_to_num(survey.by_choice(survey.numbers(survey.weight)[0]))
    weights = weights * ~survey.left_out
    for name, mode in survey.reading.modes.items():
        if shares or survey.chosen is not None:
            mode.trips = float(
                weights.sum() * shares[name] if shares else weights @ survey.chose(name)
            )


def _draft(survey: Choices, constants: bool, shares: dict[str, float] | None) -> Draft:
    reading = survey.reading
    formulas = {name: formulas_of(reading, name) for name in reading.modes}
    names = list(dict.fromkeys(key for own in formulas.values() for key in own))
    attributes = attributes_for(names)
    keys = {key: key for key in attributes}
    for name in (name for name in names if name not in keys):
        label = "Changes" if name == "transfers" else name.removeprefix("other ").capitalize()
        keys[name] = fresh_key(label, [*attributes, "cost"])
        attributes[keys[name]] = {"kind": "other", "label": label}
    modes: dict[str, Any] = {}
    for name, mode in reading.modes.items():
        distances = reading.having("distance", mode=name)
        modes[fresh_key(mode.label, modes)] = mode_keys(mode) | {
            "code": survey.codes[name],
            "attributes": {key: formulas[name].get(own, 0.0) for own, key in keys.items()},
            "available": " and ".join(survey.rules.get(name, [])) or None,
            "distance": distances[0].formula if distances else None,
            "fixed": not constants and shares is None,
        }
    priced = [own.heading for own in reading.having(*COSTS)]
    people = [h for h, column in survey.interview.columns.items() if column.role == "person"]
    if people and shares is None:
        survey.layout["respondent"] = people[0] if len(people) == 1 else people
    coverage = coverage_of(reading, sum(mode.trips or 0 for mode in reading.modes.values()))
    trips: str | float = coverage.factor
    if survey.weight:
        trips = column_formula(survey.weight) + f" * {coverage.factor:.12g}" * (
            coverage.factor != 1
        )
    caveats = [PANEL_CAVEAT * ("respondent" in survey.layout), coverage.caveat]
    raw: dict[str, Any] = {
        "currency": currency_in([*priced, *(x for h in priced for x in survey.labels[h][:20])]),
        "caveat": " ".join(filter(None, caveats)) or None,
        "trips": trips,
        "markets": survey.layout | {"filter": " and ".join(survey.filters) or None},
        "attributes": attributes,
        "modes": modes,
    }
    if shares is not None:
        return Draft(raw, shares=dict(zip(modes, shares.values(), strict=True)))
    if priced:
        survey.interview.note(
            "Once estimated, today's trips by mode are the survey's. Today's fares are what the "
            "model expects of these travellers, and may differ a little from what they paid."
        )
    return Draft(raw | {"terms": _terms(survey, keys, attributes, constants)})


def _terms(
    survey: Choices, keys: dict[str, str], attributes: dict[str, dict[str, str]], constants: bool
) -> dict[str, Any]:
    terms, values = {}, term_values(survey)
    for name in sorted(values, key=lambda name: [*keys, "cost"].index(name)):
        key = keys.get(name, name)
        label = "Cost" if name == "cost" else attributes[key]["label"]
        if varies(values[name]) or (not constants and np.nanstd(values[name]) > 0):
            formula = " + ".join(k for k in COSTS if k in keys) if name == "cost" else key
            terms[key] = {"label": label, "value": formula}
        else:
            survey.interview.note(
                f"{label} is the same for every traveller, so its weight cannot be measured, and "
                "the model does not respond to it."
            )
    if not terms:
        survey.interview.note(
            "The model has constants only: it gives today's shares, and responds to nothing."
        )
    return terms
