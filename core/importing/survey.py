"""A survey as a study that is ready to estimate."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..editing.grids import fresh_key
from ..errors import InputError, listed
from ..study.expressions import column_formula
from ..study.schema import PANEL_CAVEAT, ModeKind
from .draft import Draft, ask_kind, attributes_for, mode_keys
from .headings import currency_in, kind_of
from .interview import Interview, Question
from .survey_cells import read_cells
from .survey_fit import ask_about_strangers, check_weights, term_values, varies
from .survey_flags import ask_about_flags
from .survey_long import read_long
from .survey_reading import Reading
from .survey_roles import read_roles
from .survey_shares import read_chosen_only
from .survey_sums import drop_doubles, read_units, record, sampled, sums_of
from .survey_wide import modes_in_headings, read_wide
from .uploads import Uploads
from .vocabulary import COSTS

_UNNAMED = {
    "public": "Public transport options",
    "public_alike": "Public transport options, alike but for their columns (no constants)",
    "private": "Options by private vehicle",
    "private_alike": "Options by private vehicle, alike but for their columns (no constants)",
    "modes": "Modes of different kinds",
}


def read_survey(uploads: Uploads, name: str, interview: Interview) -> Draft | None:
    if (table := uploads.table(name, interview)) is None:
        return None
    reading = Reading(
        table,
        interview,
        {name: uploads.files[name]},
        {"file": name} | uploads.options(name, interview),
    )
    modes = modes_in_headings(reading)
    long = (len(modes) < 2 or bool(reading.picked("mode"))) and read_long(reading)
    if not long and not read_wide(reading, modes):
        return read_chosen_only(reading)
    steps = (
        read_roles,
        _drop_unchosen,
        read_cells,
        _drop_unchosen,
        ask_about_flags,
        read_units,
        drop_doubles,
        ask_about_strangers,
    )
    for step in steps:
        if not interview.open:
            step(reading)
    if not interview.open and reading.chosen is not None:
        check_weights(reading)
    record(reading)
    if interview.open:
        return None
    kinds, constants = _kinds(reading)
    shares = _ask_shares(reading) if reading.chosen is None else None
    if interview.open:
        return None
    return replace(_draft(reading, kinds, constants, shares), table=table)


def _drop_unchosen(reading: Reading) -> None:
    """A mode that nobody chose has no constant that fits."""
    if reading.chosen is None:
        return
    modes = list(reading.codes)
    kept = [mode for mode in modes if (reading.chose(mode) & ~reading.left_out).any()]
    if len(kept) < 2:
        raise InputError(
            f"Fewer than two modes are chosen in {reading.table.name}. Check the column of choices."
        )
    for mode in (mode for mode in modes if mode not in kept):
        reading.interview.note(f"Nobody chose {mode}, so it is left out. Add it as a new mode.")
        if reading.rows:
            reading.filters.append(f"{column_formula(reading.layout['mode'])} != {mode!r}")
        for part in (*reading.parts, *reading.strangers):
            if part.mode == mode and not reading.rows:
                reading.interview.skip(part.heading, f"Nobody chose {mode}.")
        del reading.codes[mode], reading.available[mode]
    reading.parts = [part for part in reading.parts if part.mode in kept]
    reading.strangers = [part for part in reading.strangers if part.mode in kept]
    places = [kept.index(mode) if mode in kept else -1 for mode in modes]
    reading.chosen = np.array([*places, -1])[reading.chosen]


def _label(reading: Reading, mode: str) -> str:
    code = reading.codes[mode]
    label = code if kind_of(code) else mode
    if label.isdigit() or len(label) == 1:
        return f"Option {label.upper()}"
    return label[:1].upper() + (
        label[1:].lower() if label.isupper() and len(label) > 3 else label[1:]
    )


def _kinds(reading: Reading) -> tuple[dict[str, ModeKind | None], bool]:
    """Each mode's kind, and whether the modes have constants."""
    interview = reading.interview
    labels = {mode: _label(reading, mode) for mode in reading.codes}
    constants = reading.constants
    if all(label.startswith("Option ") for label in labels.values()):
        text = f"The alternatives are only called {listed(reading.codes.values())}. What are they?"
        answer = interview.ask(Question("alternatives", text, _UNNAMED))
        if answer != "modes":
            kind, _, alike = (answer or "").partition("_")
            return dict.fromkeys(labels, cast(ModeKind, kind)), constants and not alike
    return {mode: ask_kind(label, interview) for mode, label in labels.items()}, constants


def _ask_shares(reading: Reading) -> dict[str, float]:
    interview, shares = reading.interview, {}
    for mode in reading.codes:
        label = _label(reading, mode)
        text = f"The file holds no choices, so weights are borrowed. What is {label}'s share of trips today?"
        shares[mode] = interview.ask_number(Question(f"share:{label}", text, unit="%")) or 0.0
    total = sum(shares.values())
    if not interview.open and abs(total - 100) > 2 and abs(total - 1) > 0.02:
        raise InputError(f"The shares add up to {total:g}%. Correct them, so that they make 100%.")
    return {mode: share / (total or 1) for mode, share in shares.items()}


def _draft(
    reading: Reading,
    kinds: dict[str, ModeKind | None],
    constants: bool,
    shares: dict[str, float] | None,
) -> Draft:
    rows = sampled(reading)
    sums = {mode: sums_of(reading, mode, rows) for mode in reading.codes}
    names = list(dict.fromkeys(key for own in sums.values() for key in own if key != "distance"))
    attributes = attributes_for(names)
    keys = {key: key for key in attributes}
    for name in (name for name in names if name not in keys):
        label = "Changes" if name == "transfers" else name.removeprefix("other ").capitalize()
        keys[name] = fresh_key(label, [*attributes, "cost"])
        attributes[keys[name]] = {"kind": "other", "label": label}
    modes: dict[str, Any] = {}
    for mode, own in sums.items():
        label = _label(reading, mode)
        modes[fresh_key(label, modes)] = mode_keys(label, kinds[mode]) | {
            "code": reading.codes[mode],
            "attributes": {
                key: own[name].formula if name in own else 0.0 for name, key in keys.items()
            },
            "available": " and ".join(reading.rules.get(mode, [])) or None,
            "distance": own["distance"].formula if "distance" in own else None,
            "fixed": not constants and shares is None,
        }
    priced = [part.heading for part in reading.parts if part.role in COSTS]
    people = [h for h, column in reading.interview.columns.items() if column.role == "person"]
    if people and shares is None:
        reading.layout["respondent"] = people[0] if len(people) == 1 else people
    raw: dict[str, Any] = {
        "currency": currency_in([*priced, *(x for h in priced for x in reading.labels[h][:20])]),
        "caveat": PANEL_CAVEAT if "respondent" in reading.layout else None,
        "trips": _trips(reading),
        "markets": reading.layout | {"filter": " and ".join(reading.filters) or None},
        "attributes": attributes,
        "modes": modes,
    }
    if shares is not None:
        return Draft(raw, reading.files, dict(zip(modes, shares.values(), strict=True)))
    return Draft(raw | {"terms": _terms(reading, keys, attributes, constants)}, reading.files)


def _trips(reading: Reading) -> str | float:
    total, kept = reading.interview.number("trips"), ~reading.left_out
    if reading.weight is None:
        return total / int(kept.sum()) if total else 1.0
    column = column_formula(reading.weight)
    if not total:
        return column
    return f"{column} * {total / reading.by_choice(reading.table.numbers(reading.weight))[kept].sum():.12g}"


def _terms(
    reading: Reading, keys: dict[str, str], attributes: dict[str, dict[str, str]], constants: bool
) -> dict[str, Any]:
    terms, values = {}, term_values(reading)
    for name in sorted(values, key=lambda name: [*keys, "cost"].index(name)):
        key = keys.get(name, name)
        label = "Cost" if name == "cost" else attributes[key]["label"]
        if varies(values[name]) or (not constants and np.nanstd(values[name]) > 0):
            formula = " + ".join(k for k in COSTS if k in keys) if name == "cost" else key
            terms[key] = {"label": label, "value": formula}
        else:
            reading.interview.note(
                f"{label} is the same for every traveller, so its weight cannot be measured, and "
                "the model does not respond to it."
            )
    if not terms:
        reading.interview.note(
            "The model has constants only: it gives today's shares, and responds to nothing."
        )
    return terms
