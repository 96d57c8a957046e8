"""A sheet of modes as a corridor study."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..editing.grids import fresh_key
from ..errors import InputError, listed
from ..study.schema import ModeKind
from ..tables.table import Table
from .draft import ATTRIBUTES, KINDS, Draft, ask_kind, attributes_for, mode_keys
from .headings import currency_in, period_in, words_of
from .interview import Interview, Question
from .sheet_columns import Figures, mode_names, modes_down, read_columns
from .sheet_columns import is_sheet as is_sheet
from .sheet_costs import running_costs
from .vocabulary import COSTS


def read_sheet(table: Table, interview: Interview) -> Draft | None:
    table = modes_down(table)
    names = mode_names(table, interview)
    is_mode = [
        bool(x) and words_of(x)[:1] not in (["total"], ["all"], ["sum"])
        for x in table.labels(names)
    ]
    table = table.take(np.flatnonzero(is_mode))
    labels = table.labels(names).tolist()
    if len(set(labels)) < len(labels) or len(labels) < 2:
        raise InputError(
            f"{table.name}: '{names}' lists {listed(labels, 12)}. A sheet needs two modes or more, "
            "each on one row."
        )
    columns, words = read_columns(table, names, interview)
    kinds = [_kind(table, words.get("kind"), row, x, interview) for row, x in enumerate(labels)]
    if any(key.startswith(("role:", "unit:", "which:", "cell:")) for key in interview.open):
        return None
    by_role = _by_role(columns)
    values = _attributes(by_role, labels, kinds, interview)
    counts = _counts(by_role, labels, interview)
    if interview.open or counts is None:
        return None
    priced = [f.heading for f in columns if f.role in (*COSTS, "operating_cost")]
    currency = currency_in([*priced, *(cell for h in priced for cell in table.labels(h))])
    counted = period_in(f.heading for f in columns if f.role == "trips")
    period = interview.answers.get("period", counted or "a day")
    periods = 1.0 if period == "a year" else None
    if given := next((f for f in columns if f.role == "operating_cost"), None):
        fares = counts * values["cost"] * np.array([kind == "public" for kind in kinds])
        given = replace(given, values=by_role["operating_cost"])
        by_role["operating_cost"], found = running_costs(given, fares, period, currency, interview)
        periods = found or periods
    modes: dict[str, Any] = {}
    for row, (label, kind) in enumerate(zip(labels, kinds, strict=True)):
        if not counts[row]:
            interview.note(f"{label} has no trips today, so it is left out. Add it as a new mode.")
            continue
        mode = mode_keys(label, kind) | {
            "attributes": {k: float(v[row]) for k, v in values.items()}
        }
        if kind == "public" and "operator" in words:
            mode["operator"] = table.labels(words["operator"])[row].strip("-–") or label
        for role in {"distance", "occupancy", "operating_cost"} & set(by_role):
            if by_role[role][row] > 0 and (role != "occupancy" or kind == "private"):
                mode[role] = float(by_role[role][row])
        modes[fresh_key(label, modes)] = mode
    raw = {
        "currency": currency,
        "period": period,
        "appraisal": {"periods_a_year": periods},
        "trips": float(counts.sum()),
        "attributes": attributes_for(values),
        "modes": modes,
    }
    return Draft(raw, shares=dict(zip(modes, counts[counts > 0] / counts.sum(), strict=True)))


def _kind(
    table: Table, heading: str | None, row: int, label: str, interview: Interview
) -> ModeKind | None:
    if heading and f"kind:{label}" not in interview.answers:
        cell = table.labels(heading)[row].casefold()
        if said := [
            kind for kind, shown in KINDS.items() if kind in cell or cell == shown.casefold()
        ]:
            interview.answers[f"kind:{label}"] = said[0]
    return ask_kind(label, interview)


def _by_role(columns: list[Figures]) -> dict[str, Array]:
    found = {}
    for role in dict.fromkeys(figures.role for figures in columns):
        parts = np.array([figures.values for figures in columns if figures.role == role])
        found[role] = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    return found


def _attributes(
    by_role: dict[str, Array], labels: list[str], kinds: list[ModeKind | None], interview: Interview
) -> dict[str, Array]:
    blank = np.full(len(labels), np.nan)
    values = {key: by_role[key].copy() for key in ATTRIBUTES if key in by_role}
    headway = by_role.get("headway", blank)
    if "frequency" in by_role:
        headway = np.fmin(
            headway, 60 / np.where(by_role["frequency"] > 0, by_role["frequency"], np.nan)
        )
    if (derived := (headway > 0) & ~(values.get("wait", blank) > 0)).any():
        values["wait"] = np.where(derived, headway / 2, values.get("wait", blank))
        interview.note("Waiting is taken as half the time between vehicles.")
    outside = np.nansum([values.get(key, blank) for key in ("walk", "wait", "out")], axis=0)
    if "ride" not in values and "total_time" in by_role:
        values["ride"] = np.maximum(by_role["total_time"] - outside, 0)
        if outside.any():
            interview.note("Riding is the door-to-door time less walking and waiting.")
    for key in ("ride", "cost"):
        values.setdefault(key, blank.copy())
    # A blank is nothing, except where nothing is not believable.
    for row, (label, kind) in enumerate(zip(labels, kinds, strict=True)):
        asked = []
        if np.isnan(values["ride"][row]) and not (kind == "active" and outside[row]):
            asked.append(("ride", f"How many minutes does a trip by {label} take?", "min"))
        if np.isnan(values["cost"][row]) and kind in ("public", "private"):
            what = "fare" if kind == "public" else "cost in fuel"
            asked.append(
                ("cost", f"The sheet gives no {what} for a trip by {label}. What is it?", "")
            )
        for key, text, unit in asked:
            values[key][row] = (
                interview.ask_number(Question(f"{key}:{label}", text, unit=unit)) or 0
            )
    if any(np.isnan(column).any() for column in values.values()):
        interview.note("A blank or a dash is read as nothing.")
    return {key: np.nan_to_num(values[key]) for key in ATTRIBUTES if key in values}


def _counts(by_role: dict[str, Array], labels: list[str], interview: Interview) -> Array | None:
    """Today's trips by mode."""
    trips, shares = by_role.get("trips"), by_role.get("share")
    if trips is not None and shares is not None:
        gap = np.abs(trips / np.nansum(trips) - shares / np.nansum(shares))
        use: str | None = "trips"
        if (gap > 0.011).any():
            text = f"The trips and the shares disagree for {labels[int(np.nanargmax(gap))]}. Which are right?"
            use = interview.ask(
                Question("today", text, {"trips": "The trips", "shares": "The shares"})
            )
        if use is None:
            return None
        if use == "trips":
            shares = None
    given = shares if shares is not None else trips
    if given is None:
        given = shares = np.full(len(labels), np.nan)
    given, fractions = given.copy(), shares is not None and 0 < np.nansum(given) < 1.5
    for row in np.flatnonzero(np.isnan(given)):
        what, unit = ("share of trips", "%") if shares is not None else ("number of trips", "")
        question = Question(
            f"share:{labels[row]}", f"What is {labels[row]}'s {what} today?", unit=unit
        )
        given[row] = (interview.ask_number(question) or 0) / (100 if fractions else 1)
    total = interview.number("trips") or (None if trips is None else float(np.nansum(trips)))
    if shares is not None and not interview.open:
        _check_whole(float(given.sum()) * (100 if fractions else 1), interview)
    if total is None:
        text = "The sheet gives shares. How many trips are made in all, by every mode?"
        total = interview.ask_number(Question("trips", text, unit="trips"))
    if interview.open:
        return None
    if not (given.sum() > 0 and total):
        raise InputError("Nobody travels in this sheet. Give today's trips or shares, above zero.")
    return given * (
        (total if shares is not None or "trips" in interview.answers else given.sum()) / given.sum()
    )


def _check_whole(percent: float, interview: Interview) -> None:
    if abs(percent - 100) > 2:
        text = f"The shares add up to {percent:.4g}%, not 100%. Correct the sheet, or scale them?"
        if interview.ask(Question("shares", text, {"scale": "Scale them to 100%"})) is None:
            return
    if abs(percent - 100) > 1e-6:
        interview.note(f"The shares add up to {percent:.4g}%, and are scaled to 100%.")
