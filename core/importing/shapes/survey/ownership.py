"""A survey's respondents without a car, from a column of the cars that they own."""

import numpy as np

from ....arrays import Array
from ....study.expressions import column_formula
from ....study.privacy import FEWEST_RESPONDENTS
from ....study.vocabulary import listed_as
from ....zones.households import names_carless, names_cars_owned
from ...candidates import SAID_SO
from ...carless import accepted, borrowed_term, cars_among, with_carless
from ...draft import Draft
from ...lexer import plain
from .choices import Choices


def set_ownership_aside(survey: Choices) -> None:
    """'Cars owned' names a mode, but is the traveller's, so it is no strange quality of the car.

    An answer about the strange columns covers it still.
    """
    interview = survey.interview
    for own in [*survey.reading.variables]:
        pick = interview.pick(own.heading)
        unclaimed = not (own.hint.roles or "others" in interview.answers)
        if pick.role in ("cars", "no_car") if pick else unclaimed and _carless(survey, own.heading):
            survey.reading.variables.remove(own)
            interview.skip(own.heading, "It says who owns a car.")


def split_by_cars(draft: Draft, survey: Choices) -> Draft:
    """With those who have no car as a segment, if a column shows enough of them."""
    found = ((h, own) for h in survey.table.columns if (own := _carless(survey, h)))
    if not (first := next(found, None)):
        return draft
    (heading, (label, lacks)), interview, modes = first, survey.interview, draft.raw["modes"]
    evidence = f"Where '{heading}' is {label}, the traveller has no car."
    if not accepted(evidence, interview):
        return draft
    names = dict(zip(modes, survey.reading.modes, strict=True))
    cars = [names[key] for key in cars_among(modes)]
    fate = interview.columns.get(heading)
    variables = [own for own in survey.reading.variables if own.heading == heading]
    known = any(own.role for own in variables) or not all(
        survey.available[car][~survey.left_out].all() for car in cars
    )
    if not variables and not (fate and fate.role):
        interview.use(heading, "cars", why="It sets apart those without a car.")
    term, effect = None, "It only labels them, and changes no fit."
    if cars and not (known or variables):
        drove = np.any([survey.chose(car) for car in cars], axis=0)
        term, effect = borrowed_term(modes)
        # Without both choices in both groups, its estimate would run off to infinity.
        if len({*zip(lacks[~survey.left_out], drove[~survey.left_out], strict=True)}) == 4:
            term, effect = {}, "How much less they go by car is estimated with the other weights."
    column = column_formula(heading)
    said = f"{evidence} They are a segment, and any other answer counts as having one. {effect}"
    share = f'{column} != "" and {column} == {label!r}'
    return with_carless(draft, share, said, interview, term, differ=known or term is not None)


def _carless(survey: Choices, heading: str) -> tuple[str, Array] | None:
    """The cell that means no car, and the choices that have it."""
    pick = survey.interview.pick(heading)
    if (pick and pick.role == "unused") or any(
        own.heading == heading and own.why == SAID_SO for own in survey.reading.variables
    ):
        return None
    if (pick and pick.role == "cars") or names_cars_owned(heading):
        meant = listed_as("lacking") | listed_as("no") - {"2"}
    elif (pick and pick.role == "no_car") or names_carless(heading):
        meant = listed_as("yes")
    else:
        return None
    labels = [x for x in survey.table.ids(heading)[1] if plain(x) in meant or names_carless(x)]
    if len(labels) != 1:
        return None
    marked = np.nan_to_num(survey.table.matches(heading, labels[0]))
    lacks = survey.by_choice(marked) == 1
    if any(
        ((survey.by_choice(marked, mode) == 1) != lacks)[rows >= 0].any()
        for mode, rows in survey.rows.items()
    ):
        return None  # it differs by mode, so it is not the traveller's
    # A read-only server shows every segment, however small.
    fewest = min(_people(survey, own & ~survey.left_out) for own in (lacks, ~lacks))
    return (labels[0], lacks) if fewest >= FEWEST_RESPONDENTS else None


def _people(survey: Choices, choices: Array) -> int:
    named = [h for h, column in survey.interview.columns.items() if column.role == "person"]
    if not named:
        return int(choices.sum())
    return len(np.unique(survey.by_choice(survey.table.codes(named[0])[0])[choices]))
