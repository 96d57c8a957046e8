"""Which columns hold a zone's residents and a traveller's income. Every use names its column."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..cache import remembered
from ..errors import InputError
from ..study.vocabulary import listed_as, split_words, vocabulary
from ..zones.zones import Zones


class Residents(NamedTuple):
    heading: str
    each: str  # "a head" or "a household"
    by_zone: Array


def _is(heading: str, what: str, besides: str) -> bool:
    """Whether a heading says that and no more: 'low income' and 'households, no car' do not."""
    words = {word for word in split_words(heading) if not re.fullmatch(r"(19|20)\d\d", word)}
    rest = words - listed_as(what) - listed_as(besides) - vocabulary().currencies.keys()
    return bool(words & listed_as(what)) and not rest


def is_income(heading: str) -> bool:
    return _is(heading, "income", "of_an_income")


def names_income(heading: str) -> bool:
    return not listed_as("income").isdisjoint(split_words(heading))


@remembered
def residents(zones: Zones) -> list[Residents]:
    """The zone table's counts of people, and then of households."""
    found = []
    for what, each in (("population", "a head"), ("households", "a household")):
        for heading in zones.table.columns if zones.table else ():
            if _is(heading, what, "of_a_count"):
                with suppress(InputError):  # blanks or text: no count of everyone
                    found.append(Residents(heading, each, zones.amounts(heading)))
    return found


@remembered
def low_income_share(zones: Zones) -> tuple[str, Array] | None:
    """Where a census counts each zone's residents in bands of income: the lowest, and its share.

    The bands must add up to the residents, and the first must say that it is the lowest.
    """
    headings = zones.table.columns if zones.table else []
    bands = [own for own in headings if names_income(own) and not is_income(own)]
    if len(bands) < 2 or {"0", "1", *listed_as("lowest")}.isdisjoint(split_words(bands[0])):
        return None
    try:
        counts = np.array([zones.amounts(own) for own in bands])
    except InputError:
        return None
    whole = counts.sum(axis=0)
    if not any(np.abs(whole - own.by_zone).sum() < 0.05 * whole.sum() for own in residents(zones)):
        return None
    return bands[0], counts[0] / np.where(whole > 0, whole, np.nan)
