"""A survey with a row for each mode of each choice: its ids, modes and choices."""

from itertools import combinations

import numpy as np

from .... import limits
from ....arrays import Array
from ....errors import InputError, listed
from ....study.recoding import id_codes
from ....study.vocabulary import kind_of
from ....tables.numbers import ERROR_CELL
from ....tables.table import Table
from ...interview import Question
from ...lexer import plain, read_heading, yes_or_no
from ...modes import label_of
from ...variables import EACH, Mode
from .choices import QUALITIES, SAMPLE, Choices, SurveyColumn

_IDS = ("id", "person", "task")


def read_long(survey: Choices) -> bool:
    """False if the table has another shape."""
    found = _find(survey, survey.head)
    if found is None and len(survey.table) > len(survey.head):  # it may be sorted by mode
        found = _find(survey, survey.table)
    if found is None:
        return False
    column, ids = found
    interview = survey.interview
    interview.use(column, "mode")
    for heading in ids:
        role = survey.hints[heading].role
        alone = len(ids) == 1
        interview.use(
            heading, "id" if alone else "task" if role == "task" or heading != ids[0] else "person"
        )
    first: dict[str, str] = {}
    survey.recode(column, {x: first.setdefault(plain(x), x) for x in survey.table.codes(column)[1]})
    index, labels = survey.table.ids(column)
    market, survey.ids = id_codes(survey.table, ids)
    if "" in labels:
        rows = survey.table.rows_named(index == labels.index(""))
        raise InputError(f"{survey.table.name}: '{column}' is blank in {rows}. Name the mode.")
    limits.check_count("The survey", len(labels), limits.MODES, "modes")
    rows_of = np.full((len(labels), len(survey.ids)), -1)
    rows_of[index, market] = np.arange(len(index))
    survey.rows = dict(zip(labels, rows_of, strict=True))
    survey.codes = {label: label for label in labels}
    survey.available = {label: rows >= 0 for label, rows in survey.rows.items()}
    for label in labels:
        said = interview.answers.get(f"label:{label}")
        survey.reading.modes[label] = Mode(said or label_of(label), codes=[label])
    survey.left_out = np.zeros(survey.size, bool)
    survey.layout |= {"mode": column, "id": ids[0] if len(ids) == 1 else list(ids)}
    _read_choices(survey)
    _hand_over(survey)
    return True


def _hand_over(survey: Choices) -> None:
    """The variables are the columns that differ between the modes of one choice."""
    for heading in survey.free():
        pick = survey.interview.pick(heading)
        if pick.role in survey.reading.roles if pick else _differs_by_mode(survey, heading):
            mode = survey.reading.mode_named(pick.mode) if pick and pick.mode else EACH
            if mode is None:
                raise InputError(
                    f"Say which mode '{heading}' is about: {listed(survey.codes, 12)}."
                )
            hint = read_heading(heading, survey.words[heading])
            column = SurveyColumn(heading, hint, plain(heading), mode, choices=survey)
            survey.reading.variables.append(column)


def _differs_by_mode(survey: Choices, heading: str) -> bool:
    rows = np.array([rows[:SAMPLE] for rows in survey.rows.values()])
    rows = np.where(rows >= 0, rows, rows.max(axis=0))
    cells = survey.table.cells[heading].take(rows.ravel()).combine_chunks()
    index = cells.dictionary_encode("encode").indices.to_numpy().reshape(rows.shape)
    return bool(np.ptp(index, axis=0).any())


def _find(survey: Choices, table: Table) -> tuple[str, tuple[str, ...]] | None:
    """The modes, and the fewest ids within which no mode comes twice."""
    hints = survey.hints
    open_to = [h for h, m in hints.items() if m.role not in (*QUALITIES, "weight", "unused")]

    def likeness(heading: str) -> int:
        named = any(map(kind_of, survey.labels[heading][: limits.MODES]))
        role = hints[heading].role
        return 2 * named + 2 * (role == "mode") - (role == "chosen")

    codes = {h: table.codes(h) for h in open_to}
    few = [h for h in open_to if 2 <= len(codes[h][1]) <= limits.MODES]
    strange = [h for h in few if hints[h].role is None and not yes_or_no(codes[h][1])]
    modes = survey.picked("mode") or sorted(
        (h for h in few if likeness(h) > 0 or h in strange), key=likeness, reverse=True
    )
    named = [h for h in open_to if hints[h].role in (*_IDS, "trips")]
    named.sort(key=lambda h: hints[h].role == "task")
    for heading in set(named) - set(modes):  # an id with #REF! is found, then refused by name
        index, cells = codes[heading]
        if broken := [n for n, x in enumerate(cells) if ERROR_CELL.fullmatch(x)]:
            apart = np.where(np.isin(index, broken), len(cells) + np.arange(len(index)), index)
            codes[heading] = apart, cells + [""] * len(index)
    in_runs = [
        h for h in open_to if h not in named and (np.diff(codes[h][0]) == 0).mean() > 0.45
        and not hints[h].refusal and hints[h].role != "chosen"
    ]  # fmt: skip
    for column in modes[:4]:
        mode, labels = codes[column]
        for pool in (survey.picked(*_IDS), named, [*named, *in_runs]):
            pool = [h for h in pool if h != column and h in codes][:8]
            for ids in (c for size in (1, 2, 3) for c in combinations(pool, size)):
                market = np.zeros(len(table), np.int64)
                for heading in ids:
                    joined = market * len(codes[heading][1]) + codes[heading][0]
                    market = np.unique(joined, return_inverse=True)[1]
                pairs = len(np.unique(market * len(labels) + mode))
                if pairs > 0.98 * len(table) and len(table) > 1.5 * (market.max() + 1):
                    return column, ids
    return None


def _marks(survey: Choices, heading: str) -> tuple[Array, dict[str, str]] | None:
    """Which modes a column marks in each choice, if it mostly marks one, and its recoding."""
    if len(survey.labels[heading]) > limits.MODES:
        return None
    index, labels = survey.table.codes(heading)
    filled = [label for label in labels if label]
    cells = np.array([survey.by_choice(index, mode) for mode in survey.codes])
    codes = {plain(code): code for code in survey.codes}
    tries = []
    if (said := yes_or_no(filled)) is not None:
        tries.append(said)
    if len(filled) == 2 and survey.hints[heading].role == "chosen":
        tries += [{x: str(int(x == yes)) for x in filled} for yes in filled]
    for said in tries:
        marks = np.isin(cells, [n for n, x in enumerate(labels) if said.get(x) == "1"])
        if (marks.sum(axis=0) == 1).mean() > 0.7:
            return marks, said | ({"": "0"} if "" in labels else {})
    repeated = (np.nanmin(cells, axis=0) == np.nanmax(cells, axis=0)).all()
    named = {x: codes[plain(x)] for x in filled if plain(x) in codes}
    if (
        repeated
        and len(named) > 1
        and (survey.hints[heading].role == "chosen" or any(map(kind_of, named)))
    ):
        places = [[n for n, x in enumerate(labels) if named.get(x) == m] for m in survey.codes]
        return np.array([np.isin(c, p) for c, p in zip(cells, places, strict=True)]), named
    return None


def _read_choices(survey: Choices) -> None:
    interview, hints = survey.interview, survey.hints
    named = survey.picked("chosen") or [h for h in survey.free() if hints[h].role == "chosen"]
    found = {h: marks for h in named if (marks := _marks(survey, h))}
    if named and not found and hints[named[0]].sure:
        raise InputError(
            f"{survey.table.name}: '{named[0]}' does not mark one mode in each choice. Give 1 "
            "for the chosen mode and 0 for the others, or say which column holds the choice."
        )
    sure = len(found) == 1
    if not found:
        others = [h for h in survey.free() if hints[h].role not in (*QUALITIES, "unused")]
        found = {h: marks for h in others if (marks := _marks(survey, h))}
    if not found:
        return
    heading: str | None = next(iter(found))
    if not sure:
        text = (
            f"One mode in each choice is marked by {listed(map(repr, found))}. Which is the choice?"
        )
        options = {h: f"'{h}'" for h in found} | {"none": "The file holds no choices"}
        heading = interview.ask(Question("chosen", text, options), *found)
    if heading is None or heading not in found:
        return
    marked, said = found[heading]
    survey.recode(heading, said)
    yes = listed(repr(x) for x, meant in said.items() if meant == "1")
    interview.use(heading, "chosen", why=f"{yes} marks it." if "0" in said.values() else "")
    survey.layout["chosen"] = heading
    survey.chosen = np.where(marked.sum(axis=0) == 1, marked.argmax(axis=0), -1)
