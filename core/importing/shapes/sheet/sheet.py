"""A sheet of modes as a corridor study."""

from dataclasses import replace
from math import isclose
from typing import Any, cast

import numpy as np

from ....arrays import Array
from ....editing.grids import fresh_key
from ....errors import InputError, listed
from ....study.schema import ModeKind
from ....study.vocabulary import kind_of, mode_family
from ....tables.table import Table
from ...candidates import ROW_NUMBER, apply_picks, settle_roles
from ...coverage import coverage_of
from ...doubles import settle_doubles
from ...draft import ATTRIBUTES, Draft, attributes_for
from ...interview import Question
from ...lexer import currency_in, plain, read_heading
from ...modes import KINDS, ask_amount, mode_keys, settle_kinds, take_typed
from ...roles import COSTS, OUTSIDE, RIDES, SERVICE, UNITS
from ...units import settle_units
from ...variables import Mode, Reading
from ...writer import amounts_of
from .cells import column_of, settle_cells
from .layout import is_total, modes_down, names_column, text_columns
from .lengths import split_by_length
from .running_costs import running_costs

ROLES = (*SERVICE, "distance", "trips", "share", "occupancy", "operating_cost")
_COUNTS = ("trips", "share")
_NEEDED = (RIDES, ("cost",), _COUNTS)
_FEW_TRIPS = 10_000


def read_sheet(given: Table, reading: Reading, names: str | None = None) -> Draft | None:
    """`names` is the column of modes, where the table is already known to have a row for each."""
    interview = reading.interview
    reading.roles, reading.common_roles = ROLES, ("mode", "kind", "operator")
    table = given if names else modes_down(given, interview)
    if table is None or (names := names or names_column(table, interview)) is None:
        return None
    rows = _modes(table, names, reading)
    words = _variables(table, names, rows, reading)
    apply_picks(reading)
    if not all(reading.having(*roles) for roles in _NEEDED):  # any stranger may be what lacks
        for own in reading.strangers:
            own.hint = replace(own.hint, roles=own.hint.roles or ("ride", "cost", "trips"))
    for stage in (
        settle_roles,
        settle_cells,
        settle_units,
        _settle_thousands,
        settle_doubles,
        _settle_subtotals,
        take_typed,
    ):
        stage(reading)
    in_doubt = bool(interview.open)  # and then what is lacking may yet turn up
    for name, cell in words.get("kind", {}).items():
        said = (kind for kind, shown in KINDS.items() if kind in cell.casefold() or cell == shown)
        reading.modes[name].kind = cast(ModeKind | None, next(said, None))
    settle_kinds(reading)
    if in_doubt:
        return None
    _ask_for_what_lacks(reading)
    counts = _counts(reading)
    if counts is None or interview.open:
        return None
    return split_by_length(_draft(reading, counts, words.get("operator", {})), interview)


def _modes(table: Table, names: str, reading: Reading) -> dict[str, int]:
    """Find the modes, as she has named them, and return each one's row."""
    interview, rows = reading.interview, {}
    labels = table.labels(names).tolist()
    for row, label in enumerate(labels):
        said = interview.answers.get(f"label:{label}")
        if said == "leave_out" or (is_total(label) and said is None):
            interview.note(
                f"The row '{label}' is left out"
                + " as a total." * (said is None)
                + "." * bool(said)
            )
        elif label:
            rows[label], reading.modes[label] = row, Mode(said or label, codes=[label])
    for key, name in interview.answers.items():  # a mode that she adds stands for itself
        if key == f"label:{name}" and reading.mode_named(name) is None:
            reading.modes[name] = Mode(interview.answers[key])
    named = {plain(mode.label) for mode in reading.modes.values()}
    if len(named) < max(2, len(reading.modes)) or any(labels.count(x) > 1 for x in rows):
        raise InputError(
            f"{table.name}: '{names}' lists {listed(filter(None, labels), 12)}. A sheet needs two "
            "modes or more, each on one row."
        )
    return rows


def _variables(
    table: Table, names: str, rows: dict[str, int], reading: Reading
) -> dict[str, dict[str, str]]:
    """Hand over the columns of numbers, and return the operators and kinds by role and mode."""
    interview, words, texts = reading.interview, {}, text_columns(table)
    for heading in (heading for heading in table.columns if heading != names):
        own, pick = column_of(table, heading, rows), interview.pick(heading)
        role = pick.role if pick else own.hint.role
        counted = [*own.numbers.values()] == [*range(1, len(rows) + 1)] and not own.hint.measured
        numeric = any(value >= 0 for value in own.numbers.values()) or heading not in texts
        if role in ("operator", "kind") and (pick or not own.real.any() or heading in texts):
            words[role] = own.cells
            interview.use(heading, role)
        elif pick or (
            numeric and any(map(str.isdigit, "".join(own.cells.values()))) and not counted
        ):
            if pick and pick.mode:
                own.mode = reading.mode_named(pick.mode) or own.mode
            reading.variables.append(own)
        else:
            why = ROW_NUMBER if counted else "It holds no numbers."
            interview.describe(heading, listed(own.examples), why)
    return words


def _settle_thousands(reading: Reading) -> None:
    """Few trips may be thousands, if the heading has words that were not understood."""
    for own in reading.having("trips"):
        whole, unread = float(np.nansum(own.sample())), own.hint.unknown or own.hint.unit
        if own.unit or own.picked or not unread or not 0 < whole < _FEW_TRIPS:
            continue
        options = {"trips": f"{whole:,.10g} trips"}
        for unit in ("thousands", "millions"):
            options[unit] = f"{whole * UNITS[unit].factor:,.0f}: they are {unit}"
        text = f"'{own.heading}' adds up to {whole:,.10g}. How many trips is that?"
        question = Question(f"unit:{own.heading}", text, options, cell=(own.mode, "trips"))
        answer = reading.interview.ask(question, own.heading)
        own.unit = answer if answer in UNITS else ""


def _settle_subtotals(reading: Reading) -> None:
    """A row such as 'Public transport' that adds up others of its kind would count them twice."""
    counts = next((own for role in _COUNTS if (own := _by_mode(reading, role)) is not None), None)
    by_name = dict(zip(reading.modes, [] if counts is None else counts.tolist(), strict=False))
    for name, count in by_name.items():
        general = mode_family(name) == "transit" or read_heading(name).has("sums")
        parts = [own for own in by_name if own != name and kind_of(own) == kind_of(name)]
        together = sum(by_name[own] for own in parts)
        if not (general and len(parts) > 1 and isclose(count, together, rel_tol=0.005)):
            continue
        text = f"'{name}' has as many trips as {listed(parts)} together. Is it their total?"
        options = {"yes": "Yes, leave it out", "no": "No, it is a mode of its own"}
        question = Question(
            f"includes:{name}", text, options, suggested="yes", cell=(name, "trips")
        )
        if reading.interview.ask(question) == "yes":
            del reading.modes[name]


def _service(reading: Reading, mode: str) -> dict[str, float]:
    """A mode's minutes and money by attribute. NaN is a blank."""
    return {key: float(own.values()[0]) for key, own in amounts_of(reading, mode).items()}


def _by_mode(reading: Reading, role: str) -> Array | None:
    """The sum of a role's columns for each mode. NaN where all are blank."""
    if not (columns := reading.having(role)):
        return None
    parts = np.array(
        [
            [own.sample(m)[0] * own.factor if own.serves(m) else np.nan for m in reading.modes]
            for own in columns
        ]
    )
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def _ask_for_what_lacks(reading: Reading) -> None:
    """A blank is nothing, except where nothing is not believable."""
    for name, mode in reading.modes.items():
        has = _service(reading, name)
        if "ride" not in has and not (mode.kind == "active" and any(map(has.get, OUTSIDE))):
            ask_amount(
                reading, name, "ride", f"How many minutes does a trip by {mode.label} take?", "min"
            )
        if "cost" not in has and mode.kind in ("public", "private"):
            what = "fare" if mode.kind == "public" else "cost in fuel"
            text = f"The file gives no {what} for a trip by {mode.label}. What is it?"
            ask_amount(reading, name, "cost", text)


def _counts(reading: Reading) -> Array | None:
    """Today's trips by mode."""
    interview, modes = reading.interview, list(reading.modes.values())
    trips, shares = _by_mode(reading, "trips"), _by_mode(reading, "share")
    if trips is not None and shares is not None:
        gap = np.abs(trips / np.nansum(trips) - shares / np.nansum(shares))
        use: str | None = "trips"
        if (gap > 0.011).any():
            text = f"The trips and the shares disagree for {modes[int(np.nanargmax(gap))].label}."
            options = {"trips": "The trips", "shares": "The shares"}
            use = interview.ask(
                Question("today", f"{text} Which are right?", options, cell=("*", "trips"))
            )
        if use is None:
            return None
        shares = None if use == "trips" else shares
    in_shares = shares is not None or trips is None
    given = next(own for own in (shares, trips, np.full(len(modes), np.nan)) if own is not None)
    whole = 1 if in_shares and 0 < np.nansum(given) < 1.5 else 100
    for row, name in enumerate(reading.modes):
        key = interview.about("share", modes[row].label, name)
        if key or np.isnan(given[row]):
            what, unit = ("share of trips", "%") if in_shares else ("number of trips", "")
            text = f"What is {modes[row].label}'s {what} today?"
            question = Question(
                key or f"share:{modes[row].label}", text, unit=unit, cell=(name, "trips")
            )
            given[row] = (interview.ask_number(question) or 0) * whole / 100
    if in_shares and not interview.open:
        _check_whole(float(given.sum()) * 100 / whole, reading)
    total = float(np.nansum(trips if in_shares else given)) if trips is not None else None
    if total is None:
        text = "The sheet gives shares. How many trips are made in all, by every mode?"
        total = interview.ask_number(Question("trips", text, unit="trips"))
    if interview.open:
        return None
    if not (given.sum() > 0 and total):
        raise InputError("Nobody travels in this sheet. Give today's trips or shares, above zero.")
    return given * (total / given.sum() if in_shares else 1)


def _check_whole(percent: float, reading: Reading) -> None:
    interview = reading.interview
    if abs(percent - 100) > 2:
        text = f"The shares add up to {percent:.4g}%, not 100%. Correct the sheet, or scale them?"
        if interview.ask(Question("shares", text, {"scale": "Scale them to 100%"})) is None:
            return
    if abs(percent - 100) > 1e-6:
        interview.note(f"The shares add up to {percent:.4g}%, and are scaled to 100%.")


def _draft(reading: Reading, counts: Array, operators: dict[str, str]) -> Draft:
    interview, services = reading.interview, [_service(reading, name) for name in reading.modes]
    for mode, trips in zip(reading.modes.values(), counts.tolist(), strict=True):
        mode.trips = trips
    coverage = coverage_of(reading, float(counts.sum()))
    counts = counts * coverage.factor
    priced = reading.having(*COSTS, "operating_cost")
    currency = currency_in(text for own in priced for text in (own.heading, *own.examples))
    counted = next((own.hint.period for own in reading.having("trips") if own.hint.period), "a day")
    period = interview.answers.get("period", counted)
    periods = 1.0 if period == "a year" else None
    extras = {role: _by_mode(reading, role) for role in ("distance", "occupancy", "operating_cost")}
    if (costs := extras["operating_cost"]) is not None:
        paid = zip(services, reading.modes.values(), strict=True)
        fares = counts * [own.get("cost", 0) * (mode.kind == "public") for own, mode in paid]
        given = reading.having("operating_cost")[0]
        extras["operating_cost"], found = running_costs(
            given, costs, fares, period, currency, interview
        )
        periods = found or periods
    keys = [
        key for key in ATTRIBUTES if key in ("ride", "cost") or any(key in own for own in services)
    ]
    if any(np.isnan(own.sample()).any() for own in reading.having(*SERVICE)):
        interview.note("A blank or a dash is read as nothing.")
    if reading.having("headway", "frequency"):
        interview.note("Waiting is taken as half the time between vehicles.")
    modes: dict[str, Any] = {}
    for row, (name, mode) in enumerate(reading.modes.items()):
        if not counts[row]:
            interview.note(
                f"{mode.label} has no trips today, so it is left out. Add it as a new mode."
            )
            continue
        own = mode_keys(mode) | {"attributes": {key: services[row].get(key, 0.0) for key in keys}}
        if mode.kind == "public":
            own["operator"] = operators.get(name, "").strip("-–") or mode.label
        for role, values in extras.items():
            if (
                values is not None
                and values[row] > 0
                and (role != "occupancy" or mode.kind == "private")
            ):
                own[role] = float(values[row])
        modes[fresh_key(mode.label, modes)] = own
    raw = {
        "currency": currency,
        "period": period,
        "caveat": coverage.caveat,
        "appraisal": {"periods_a_year": periods},
        "trips": float(counts.sum()),
        "attributes": attributes_for(keys),
        "modes": modes,
    }
    return Draft(raw, shares=dict(zip(modes, counts[counts > 0] / counts.sum(), strict=True)))
