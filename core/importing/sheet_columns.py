"""A sheet of modes: which way it runs, and what each column is."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed
from ..tables.table import AmbiguousNumbers, Table
from .headings import Meaning, kind_of, read_heading, words_of
from .interview import Interview, Question
from .vocabulary import COSTS, MULTIPLES, ROLES, TIMES, UNITS

NUMBERS = (*TIMES, "frequency", *COSTS, "distance", "trips", "share", "occupancy", "operating_cost")
_ADDED_UP = ("walk", "wait", "out", *COSTS)
_FEW_TRIPS = 10_000
_FREE = frozenset(("free", "none", "nil", "gratis", "gratuit", "x"))


@dataclass(frozen=True)
class Figures:
    """One column, in minutes, km or whole money. NaN is a blank."""

    heading: str
    role: str
    values: Array
    total: bool = False
    multiplied: bool = False  # its heading says thousands, or the like


def is_sheet(table: Table) -> bool:
    """A few rows, each a different mode; or the same turned on its side."""
    if len(table) > limits.MODES:
        return False
    if _runs_across(table):
        return True
    names = _names_column(table)
    chosen = any(read_heading(heading).role == "chosen" for heading in table.columns)
    return names is not None and not chosen and len(set(table.labels(names))) > 0.7 * len(table)


def _texts(table: Table) -> list[str]:
    def is_text(heading: str) -> bool:
        labels = [label for label in table.labels(heading) if label]
        return 2 * sum(
            not any(map(str.isdigit, label[:4])) or bool(kind_of(label))
            for label in labels
            if any(map(str.isalpha, label))
        ) > len(table)

    return [heading for heading in table.columns if is_text(heading)]


def _names_column(table: Table) -> str | None:
    def likeness(heading: str) -> tuple[int, int]:
        labels = set(table.labels(heading))
        return len(labels - {""}), sum(kind_of(x) is not None for x in labels) + (
            read_heading(heading).role == "mode"
        )

    return max(_texts(table), key=likeness, default=None)


def _runs_across(table: Table) -> bool:
    first, *rest = table.columns
    down = {
        read_heading(label).role
        for label in table.labels(first)
        if not kind_of(label) or len(words_of(label)) > 1
    }
    across = {read_heading(heading).role for heading in rest if not kind_of(heading)}
    return len(down & set(NUMBERS)) > max(1, len(across & set(NUMBERS)))


def modes_down(table: Table) -> Table:
    """With a row for each mode. A column of units beside the rows' names joins those names."""
    if not _runs_across(table):
        return table
    first, *rest = table.columns
    aside = [
        h
        for h in rest
        if set(words_of(h)) & {"unit", "units", "total", "all", "notes", "source", "remarks"}
    ]
    units = next((table.labels(h) for h in aside if "unit" in h.lower()), [""] * len(table))
    modes = [heading for heading in rest if heading not in aside]
    rows = np.array([table.labels(heading) for heading in modes]).T
    cells = {"Mode": modes} | {
        f"{name} ({unit})" if unit else name: row.tolist()
        for name, unit, row in zip(table.labels(first), units, rows, strict=True)
        if name
    }
    turned = {heading: pa.chunked_array([values], pa.string()) for heading, values in cells.items()}
    return replace(table, cells=turned, lines=np.arange(1, len(modes) + 1))


def mode_names(table: Table, interview: Interview) -> str:
    picked = [h for h in table.columns if (pick := interview.pick(h)) and pick.role == "mode"]
    if (heading := next(iter(picked), None) or _names_column(table)) is None:
        raise InputError(f"{table.name} has no column of mode names. Add one, such as Car and Bus.")
    interview.use(heading, "mode")
    return heading


def read_columns(
    table: Table, names: str, interview: Interview
) -> tuple[list[Figures], dict[str, str]]:
    """The columns of numbers, and the headings of the operator and the kind."""
    labels, texts = table.labels(names).tolist(), _texts(table)
    meanings = {h: read_heading(h) for h in table.columns if h != names}
    picks = {h: pick for h in meanings if (pick := interview.pick(h))}
    has = {
        picks[h].role if h in picks else m.role for h, m in meanings.items() if m.sure or h in picks
    }
    lacking = [
        set(group).isdisjoint(has)
        for group in (("ride", "total_time"), ("cost",), ("trips", "share"))
    ]
    found, words = [], {}
    for heading, meaning in meanings.items():
        if pick := picks.get(heading):
            role: str | None = pick.role
            meaning = replace(meaning, unit=pick.unit or meaning.unit, total=False)
        elif heading in texts or not any(any(map(str.isdigit, x)) for x in table.labels(heading)):
            role = meaning.role if meaning.role in ("operator", "kind") else "unused"
        else:
            role = _role(table, heading, meaning, any(lacking), interview)
        if role in ("operator", "kind"):
            words[role] = heading
            interview.use(heading, role)
        elif role in NUMBERS:
            if (figures := _figures(table, heading, role, meaning, labels, interview)) is not None:
                found.append(figures)
        elif role is not None:
            why = (
                f"Its heading says '{meaning.vetoed_by}'." if meaning.vetoed_by and not pick else ""
            )
            interview.skip(heading, why)
    return _without_rivals(_without_totals(found, set(picks), interview), interview), words


def _role(
    table: Table, heading: str, meaning: Meaning, lacking: bool, interview: Interview
) -> str | None:
    if meaning.sure and meaning.role in NUMBERS:
        return meaning.role
    likely = [role for role in (*meaning.could_be, meaning.role) if role in NUMBERS]
    row_numbers = list(table.labels(heading)) == [str(n + 1) for n in range(len(table))]
    if meaning.vetoed_by or row_numbers or not (likely or lacking):
        return "unused"
    roles = dict.fromkeys(
        [*likely, "ride", "walk", "wait", "headway", "cost", "parking", "trips", "share", "unused"]
    )
    text = f"'{heading}' holds {listed(filter(None, table.labels(heading)), 4)}. What is it?"
    return interview.ask(
        Question(f"role:{heading}", text, {r: ROLES[r] for r in roles if r}), heading
    )


def _figures(
    table: Table, heading: str, role: str, meaning: Meaning, labels: list[str], interview: Interview
) -> Figures | None:
    values, written = np.empty(len(table)), np.zeros(len(table), bool)
    for row, (label, cell) in enumerate(zip(labels, table.labels(heading), strict=True)):
        one = table.take(np.array([row]))
        try:
            value = 0.0 if cell.casefold() in _FREE else float(one.numbers(heading)[0])
            written[row] = role in TIMES and value > 0 and not one.bare_numbers(heading).size
        except AmbiguousNumbers:
            raise
        except InputError:
            value = -1.0
        nines = role in (*TIMES, *COSTS) and set(cell) == {"9"} and len(cell) > 2
        if value < 0 or value == np.inf or nines:
            text = f"'{heading}' is '{cell}' for {label}. Which number should be used?"
            given = interview.ask_number(Question(f"cell:{label}:{heading}", text), heading)
            value = np.nan if given is None else given
        values[row] = value
    unit: str | None = meaning.unit if _suits(meaning.unit, role) else ""
    if (
        role in TIMES
        and not unit
        and (unit := _time_unit(heading, role, values[~written], interview) or "") == ""
    ):
        return None
    if (
        role == "trips"
        and not unit
        and (unit := _trips_unit(heading, values, meaning, interview)) is None
    ):
        return None
    factor = 1.0 if role in ("share", "frequency") else UNITS.get(unit or "", 1.0)
    interview.use(heading, role, unit=unit or "", why=f"Converted from {unit}." * (factor != 1))
    values = np.where(written, values, values * factor)
    return Figures(heading, role, values, meaning.total, unit in MULTIPLES)


def _suits(unit: str, role: str) -> bool:
    if role in TIMES:
        return unit in ("minutes", "seconds", "hours")
    return unit in (("km", "metres", "miles") if role == "distance" else ("cents", *MULTIPLES))


def _trips_unit(heading: str, values: Array, meaning: Meaning, interview: Interview) -> str | None:
    """Few trips may be thousands, if the heading has words that were not understood."""
    whole = float(np.nansum(values))
    if not (0 < whole < _FEW_TRIPS and (meaning.left_over or meaning.unit)) or interview.pick(
        heading
    ):
        return ""
    options = {"trips": f"{whole:,.10g} trips"}
    options |= {
        unit: f"{whole * UNITS[unit]:,.0f}: they are {unit}" for unit in ("thousands", "millions")
    }
    text = f"'{heading}' adds up to {whole:,.10g}. How many trips is that?"
    answer = interview.ask(Question(f"unit:{heading}", text, options), heading)
    return "" if answer == "trips" else answer


def _time_unit(heading: str, role: str, values: Array, interview: Interview) -> str | None:
    """Minutes, unless that would make every trip absurdly short or long."""
    given = values[values > 0]
    short = 3 if role in ("ride", "total_time") else 0.9
    if not given.size or (given.max() >= short and np.median(given) < 240):
        return "minutes"
    text = f"'{heading}' runs from {given.min():g} to {given.max():g}. In which unit?"
    units = {"minutes": "Minutes", "hours": "Hours", "seconds": "Seconds"}
    return interview.ask(Question(f"unit:{heading}", text, units), heading)


def _without_totals(found: list[Figures], picked: set[str], interview: Interview) -> list[Figures]:
    """A cost or time that is the sum of its neighbours would be counted twice."""
    for group in (COSTS, ("ride", "total_time", "walk", "wait", "out")):
        members = [figures for figures in found if figures.role in group]
        for whole in members if len(members) > 2 else ():
            parts = [part for part in members if part is not whole]
            summed = np.nansum([part.values for part in parts], axis=0)
            if whole.heading not in picked and np.allclose(
                np.nan_to_num(whole.values), summed, rtol=0.01
            ):
                interview.skip(
                    whole.heading, f"It is the sum of {listed(repr(p.heading) for p in parts)}."
                )
                found = [figures for figures in found if figures is not whole]
                break
    return found


def _without_rivals(found: list[Figures], interview: Interview) -> list[Figures]:
    """Two riding times, or a total that its parts do not make, cannot both be used."""
    for role in NUMBERS:
        rivals = [figures for figures in found if figures.role == role]
        if len(rivals) < 2:
            continue
        headings = [figures.heading for figures in rivals]
        overlap = (np.array([figures.values > 0 for figures in rivals]).sum(axis=0) > 1).any()
        plain = (
            role in _ADDED_UP
            and (role != "cost" or not overlap)
            and not any(f.total for f in rivals)
        )
        answer: str | None = "sum"
        if not plain and not all(interview.pick(heading) for heading in headings):
            options = {heading: f"Only '{heading}'" for heading in headings} | {
                "sum": "Add them up"
            }
            text = (
                f"{listed(map(repr, headings))} each look like {ROLES[role].lower()}. Which counts?"
            )
            answer = interview.ask(Question(f"which:{role}", text, options), *headings)
        if answer == "sum":
            interview.note(f"{listed(map(repr, headings))} are added up.")
        elif answer:
            for heading in set(headings) - {answer}:
                interview.skip(heading, f"'{answer}' is used instead.")
            found = [f for f in found if f.role != role or f.heading == answer]
    return found
