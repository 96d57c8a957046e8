"""Joining a region's zones to their outlines, or to the coordinates in its zone table."""

from collections.abc import Collection
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ....errors import InputError, listed, named
from ....formats.matrices import MAP_ENDINGS, SHAPEFILE_PARTS
from ....study.vocabulary import listed_as
from ....tables.table import Table, slug
from ....zones.geography import DEGREES
from ....zones.zones import Zones
from ...interview import Interview, Question
from ...lexer import words_of
from ...uploads import Uploads

_UNITS = {"metres": "Metres", "feet": "Feet", "km": "Kilometres"}


def is_map(name: str, data: bytes) -> bool:
    return ending(name) in MAP_ENDINGS or b'"FeatureCollection"' in data[:200]


def is_part_of_map(name: str, names: Collection[str]) -> bool:
    """A shapefile's .dbf is no zone table of its own, unless there is no other."""
    outlines = str(PurePosixPath(name).with_suffix(".shp")).lower()
    parts = (*SHAPEFILE_PARTS, "sbn", "sbx", "qix", "qmd")
    return ending(name) in parts and outlines in map(str.lower, names)


def ending(name: str) -> str:
    return PurePosixPath(name).suffix[1:].lower()


def joined_map(name: str, uploads: Uploads, zones: Zones, interview: Interview) -> dict[str, Any]:
    """The region's keys for it. The join stands among the questions, so that she can change it."""
    from ....zones.layers import join_for, joins, likeliest

    layers = uploads.layers(name)
    if not (found := joins(layers, zones)):
        join_for(layers, zones, None)  # which says what is lacking
    best, by_heading = likeliest(found, zones), {j.heading: j for j in reversed(found)}
    options = {
        j.heading: f"{j.words}: {j.zones:,} of {len(zones):,} zones" for j in [*best, *found][:8]
    } | {"none": "None: leave the map out"}
    question = Question(
        f"join:{name}",
        f"Which property of {name} holds the zone id?",
        options,
        suggested=best[0].heading if best else None,
    )
    if len(best) == 1 and question.key not in interview.answers:
        interview.answered[question.key], heading = question, best[0].heading
    elif (heading := interview.ask(question) or "none") == "none":
        return {}
    join = by_heading[heading]
    lacking = np.delete(zones.labels, join.places[join.places >= 0]).tolist()
    interview.note(
        f"{name} is joined by '{heading}', with outlines for {join.zones:,} of {len(zones):,} zones."
        + (f" It lacks {named('zone', lacking)}." if lacking else "")
    )
    crs = None if join.layer.placed else _ask_unit(name, interview, could_be_degrees=True)
    return {"boundaries": name, "boundaries_id": heading, "crs": crs}


def axis_of(heading: str) -> str | None:
    """ "east" or "north", if the heading is a coordinate's."""
    words = [word.removeprefix("coord").removesuffix("coord") for word in words_of(heading)]
    axes = [axis for axis in ("east", "north") if not listed_as(axis).isdisjoint(words)]
    return (
        axes[0]
        if len(axes) == 1 and len(words) <= 3 and not {"east", "north"} & {*words[1:], *words[:-1]}
        else None
    )


def coordinates_in(table: Table, interview: Interview) -> tuple[tuple[str, str] | None, str | None]:
    """The zone table's columns of east and north, and their unit unless they are degrees."""
    columns = ([h for h in table.columns if axis_of(h) == axis] for axis in ("east", "north"))
    found = [min(own, key=len) for own in columns if own]
    try:
        east, north = (np.abs(np.nan_to_num(table.numbers(heading))).max() for heading in found)
    except (InputError, ValueError):  # text, or not both
        return None, None
    for heading in found:
        interview.use(heading, "", why="It places the zones on the map.")
    headed = slug(found[1]).rpartition("_")[2].startswith("lat")
    if headed and north > 90 and np.nanmedian(np.abs(table.numbers(found[1]))) <= 90:
        rows = table.rows_named(np.abs(table.numbers(found[1])) > 90)
        raise InputError(
            f"{table.name}: '{found[1]}' is {north:.10g} in {rows}, and no latitude is above 90. "
            "Correct it, or leave the cell blank."
        )
    if east <= 360 and north <= 90:
        return (found[0], found[1]), None if headed else _ask_unit(listed(found), interview, True)
    return (found[0], found[1]), _ask_unit(listed(found), interview)


def _ask_unit(what: str, interview: Interview, could_be_degrees: bool = False) -> str | None:
    text = f"Nothing says what the coordinates in {what} are measured in. What is their unit?"
    options = {"degrees": "Degrees"} | _UNITS if could_be_degrees else _UNITS
    answer = interview.ask(Question("crs", text, options))
    return DEGREES if answer == "degrees" else answer
