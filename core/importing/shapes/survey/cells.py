"""A survey's cells: who has which mode, and what blanks, codes and stray text stand for."""

import re

import numpy as np

from ....arrays import Array
from ....errors import InputError, counted, listed
from ....study.expressions import column_formula
from ....study.vocabulary import listed_as
from ....tables.codes import suspect_codes
from ...interview import Question
from ...lexer import plain, yes_or_no
from ...roles import COSTS, RIDES, ROLES, TIMES
from ...variables import Variable, headings, quoted
from .choices import LEAVE_OUT, QUALITIES, Choices, Part

_RANGE = re.compile(r"(\d+(?:\.\d+)?) ?(?:-|–|to) ?(\d+(?:\.\d+)?)")
_FAR_OUT = 8  # times the value that 98 in 100 stay under


def read_cells(survey: Choices) -> None:
    reading, interview = survey.reading, survey.interview
    for variable in reading.having("available"):
        reading.variables.remove(variable)
        for mode in filter(variable.serves, survey.codes):
            _availability(survey, Part(variable, mode, survey))
    before = len(interview.open)
    for variable in reading.having(*QUALITIES, "distance"):
        heading = variable.heading
        if free := [x for x in survey.numbers(heading)[1] if plain(x) in listed_as("free")]:
            survey.recode(heading, dict.fromkeys(free, "0"))
            interview.note(f"In '{heading}', '{free[0]}' is read as 0.")
        # A distance with gaps is not used, so no traveller is lost to it.
        if (cells := survey.numbers(heading)[1]) and variable.role != "distance":
            _stray_text(survey, variable, cells)
    # Each step rests on the answers to the last: a code that is left out is no blank.
    for step in (_drop_empty, _padding, _codes, _blanks, _odd_values, _unusable_choices):
        if len(interview.open) == before:
            step(survey)


def _availability(survey: Choices, part: Part) -> None:
    """Yes is whatever the mode's own choosers have."""
    interview, heading = survey.interview, part.heading
    index, labels = survey.table.codes(heading)
    filled = [x for x in labels if x]
    cells = survey.by_choice(index, part.mode)
    said = yes_or_no(filled)
    yes = [x for x in filled if said and said[x] == "1"]
    theirs = cells[survey.chose(part.mode) & np.isfinite(cells)].astype(int)
    usual = labels[np.bincount(theirs).argmax()] if theirs.size else None
    if said is None or (usual is not None and usual not in yes):
        text = f"'{heading}' holds {listed(filled)}. Which means that the mode is available?"
        text += f" Most who chose {part.mode} have '{usual}'." * (usual is not None)
        options = {x: f"'{x}'" for x in filled[:8]} | {"unused": ROLES["unused"].label}
        if said is None and all(x.isdigit() for x in filled):
            options["above_zero"] = "Any number above 0"
        answer = interview.ask(Question(f"yes:{part.variable.name}", text, options), heading)
        if answer in (None, "unused"):
            interview.skip(heading, "You said so.")
            return
        yes = [x for x in filled if x == answer or (answer == "above_zero" and x != "0")]
    if "" in labels and (blank := cells == labels.index("")).any():
        text = f"'{heading}' is blank for {counted(int(blank.sum()), 'traveller')}. Is the mode available?"
        if (
            interview.ask(
                Question(f"blank:{part.variable.name}", text, {"yes": "Yes", "no": "No"}), heading
            )
            == "yes"
        ):
            yes.append("")
    column = column_formula(heading)
    rule = " or ".join(f"{column} == {x!r}" for x in yes) or "0"
    rule = f"({rule})" if "" in yes or "" not in labels else f'{column} != "" and ({rule})'
    survey.restrict(part.mode, np.isin(cells, [labels.index(x) for x in yes]), rule)
    why = f"{listed(map(repr, yes))} means yes."
    interview.use(heading, "available", "" if survey.rows else part.mode, why=why)


def _stray_text(survey: Choices, variable: Variable, cells: list[str]) -> None:
    heading = variable.heading
    index, labels = survey.table.codes(heading)
    stray = np.isin(index, [labels.index(x) for x in cells])
    parts = [Part(variable, mode, survey) for mode in filter(variable.serves, survey.codes)]
    gaps = [(p, (survey.by_choice(stray, p.mode) == 1) & survey.live(p.mode)) for p in parts]
    if not any(where.any() for _, where in gaps):
        survey.recode(heading, dict.fromkeys(cells, ""))
        return
    ranges = {x: m for x in cells if (m := _RANGE.fullmatch(x))}
    text = (
        f"'{heading}' holds {listed(map(repr, cells), 4)} where a number is needed "
        f"({survey.table.rows_named(stray)}). What should be done?"
    )
    options = LEAVE_OUT | {
        "unavailable": "The mode is not available there",
        "zero": "Read it as 0",
    }
    if len(ranges) == len(cells):
        options = {"middle": "Take the middle of the range"} | LEAVE_OUT
    answer = survey.interview.ask(Question(f"text:{heading}", text, options), heading)
    if answer == "middle":
        survey.recode(
            heading, {x: f"{(float(m[1]) + float(m[2])) / 2:g}" for x, m in ranges.items()}
        )
        survey.interview.note(f"In '{heading}', a range is read as its middle.")
    elif answer:
        survey.recode(heading, dict.fromkeys(cells, "0" if answer == "zero" else ""))
        _settle(survey, gaps, answer, listed(map(repr, cells), 3))


def _settle(survey: Choices, gaps: list[tuple[Part, Array]], answer: str, shown: str) -> None:
    for part, where in gaps:
        why = f"'{part.heading}' is {shown}"
        if not where.any():
            continue
        if answer == "leave_out":
            survey.leave_out(where, why)
        elif answer == "unavailable":
            survey.restrict(part.mode, ~where, f'{column_formula(part.heading)} != ""')
            survey.interview.note(f"A mode is not available where {why}.")
        else:
            survey.interview.note(
                f"Where {why}, it is read as {'0' if answer == 'zero' else 'it stands'}."
            )


def _drop_empty(survey: Choices) -> None:
    """A column that is blank throughout does not apply, and a distance needs no gap."""
    for variable in survey.reading.having(*QUALITIES, "distance"):
        modes = [mode for mode in survey.codes if variable.serves(mode) or not variable.mode]
        if variable.role == "distance":
            values = np.concatenate(
                [Part(variable, m, survey).values[survey.live(m)] for m in modes]
            )
            if not (variable.unit and (values >= 0).all() and not suspect_codes(values)):
                variable.drop("A distance needs its unit, and no gaps.")
        elif blank := [mode for mode in modes if np.isnan(variable.peak(mode))]:
            said = f"'{variable.heading}' is always blank for {listed(blank)}, so it counts as nothing."
            survey.interview.note(said)
            if blank == modes:
                variable.drop("It is blank.")


def _padding(survey: Choices) -> None:
    for mode in survey.codes:
        _padding_of(survey, mode)


def _padding_of(survey: Choices, mode: str) -> None:
    """No time and no cost, and nobody chose it: the row is only there to fill the table."""
    if not (times := survey.parts(*RIDES, mode=mode)):
        return
    empty = survey.live(mode)
    for part in survey.parts(*TIMES, *COSTS, mode=mode):
        empty = empty & (np.isnan(part.values) | (part.values == 0))
    if empty.any() and not (empty & survey.chose(mode)).any():
        column = column_formula(times[0].heading)
        rule = " or ".join(
            f'({c} != "" and {c} != 0)'
            for c in (column_formula(p.heading) for p in survey.parts(*TIMES, *COSTS, mode=mode))
        )
        others = survey.live(mode) & ~empty & (np.isnan(times[0].values) | (times[0].values == 0))
        survey.restrict(
            mode, ~empty, f"({rule})" if others.any() else f'{column} != "" and {column} != 0'
        )
        survey.interview.note(
            f"{mode.capitalize()} has no time or cost in {counted(int(empty.sum()), 'choice')}, and "
            "nobody chose it there, so it is taken as not available."
        )


def _codes(survey: Choices) -> None:
    found: dict[float, list[tuple[Part, Array]]] = {}
    for part in survey.parts(*QUALITIES):
        live = survey.live(part.mode)
        values = part.values if live.all() else part.values[live]
        codes = {code for code, _ in suspect_codes(values)} | set(values[np.isinf(values)][:1])
        if part.role != "other":
            codes |= set(np.unique(values[values < 0])[:5].tolist())
        if part.role in RIDES and (values == 0).any() and values.any():
            codes.add(0.0)
        for code in codes:
            found.setdefault(code, []).append((part, live & (part.values == code)))
    for code, gaps in found.items():
        parts, count = (
            [part.variable for part, _ in gaps],
            int(np.any([w for _, w in gaps], axis=0).sum()),
        )
        rows = (
            ""
            if survey.rows
            else f" ({survey.table.rows_named(np.any([w for _, w in gaps], axis=0))})"
        )
        text = (
            f"In {quoted(parts)} there is {code:g} for {counted(count, 'traveller')}{rows}. "
            "Is that a missing answer, a mode that is not available, or a real value?"
        )
        options = {
            "leave_out": "Missing: leave those travellers out",
            "unavailable": "The mode is not available",
            "real": "A real value",
        }
        if code and not any(part.role in RIDES for part in parts):
            options["zero"] = "It does not apply: read it as 0"
        answer = survey.interview.ask(Question(f"code:{code:g}", text, options), *headings(parts))
        if answer is None:
            continue
        for heading in headings(parts) if answer != "real" and code else ():
            index, labels = survey.table.codes(heading)
            cells = [labels[n] for n in np.unique(index[survey.table.numbers(heading) == code])]
            survey.recode(heading, dict.fromkeys(cells, "0" if answer == "zero" else ""))
        if answer == "unavailable" and not code:
            for part, where in gaps:
                survey.restrict(part.mode, ~where, f"{column_formula(part.heading)} != 0")
        _settle(survey, gaps, answer, f"{code:g}")


def _blanks(survey: Choices) -> None:
    for key, roles in (("main", (*RIDES, "cost")), ("extra", set(QUALITIES) - {*RIDES, "cost"})):
        gaps = [(p, np.isnan(p.values) & survey.live(p.mode)) for p in survey.parts(*roles)]
        if not (gaps := [(part, where) for part, where in gaps if where.any()]):
            continue
        parts, count = (
            [part.variable for part, _ in gaps],
            int(np.any([w for _, w in gaps], axis=0).sum()),
        )
        text = f"In {quoted(parts)} there is a blank for {counted(count, 'traveller')}. Why?"
        options = {
            "leave_out": "Missing: leave those travellers out",
            "unavailable": "The mode is not available",
        }
        if not any(part.role in RIDES for part in parts):
            options["zero"] = "Nothing: read it as 0"
        if answer := survey.interview.ask(
            Question(f"blanks:{key}", text, options), *headings(parts)
        ):
            for heading in headings(parts) if answer == "zero" else ():
                index, labels = survey.table.codes(heading)
                blank = np.unique(index[np.isnan(survey.table.numbers(heading))])
                earlier = survey.layout.get("recode", {}).get(heading, {})
                survey.recode(
                    heading,
                    {labels[n]: "0" for n in blank if labels[n] not in earlier} | {"": "0"},
                )
            _settle(survey, gaps, answer, "blank")


def _odd_values(survey: Choices) -> None:
    """One slip of the pen on a chosen mode would flatten the weight for everyone."""
    for part in survey.parts(*TIMES, *COSTS):
        sample = part.variable.real
        if np.count_nonzero(sample) < 50 or "real" in _said_of_codes(survey):
            continue
        usual = np.quantile(sample[sample > 0], 0.98)
        if not np.fmax.reduce(survey.numbers(part.heading)[0]) > _FAR_OUT * usual:
            continue
        odd = (part.values > _FAR_OUT * usual) & survey.live(part.mode) & survey.chose(part.mode)
        if not odd.any():
            continue
        lines = np.zeros(len(survey.table), bool)
        lines[survey.rows[part.mode][odd] if survey.rows else odd] = True
        text = (
            f"'{part.heading}' is {part.values[odd].max():,.6g} in {survey.table.rows_named(lines)}, "
            f"where nearly all are under {usual:,.4g}. Is that a slip?"
        )
        options = LEAVE_OUT | {"real": "A real value"}
        question = Question(f"odd:{part.heading}", text, options, cell=(part.mode, part.role))
        if answer := survey.interview.ask(question, part.heading):
            _settle(survey, [(part, odd)], answer, "far above the rest")


def _said_of_codes(survey: Choices) -> list[str]:
    return [said for key, said in survey.interview.answers.items() if key.startswith("code:")]


def _unusable_choices(survey: Choices) -> None:
    faults = {}
    if survey.chosen is not None:
        faults["no single mode is chosen"] = survey.chosen < 0
        stranded = [survey.chose(mode) & ~has for mode, has in survey.available.items()]
        faults["the chosen mode is not available"] = np.any(stranded, axis=0)
    if survey.weight:
        weights, cells = survey.numbers(survey.weight)
        survey.recode(survey.weight, dict.fromkeys(cells, ""))
        codes = [code for code, _ in suspect_codes(weights)]
        bad = survey.by_choice(~(weights >= 0) | np.isin(weights, codes)) == 1
        faults[f"'{survey.weight}' holds no weight"] = bad
    faults = {why: bad & ~survey.left_out for why, bad in faults.items()}
    if told := [
        f"for {counted(int(bad.sum()), 'traveller')} {why}"
        for why, bad in faults.items()
        if bad.any()
    ]:
        text = f"Some rows cannot be used: {listed(told)}. Correct the file, or leave them out?"
        if survey.interview.ask(Question("unusable", text, LEAVE_OUT)):
            for why, bad in faults.items():
                survey.leave_out(bad, why)
    if survey.left_out.all():
        raise InputError(
            f"No traveller of {survey.table.name} is left. Change an answer, or correct the file."
        )
