"""A survey's cells: who has which mode, and what blanks, codes and stray text stand for."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import InputError, counted, listed
from ..study.expressions import column_formula
from ..study.recoding import recoded
from ..tables.codes import suspect_codes
from ..tables.durations import written_minutes
from ..tables.numbers import readings
from ..tables.table import AmbiguousNumbers, Table
from .headings import kind_of
from .interview import Question
from .survey_reading import QUALITIES, RIDING, Part, Reading, headings, plain, quoted, yes_or_no
from .vocabulary import COSTS, FREE, ROLES, TIMES

_RANGE = re.compile(r"(\d+(?:\.\d+)?) ?(?:-|–|to) ?(\d+(?:\.\d+)?)")
_LEAVE_OUT = {"leave_out": "Leave those travellers out"}


def numbers_in(table: Table, heading: str) -> tuple[Array, list[str]]:
    """A column's numbers, and the cells of text that are NaN among them."""
    try:
        return table.numbers(heading), []
    except AmbiguousNumbers:
        raise
    except InputError:
        labels = table.codes(heading)[1]
        text = [x for x in labels if readings(x) == (None, None) and written_minutes(x) is None]
        return recoded(table, {heading: dict.fromkeys(text, "")}).numbers(heading), text


def read_cells(reading: Reading) -> None:
    for part in [part for part in reading.parts if part.role == "available"]:
        _availability(reading, part)
    reading.parts = [part for part in reading.parts if part.role != "available"]
    text = {}
    for heading in headings(reading.parts):
        values, text[heading] = numbers_in(reading.table, heading)
        if free := [x for x in text[heading] if plain(x) in FREE.split()]:
            reading.recode(heading, dict.fromkeys(free, "0"))
            reading.interview.note(f"In '{heading}', '{free[0]}' is read as 0.")
            values, text[heading] = numbers_in(reading.table, heading)
        _load(reading, heading, values)
    for heading, cells in text.items():
        # A distance with gaps is not used, so no traveller is lost to it.
        if cells and any(p.heading == heading and p.role != "distance" for p in reading.parts):
            _stray_text(reading, heading, cells)
    if reading.interview.open:
        return
    _drop_empty(reading)
    for mode in reading.codes:
        _padding(reading, mode)
    _codes(reading)
    if not reading.interview.open:
        _blanks(reading)
    if not reading.interview.open:
        _unusable_choices(reading)


def _load(reading: Reading, heading: str, values: Array) -> None:
    for part in reading.parts:
        if part.heading == heading:
            part.values = reading.by_choice(values, part.mode)


def _recode(reading: Reading, heading: str, changes: dict[str, str]) -> None:
    reading.recode(heading, changes)
    _load(reading, heading, numbers_in(reading.table, heading)[0])


def _availability(reading: Reading, part: Part) -> None:
    """Yes is whatever the mode's own choosers have."""
    interview, heading = reading.interview, part.heading
    index, labels = reading.table.codes(heading)
    filled = [x for x in labels if x]
    cells = reading.by_choice(index, part.mode)
    said = yes_or_no(filled)
    yes = [x for x in filled if said and said[x] == "1"]
    theirs = cells[reading.chose(part.mode) & np.isfinite(cells)].astype(int)
    usual = labels[np.bincount(theirs).argmax()] if theirs.size else None
    if said is None or (usual is not None and usual not in yes):
        text = f"'{heading}' holds {listed(filled)}. Which means that the mode is available?"
        text += f" Most who chose {part.mode} have '{usual}'." * (usual is not None)
        options = {x: f"'{x}'" for x in filled[:8]} | {"unused": ROLES["unused"]}
        if said is None and all(x.isdigit() for x in filled):
            options["above_zero"] = "Any number above 0"
        answer = interview.ask(Question(f"yes:{part.name}", text, options), heading)
        if answer in (None, "unused"):
            interview.skip(heading, "You said so.")
            return
        yes = [x for x in filled if x == answer or (answer == "above_zero" and x != "0")]
    if "" in labels and (blank := cells == labels.index("")).any():
        text = f"'{heading}' is blank for {counted(int(blank.sum()), 'traveller')}. Is the mode available?"
        if (
            interview.ask(Question(f"blank:{part.name}", text, {"yes": "Yes", "no": "No"}), heading)
            == "yes"
        ):
            yes.append("")
    column = column_formula(heading)
    rule = " or ".join(f"{column} == {x!r}" for x in yes) or "0"
    rule = f"({rule})" if "" in yes or "" not in labels else f'{column} != "" and ({rule})'
    reading.restrict(part.mode, np.isin(cells, [labels.index(x) for x in yes]), rule)
    why = f"{listed(map(repr, yes))} means yes."
    interview.use(heading, "available", "" if reading.rows else part.mode, why=why)


def _stray_text(reading: Reading, heading: str, cells: list[str]) -> None:
    index, labels = reading.table.codes(heading)
    stray = np.isin(index, [labels.index(x) for x in cells])
    parts = [part for part in reading.parts if part.heading == heading]
    gaps = [(p, (reading.by_choice(stray, p.mode) == 1) & reading.live(p.mode)) for p in parts]
    if not any(where.any() for _, where in gaps):
        _recode(reading, heading, dict.fromkeys(cells, ""))
        return
    ranges = {x: m for x in cells if (m := _RANGE.fullmatch(x))}
    text = (
        f"'{heading}' holds {listed(map(repr, cells), 4)} where a number is needed "
        f"({reading.table.rows_named(stray)}). What should be done?"
    )
    options = _LEAVE_OUT | {
        "unavailable": "The mode is not available there",
        "zero": "Read it as 0",
    }
    if len(ranges) == len(cells):
        options = {"middle": "Take the middle of the range"} | _LEAVE_OUT
    answer = reading.interview.ask(Question(f"text:{heading}", text, options), heading)
    if answer == "middle":
        _recode(
            reading, heading, {x: f"{(float(m[1]) + float(m[2])) / 2:g}" for x, m in ranges.items()}
        )
        reading.interview.note(f"In '{heading}', a range is read as its middle.")
    elif answer:
        _recode(reading, heading, dict.fromkeys(cells, "0" if answer == "zero" else ""))
        _settle(reading, gaps, answer, listed(map(repr, cells), 3))


def _settle(reading: Reading, gaps: list[tuple[Part, Array]], answer: str, shown: str) -> None:
    for part, where in gaps:
        why = f"'{part.heading}' is {shown}"
        if not where.any():
            continue
        if answer == "leave_out":
            reading.leave_out(where, why)
        elif answer == "unavailable":
            reading.restrict(part.mode, ~where, f'{column_formula(part.heading)} != ""')
            reading.interview.note(f"A mode is not available where {why}.")
        else:
            reading.interview.note(
                f"Where {why}, it is read as {'0' if answer == 'zero' else 'it stands'}."
            )


def _drop_empty(reading: Reading) -> None:
    """A column that is blank throughout for a mode does not apply to it; a distance needs no gap."""
    kept = []
    for part in reading.parts:
        values = part.values[reading.live(part.mode)]
        if part.role == "distance" and not (
            part.unit and (values >= 0).all() and not suspect_codes(values)
        ):
            reading.interview.skip(part.heading, "A distance needs its unit, and no gaps.")
        elif np.isfinite(values).any():
            kept.append(part)
        else:
            reading.interview.skip(part.heading, "It is blank.")
            reading.interview.note(
                f"'{part.heading}' is always blank for {part.mode}, so it counts as nothing."
            )
    reading.parts = kept
    for group, word in ((TIMES, "time"), (COSTS, "cost")):
        has = {part.mode for part in kept if part.role in (RIDING if word == "time" else group)}
        for mode in [mode for mode in reading.codes if mode not in has] if has else ():
            if kind_of(mode) == "active" and (word == "cost" or reading.of(mode, *TIMES)):
                continue
            others = {p.heading: p for p in reading.strangers if p.mode == mode}
            options = {h: f"'{h}'" for h in others} | {"none": "There is none: count it as 0"}
            text = (
                f"No {word} was found for {mode}, though other modes have one. Which column is it?"
            )
            answer = reading.interview.ask(Question(f"find:{word}:{mode}", text, options))
            if answer in others:
                reading.strangers = [p for p in reading.strangers if p is not others[answer]]
                reading.parts.append(
                    replace(others[answer], role="ride" if word == "time" else "cost", unit="")
                )
                _load(reading, answer, reading.table.numbers(answer))
            elif answer:
                reading.interview.note(f"{mode.capitalize()} has no {word}, so it counts as 0.")


def _padding(reading: Reading, mode: str) -> None:
    """No time and no cost, and nobody chose it: the row is only there to fill the table."""
    if not (times := reading.of(mode, *RIDING)):
        return
    empty = reading.live(mode)
    for part in reading.of(mode, *TIMES, *COSTS):
        empty = empty & (np.isnan(part.values) | (part.values == 0))
    if empty.any() and not (empty & reading.chose(mode)).any():
        column = column_formula(times[0].heading)
        rule = " or ".join(
            f'({c} != "" and {c} != 0)'
            for c in (column_formula(p.heading) for p in reading.of(mode, *TIMES, *COSTS))
        )
        others = reading.live(mode) & ~empty & (np.isnan(times[0].values) | (times[0].values == 0))
        reading.restrict(
            mode, ~empty, f"({rule})" if others.any() else f'{column} != "" and {column} != 0'
        )
        reading.interview.note(
            f"{mode.capitalize()} has no time or cost in {counted(int(empty.sum()), 'choice')}, and "
            "nobody chose it there, so it is taken as not available."
        )


def _codes(reading: Reading) -> None:
    found: dict[float, list[tuple[Part, Array]]] = {}
    for part in reading.parts:
        live = reading.live(part.mode)
        values = part.values if live.all() else part.values[live]
        codes = {code for code, _ in suspect_codes(values)} | set(values[np.isinf(values)][:1])
        if part.role != "other":
            codes |= set(np.unique(values[values < 0])[:5].tolist())
        if part.role in RIDING and (values == 0).any() and values.any():
            codes.add(0.0)
        for code in codes:
            found.setdefault(code, []).append((part, live & (part.values == code)))
    for code, gaps in found.items():
        parts, count = [part for part, _ in gaps], int(np.any([w for _, w in gaps], axis=0).sum())
        text = (
            f"In {quoted(parts)} there is {code:g} for {counted(count, 'traveller')}. Is that a missing "
            "answer, a mode that is not available, or a real value?"
        )
        options = {
            "leave_out": "Missing: leave those travellers out",
            "unavailable": "The mode is not available",
            "real": "A real value",
        }
        if code and not any(part.role in RIDING for part in parts):
            options["zero"] = "It does not apply: read it as 0"
        answer = reading.interview.ask(Question(f"code:{code:g}", text, options), *headings(parts))
        if answer is None:
            continue
        for heading in headings(parts) if answer != "real" and code else ():
            index, labels = reading.table.codes(heading)
            cells = [labels[n] for n in np.unique(index[reading.table.numbers(heading) == code])]
            _recode(reading, heading, dict.fromkeys(cells, "0" if answer == "zero" else ""))
        if answer == "unavailable" and not code:
            for part, where in gaps:
                reading.restrict(part.mode, ~where, f"{column_formula(part.heading)} != 0")
        _settle(reading, gaps, answer, f"{code:g}")


def _blanks(reading: Reading) -> None:
    for key, roles in (("main", (*RIDING, "cost")), ("extra", set(QUALITIES) - {*RIDING, "cost"})):
        gaps = [
            (p, np.isnan(p.values) & reading.live(p.mode)) for p in reading.parts if p.role in roles
        ]
        if not (gaps := [(part, where) for part, where in gaps if where.any()]):
            continue
        parts, count = [part for part, _ in gaps], int(np.any([w for _, w in gaps], axis=0).sum())
        text = f"In {quoted(parts)} there is a blank for {counted(count, 'traveller')}. Why?"
        options = {
            "leave_out": "Missing: leave those travellers out",
            "unavailable": "The mode is not available",
        }
        if not any(part.role in RIDING for part in parts):
            options["zero"] = "Nothing: read it as 0"
        if answer := reading.interview.ask(
            Question(f"blanks:{key}", text, options), *headings(parts)
        ):
            for heading in headings(parts) if answer == "zero" else ():
                index, labels = reading.table.codes(heading)
                blank = np.unique(index[np.isnan(reading.table.numbers(heading))])
                earlier = reading.layout.get("recode", {}).get(heading, {})
                _recode(
                    reading,
                    heading,
                    {labels[n]: "0" for n in blank if labels[n] not in earlier} | {"": "0"},
                )
            _settle(reading, gaps, answer, "blank")


def _unusable_choices(reading: Reading) -> None:
    faults = {}
    if reading.chosen is not None:
        faults["no single mode is chosen"] = reading.chosen < 0
        stranded = [reading.chose(mode) & ~has for mode, has in reading.available.items()]
        faults["the chosen mode is not available"] = np.any(stranded, axis=0)
    if reading.weight:
        weights, cells = numbers_in(reading.table, reading.weight)
        reading.recode(reading.weight, dict.fromkeys(cells, ""))
        codes = [code for code, _ in suspect_codes(weights)]
        bad = reading.by_choice(~(weights >= 0) | np.isin(weights, codes)) == 1
        faults[f"'{reading.weight}' holds no weight"] = bad
    faults = {why: bad & ~reading.left_out for why, bad in faults.items()}
    if told := [
        f"for {counted(int(bad.sum()), 'traveller')} {why}"
        for why, bad in faults.items()
        if bad.any()
    ]:
        text = f"Some rows cannot be used: {listed(told)}. Correct the file, or leave them out?"
        if reading.interview.ask(Question("unusable", text, _LEAVE_OUT)):
            for why, bad in faults.items():
                reading.leave_out(bad, why)
    if reading.left_out.all():
        raise InputError(
            f"No traveller of {reading.table.name} is left. Change an answer, or correct the file."
        )
