"""Yes-or-no columns that say who has a mode, whatever their headings."""

import numpy as np

from ..errors import counted, listed
from ..study.expressions import column_formula
from ..tables.numbers import ERROR_CELL
from .interview import Question
from .survey_reading import Reading, headings

_EXPECTED = 7  # choosers; that there are none by chance happens once in a thousand


def ask_about_flags(reading: Reading) -> None:
    """If nobody with some answer ever chose a mode, they may not have it."""
    if reading.chosen is None:
        return
    interview, used = reading.interview, headings(reading.parts)
    people = [h for h, column in interview.columns.items() if column.role == "person"]
    # One person's choices are alike, so together they count as one.
    enough = _EXPECTED * (reading.size / len(reading.table.codes(people[0])[1]) if people else 1)
    for heading, labels in reading.labels.items():
        fate = interview.columns.get(heading)
        if len(labels) != 2 or heading in used or interview.pick(heading):
            continue
        if fate and fate.status != "not used":
            continue
        if not (found := _shut_out(reading, heading, enough)):
            continue
        label, modes, count = found
        text = (
            f"Nobody chose {listed(modes)} where '{heading}' is '{label}' "
            f"({counted(count, 'row')}). Does that mean that it is not available?"
        )
        options = {"unavailable": "Yes, it is not available there", "no": "No, it could be chosen"}
        if interview.ask(Question(f"flag:{heading}", text, options), heading) != "unavailable":
            continue
        column = column_formula(heading)
        marked = reading.table.matches(heading, label)
        for mode in modes:
            has = reading.by_choice(marked, mode) != 1
            reading.restrict(mode, has, f'({column} == "" or {column} != {label!r})')
        reading.strangers = [part for part in reading.strangers if part.heading != heading]
        interview.use(heading, "available", listed(modes), why=f"'{label}' means no.")


def _shut_out(reading: Reading, heading: str, enough: float) -> tuple[str, list[str], int] | None:
    """The cell, the modes that nobody chose beside it, and its number of rows."""
    index, labels = reading.table.codes(heading)
    if any(ERROR_CELL.fullmatch(label) for label in labels):
        return None
    own = reading.mode_of.get(heading)
    for label in filter(labels.__contains__, reading.labels[heading]):
        marked = index == labels.index(label)
        expected, ever_chosen = {}, False
        for mode in [m for m in reading.codes if not own or m == own[0]]:
            there, live = reading.by_choice(marked, mode) == 1, reading.live(mode)
            chose = reading.chose(mode)
            others = chose[live & ~there]
            if (chose & live & there).any():
                ever_chosen = True
            elif (live & there).any() and not others.all():  # else it only repeats the choice
                expected[mode] = np.count_nonzero(live & there) * others.mean()
        # A cell that no chosen mode ever has is one rule, and the modes' evidence adds up.
        pooled = not ever_chosen and sum(expected.values()) >= enough
        if modes := [mode for mode, count in expected.items() if pooled or count >= enough]:
            return label, modes, int(marked.sum())
    return None
