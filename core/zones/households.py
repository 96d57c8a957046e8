"""Who has no car, as the headings and cells of a zone table or a survey say it."""

import re

from ..arrays import Array
from ..study.vocabulary import listed_as, split_words
from ..tables.matching import Field

_PARTS = ("cars", "carless", "lacking", "households", "owned", "proportion", "joining")


def _parts(heading: str) -> set[str]:
    """What a heading's words say, or nothing if one of them is strange."""
    text = f" {' '.join(split_words(heading))} ".replace(" no of ", " number of ")
    words = re.sub(r"\b(19|20)\d\d\b", "", text).split()  # a census's year
    found = [{part for part in _PARTS if word in listed_as(part)} for word in words]
    return set().union(*found) - {"joining"} if all(found) else set()


def names_carless(heading: str) -> bool:
    """Such as 'hh_0_veh' or 'Ménages sans voiture'. Not 'no_cars', which may be their number."""
    parts = _parts(heading)
    may_be_number = split_words(heading) in (("no", "cars"), ("no", "vehicles"))
    return "carless" in parts or (parts >= {"cars", "lacking"} and not may_be_number)


def names_households(heading: str) -> bool:
    return _parts(heading) - {"owned"} == {"households"}


def names_cars_owned(heading: str) -> bool:
    """Such as 'cars', 'hh_veh' or 'car_ownership'. A bare 'car' is the mode."""
    parts, words = _parts(heading), split_words(heading)
    plural = len(words) == 1 and words[0].endswith("s")
    return (
        "cars" in parts and parts <= {"cars", "households", "owned"} and (len(parts) > 1 or plural)
    )


HOUSEHOLDS = Field("households", "Households", required=False, named_by=names_households)
NO_CAR = Field("no_car", "Households without a car", required=False, named_by=names_carless)


def whole_of(heading: str, carless: Array) -> int | None:
    """What the column would hold if nobody had a car: 1 or 100. None if it counts households."""
    if not (carless > 1).any():
        return 1
    return None if listed_as("proportion").isdisjoint(split_words(heading)) else 100
