"""Yes-or-no columns that say who has a mode, whatever their headings."""

import numpy as np

from ....errors import counted, listed
from ....study.expressions import column_formula
from ....tables.numbers import ERROR_CELL
from ...interview import Question
from ...variables import EACH
from .choices import Choices

_EXPECTED = 7  # choosers; that there are none by chance happens once in a thousand


def ask_about_flags(survey: Choices) -> None:
    """If nobody with some answer ever chose a mode, they may not have it."""
    if survey.chosen is None:
        return
    interview, used = survey.interview, {own.heading: own for own in survey.reading.variables}
    people = [h for h, column in interview.columns.items() if column.role == "person"]
    # One person's choices are alike, so together they count as one.
    enough = _EXPECTED * (survey.size / len(survey.table.codes(people[0])[1]) if people else 1)
    for heading, labels in survey.labels.items():
        fate = interview.columns.get(heading)
        variable = used.get(heading)
        if len(labels) != 2 or (variable and variable.role) or interview.pick(heading):
            continue
        if fate and fate.status != "not used":
            continue
        if not (found := _shut_out(survey, heading, variable.mode if variable else None, enough)):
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
        marked = survey.table.matches(heading, label)
        for mode in modes:
            has = survey.by_choice(marked, mode) != 1
            survey.restrict(mode, has, f'({column} == "" or {column} != {label!r})')
        if variable:
            survey.reading.variables.remove(variable)
        interview.use(heading, "available", listed(modes), why=f"'{label}' means no.")


def _shut_out(
    survey: Choices, heading: str, own: str | None, enough: float
) -> tuple[str, list[str], int] | None:
    """The cell, the modes that nobody chose beside it, and its number of rows."""
    index, labels = survey.table.codes(heading)
    if any(ERROR_CELL.fullmatch(label) for label in labels):
        return None
    for label in filter(labels.__contains__, survey.labels[heading]):
        marked = index == labels.index(label)
        expected, ever_chosen = {}, False
        for mode in [m for m in survey.codes if own in (None, "", EACH, m)]:
            there, live = survey.by_choice(marked, mode) == 1, survey.live(mode)
            chose = survey.chose(mode)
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
