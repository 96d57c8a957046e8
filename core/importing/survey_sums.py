"""A survey's columns as attributes: their units, and which are added up."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Array
from ..errors import listed
from .headings import currency_in
from .interview import Question
from .survey_reading import RIDING, SAMPLE, Part, Reading, headings, quoted
from .vocabulary import COSTS, ROLES, TIMES

_TIME_UNITS = {"minutes": "Minutes", "hours": "Hours", "seconds": "Seconds"}
_HAS_CENTS = ("", "€", "£", "$", "CHF", "AUD", "CAD", "NZD", "SGD")


@dataclass(frozen=True)
class Sum:
    """One attribute of one mode, and its values in the sampled choices."""

    formula: str
    values: Array


def sampled(reading: Reading) -> Array:
    kept = np.flatnonzero(~reading.left_out)
    return kept[:: -(-len(kept) // SAMPLE)]


def read_units(reading: Reading) -> None:
    """Minutes and whole money, unless the heading says otherwise or the values cannot be."""
    rows = sampled(reading)

    def given(part: Part) -> Array:
        values = part.values[rows][reading.available[part.mode][rows]]
        return np.asarray(values[values > 0] * part.factor)

    for part in reading.parts:
        cells = reading.labels[part.heading][:50]
        if part.role in TIMES and any(
            ":" in x or (x[0].isdigit() and x[-1].isalpha()) for x in cells
        ):
            top = reading.table.take(np.arange(len(reading.head)))  # now without stray text
            bare = top.bare_numbers(part.heading)
            part.unit = part.unit if bare.size else "minutes"
    times = [(p, v) for p in reading.parts if p.role in TIMES and (v := given(p)).size]
    rides = [float(np.median(v)) for p, v in times if p.role in RIDING]
    odd: dict[str, list[Part]] = {"short": [], "long": []}
    for part, values in times:
        middle = np.median(values)
        if part.role in RIDING:
            short = values.max() < 4 or max(rides) < 8 or 12 * middle < max(rides) < 600
            long = middle >= 600 or min(rides) >= 240 or middle > 20 * min(rides) >= 160
        else:
            short, long = values.max() < 1, middle >= (240 if part.role == "headway" else 90)
        if (short or long) and not part.unit:
            odd["short" if short else "long"].append(part)
    for key, parts in odd.items():
        if parts:
            ask_time_unit(reading, key, parts, f"which is very {key} for minutes")
    if "unit:fit" in reading.interview.answers:
        ask_time_unit(
            reading,
            "fit",
            [p for p in reading.parts if p.role in RIDING and not p.unit],
            "which fits badly",
        )
    costs = [(p, v) for p in reading.parts if p.role in COSTS and (v := given(p)).size]
    currency = reading.interview.answers.get("currency") or currency_in(p.heading for p, _ in costs)
    least = min((float(np.median(v)) for p, v in costs if p.role == "cost"), default=np.inf)
    whole = [(p, float(np.median(v))) for p, v in costs if not p.unit and np.allclose(v, v.round())]
    large = [p for p, middle in whole if middle > 25 * least]
    if least >= 100 and currency in _HAS_CENTS:
        large = [p for p, _ in whole if not currency_in([p.heading])]
    if large:
        text = f"The cost in {quoted(large)} is typically {np.median(given(large[0])):.0f}. In which unit?"
        options = {"money": "Whole money", "cents": "Cents"}
        unit = reading.interview.ask(Question("unit:cost", text, options), *headings(large))
        _set_unit(reading, large, unit)


def ask_time_unit(reading: Reading, key: str, parts: list[Part], why: str) -> None:
    if not parts:
        return
    values = parts[0].values[parts[0].values > 0]
    text = f"The time in {quoted(parts)} is typically {np.median(values):.3g}, {why}. "
    text += "Is it in minutes, hours or seconds?"
    _set_unit(
        reading,
        parts,
        reading.interview.ask(Question(f"unit:{key}", text, _TIME_UNITS), *headings(parts)),
    )


def _set_unit(reading: Reading, parts: list[Part], unit: str | None) -> None:
    for part in reading.parts:
        if part.heading in headings(parts):
            part.unit = unit or ""


def drop_doubles(reading: Reading) -> None:
    """A total beside its parts, or two columns for one thing, would be counted twice."""
    rows, interview = sampled(reading), reading.interview

    def drop(parts: list[Part], why: str) -> None:
        gone = {id(part) for part in parts}
        reading.parts = [part for part in reading.parts if id(part) not in gone]
        for part in parts:
            interview.skip(part.heading, why)

    for mode in reading.codes:
        live = rows[reading.available[mode][rows]]
        for group in (COSTS, (*RIDING, "walk", "wait", "out")):
            while found := _total(reading.of(mode, *group), live):
                whole, parts = found
                if group is COSTS:
                    drop(parts, f"It is part of '{whole.heading}'.")
                elif whole.role in RIDING and not any(part.role in RIDING for part in parts):
                    break
                else:
                    drop([whole], f"It is the sum of {quoted(parts)}.")
        if reading.of(mode, "ride"):
            drop(reading.of(mode, "total_time"), "The riding time is used instead.")
        if reading.of(mode, "wait"):
            drop(
                [p for p in reading.of(mode, "headway", "frequency") if not p.picked],
                "The waiting time is used instead.",
            )
        for role in (*RIDING, "cost", "headway", "frequency", "distance"):
            rivals = reading.of(mode, role)
            if role == "cost" and any(part.total for part in rivals):
                rivals = reading.of(mode, *COSTS)
            rivals = [part for part in rivals if part.values[live].any()]
            if len(rivals) < 2 or all(part.picked for part in rivals):
                continue
            if picked := [part for part in rivals if part.picked]:
                drop([p for p in rivals if not p.picked], f"{quoted(picked)} is used instead.")
                continue
            names = {part.name: f"Only '{part.heading}'" for part in rivals}
            text = f"{quoted(rivals)} each look like {ROLES[role].lower()}. Which counts?"
            question = Question(f"which:{'+'.join(names)}", text, names | {"sum": "Add them up"})
            if (answer := interview.ask(question, *headings(rivals))) in names:
                drop([p for p in rivals if p.name != answer], "Another column is used instead.")


def _total(members: list[Part], rows: Array) -> tuple[Part, list[Part]] | None:
    values = {id(p): v for p in members[:8] if (v := p.values[rows] * p.factor).any()}
    members = [part for part in members if id(part) in values and not part.picked]
    for whole in members:
        others = [part for part in members if part is not whole]
        for parts in (c for size in range(len(others), 1, -1) for c in combinations(others, size)):
            summed = sum(values[id(part)] for part in parts)
            if np.isclose(values[id(whole)], summed, rtol=0.03).mean() > 0.95:
                return whole, list(parts)
    return None


def sums_of(reading: Reading, mode: str, rows: Array) -> dict[str, Sum]:
    """By attribute. Another quality goes by its own name."""
    found: dict[str, Sum] = {}

    def add(key: str, formula: str, values: Array) -> None:
        if key in found:
            formula, values = f"{found[key].formula} + {formula}", found[key].values + values
        found[key] = Sum(formula, values)

    for part in (part for part in reading.parts if part.mode == mode):
        formula, values = part.formula, part.values[rows] * part.factor
        if part.role == "headway":
            add("wait", f"{formula} / 2", values / 2)
        elif part.role == "frequency":
            add(
                "wait",
                f"({formula} > 0) * 30 / max({formula}, 0.01)",
                (values > 0) * 30 / np.maximum(values, 0.01),
            )
        else:
            add(f"other {part.name}" if part.role == "other" else part.role, formula, values)
    if total := found.pop("total_time", None):
        outside = [found[key] for key in ("walk", "wait", "out") if key in found]
        less = "".join(f" - ({each.formula})" for each in outside)
        add("ride", total.formula + less, total.values - sum(each.values for each in outside))
    return found


def record(reading: Reading) -> None:
    """A line for each column that is used."""
    for part in reading.parts:
        beside = [
            p
            for p in reading.of(part.mode, *(COSTS if part.role in COSTS else [part.role]))
            if p is not part
        ]
        why = [f"Converted from {part.unit}."] * (part.factor != 1)
        why += [f"Added to {quoted(beside)}."] * (bool(beside) and part.role != "other")
        why += ["Waiting is half the time between vehicles."] * (
            part.role in ("headway", "frequency")
        )
        why += ["Riding is this less any walking and waiting."] * (part.role == "total_time")
        modes = [p.mode for p in reading.parts if p.heading == part.heading]
        mode = "" if len(modes) == len(reading.codes) else listed(modes)
        reading.interview.use(part.heading, part.role, mode, part.unit, " ".join(why))
