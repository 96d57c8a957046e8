"""A zone table's households without a car, as a share of each pair's trips."""

from dataclasses import replace
from keyword import iskeyword

import numpy as np

from ....arrays import Array
from ....errors import InputError
from ....tables.matching import match_columns
from ....tables.table import Table, slug
from ....zones.households import HOUSEHOLDS, NO_CAR, whole_of
from ....zones.markers import HUGE, blank_markers
from ...carless import accepted, borrowed_term, cars_among, with_carless
from ...draft import Draft
from ...interview import Interview

_TRACE = 0.001  # of a household, which gives a zone that has none the region's share


def split_by_cars(draft: Draft, table: Table, interview: Interview) -> Draft:
    """With those who have no car as a segment, if the zone table shows them.

    Such a household makes half the trips of another, so a share h of them makes h ÷ (2 − h).
    """
    columns, raw = _columns(table, interview), draft.raw
    if "no_car" not in columns:
        return draft
    heading, from_home = columns["no_car"], raw.get("from_home")
    if not accepted(f"'{heading}' gives each zone's households without a car.", interview):
        return draft
    try:
        share, read = _share(table, columns, ["origin"] if from_home else ["origin", "destination"])
    except InputError as fault:
        interview.note(f"Those without a car are not set apart. {fault.reason}")
        return draft
    for role in read:
        interview.use(columns[role], role, why="It sets apart those without a car.")
    term, odds = borrowed_term(raw["modes"]) if cars_among(raw["modes"]) else (None, "")
    home = "where it starts" if from_home else "at its two ends, since either may be home"
    said = (
        f"Those without a car are a segment, from '{heading}'. A trip's share of them follows the "
        f"households {home}, and such a household is taken to make half as many trips. {odds}"
    )
    return with_carless(draft, share, said.strip(), interview, term, differ=bool(term))


def _columns(table: Table, interview: Interview) -> dict[str, str]:
    picks = {h: pick.role for h in table.columns if (pick := interview.pick(h))}
    free = replace(table, cells={h: table.cells[h] for h in table.columns if h not in picks})
    stated = {role: h for h, role in picks.items() if role in (HOUSEHOLDS.key, NO_CAR.key)}
    return match_columns(free, [NO_CAR, HOUSEHOLDS]) | stated


def _share(table: Table, columns: dict[str, str], ends: list[str]) -> tuple[str, list[str]]:
    """The formula of their share of a pair's trips, and the roles that it reads."""
    heading = columns["no_car"]
    carless, lacking = _amounts(table, heading), _at(ends, table, heading)
    if whole := whole_of(heading, carless):
        if carless.max() > whole:
            raise InputError(
                f"'{heading}' is over 100% in {table.rows_named(carless > whole)}. Correct it."
            )
        return f"{lacking} / ({2 * whole * len(ends)} - {lacking})", ["no_car"]
    if "households" not in columns:
        raise InputError(
            f"'{heading}' is a count, so it needs a column of all households. Add one."
        )
    homes = _amounts(table, columns["households"])
    if (over := carless > homes).any():
        raise InputError(
            f"'{heading}' is more than '{columns['households']}' in {table.rows_named(over)}. Correct it."
        )
    weighted = f"2 * {_at(ends, table, columns['households'])} - {lacking}"
    if not homes.all():
        mean = carless.sum() / (2 * homes.sum() - carless.sum())
        lacking, weighted = f"({lacking} + {_TRACE * mean:.3g})", f"{weighted} + {_TRACE}"
    return f"{lacking} / ({weighted})", ["no_car", "households"]


def _amounts(table: Table, heading: str) -> Array:
    values = table.numbers(heading).copy()
    blank_markers(values, np.inf)
    if (bad := ~((values >= 0) & (values < HUGE))).any():
        raise InputError(f"'{heading}' has no value in {table.rows_named(bad)}. Fill the cells.")
    if not values.any():
        raise InputError(f"'{heading}' is 0 in every zone. Check it.")
    return values


def _at(ends: list[str], table: Table, heading: str) -> str:
    """The formula of a zone column's sum over these ends of a pair."""
    if not (name := slug(heading)).isidentifier() or iskeyword(name) or table.find(name) != heading:
        raise InputError(
            f"A formula cannot read the heading '{heading}'. Call it 'no_car_households'."
        )
    summed = " + ".join(f"{end}.{name}" for end in ends)
    return f"({summed})" if len(ends) > 1 else summed
