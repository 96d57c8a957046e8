"""The ways to divide a study's travellers: by segment, by zone, or by a column."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

import numpy as np

from .. import words
from ..arrays import Array
from ..cache import recent, remembered
from ..errors import InputError, suggestion
from ..logit.demand import segment_trips
from ..study.expressions import Name
from ..study.recoding import id_codes
from ..study.study import Study
from ..study.survey import Survey
from ..zones.region import Region
from ..zones.zones import in_order
from .residents import Residents, is_income, low_income_share, names_income, residents

SEGMENT, INCOME, MARKET, ENDS = "segment", "income", "market", ("origin", "destination")
BLANK = "(blank)"
_MOST_NUMBERS = 12
_MOST_CODES = 30  # whole numbers mostly below this are codes for bands of income, not money
_FIFTHS = np.arange(1, 5) / 5


@dataclass(frozen=True, eq=False)
class Grouping:
    """Each segment, survey market or zone, placed in exactly one group."""

    title: str
    of: str  # what is placed: SEGMENT, MARKET, or the zones at one of the ENDS
    places: Array
    names: list[str]
    ordered: bool = False  # by a number
    by_income: bool = False  # with the poorest first
    basis: str = ""  # how the groups were made
    residents: Residents | None = None  # where there is a figure a head
    incomes: Array | None = None  # each group's mean over today's trips, if they are in money

    def totals(self, values: Array) -> Array:
        return np.bincount(self.places, values, len(self.names))


@remembered
def offered(study: Study) -> dict[str, str]:
    """The groupings' titles by key. The most telling is first: income, segments, then places."""
    markets, keys = study.markets, [SEGMENT] * bool(study.definition.segments)
    if isinstance(markets, Survey):
        layout = markets.layout
        # A gain is the same whichever mode was chosen, so groups by that choice would mislead.
        idle = (*layout.id_columns, *layout.respondent_columns, layout.mode, layout.chosen)
        left_out = {markets.table.find(own) for own in (*idle, *layout.marks) if own}
        keys += [own for own in markets.columns() if own not in left_out]
    elif isinstance(markets, Region):
        zones, from_home = markets.zones, study.definition.from_home
        columns = zones.table.columns if zones.table else []
        columns = [c for c in columns if c != zones.heading and (from_home or not names_income(c))]
        keys += [INCOME, *ENDS, *(f"origin.{own}" for own in columns)]
    found = {}
    for key in keys:
        with suppress(InputError):  # such as a column that differs from mode to mode
            found[key] = _grouping(study, key)
    dividing = (key for key, own in found.items() if np.ptp(own.places))
    ranked = sorted(dividing, key=lambda key: not found[key].by_income)
    return {key: found[key].title for key in ranked} or {SEGMENT: "Everyone"}


@recent
def grouping(study: Study, by: str) -> Grouping:
    """By `segment`, a survey's column, `origin`, `destination`, `origin.COLUMN` or `income`."""
    return _grouping(study, by)


def _grouping(study: Study, by: str) -> Grouping:
    markets, segments = study.markets, study.definition.segments
    if by == SEGMENT and (segments or not markets.has(Name(by))):
        return by_segment(study)
    if isinstance(markets, Survey):
        return _by_survey_column(study, markets, markets.table.heading(by))
    if not isinstance(markets, Region):
        raise InputError(f"A corridor has no column '{by}'. Group it by '{SEGMENT}'.")
    end, _, name = by.partition(".")
    if by == INCOME:
        end, found = "origin", _by_low_incomes(study, markets)
    elif end not in ENDS:
        raise InputError(
            f"A region cannot be grouped by '{by}'. Give segment, origin, destination, or a column "
            f"of the zone table as origin.COLUMN. {suggestion(by, offered(study))}"
        )
    elif name:
        found = _by_zone_column(study, markets, end, name)
    else:
        labels = markets.zones.labels
        found = Grouping(_place(study, end), end, np.arange(len(labels)), labels)
    # The zone table counts today's residents, so a later year's trips are not theirs.
    at_home = end == "origin" and study.definition.from_home and not study.future
    return replace(found, residents=next(iter(residents(markets.zones)), None) if at_home else None)


def by_segment(study: Study) -> Grouping:
    names = [own.title(key) for key, own in study.definition.segments.items()] or ["Everyone"]
    return Grouping("Segment", SEGMENT, np.arange(len(names)), names)


def banded(study: Study, heading: str, limits: Sequence[float]) -> Grouping:
    """A survey's column, cut only at some of these fixed limits: those nearest to its fifths."""
    values = np.asarray(study.markets.number(Name(heading), None, slice(None)))
    trips = _trips_today(study.today, MARKET)
    below = np.array([trips[values < limit].sum() for limit in limits]) / trips.sum()
    cuts = sorted({limits[int(np.abs(below - fifth).argmin())] for fifth in _FIFTHS})
    said = [f"{cut:,.15g}" for cut in cuts]
    middle = (f"{low} to under {high}" for low, high in pairwise(said))
    return Grouping(
        column_title(heading),
        MARKET,
        np.searchsorted(cuts, values, side="right"),
        [f"Under {said[0]}", *middle, f"At least {said[-1]}"],
        ordered=True,
        by_income=is_income(heading) and values.min() >= 0,
        basis=f"Groups are set bands of '{heading}', to protect the survey's respondents.",
    )


def column_title(heading: str) -> str:
    return heading[:1].upper() + heading[1:].replace("_", " ")


def _place(study: Study, end: str) -> str:
    if end == "destination":
        return "Where trips end"
    return "Home zone" if study.definition.from_home else "Where trips start"


def _by_survey_column(study: Study, survey: Survey, heading: str) -> Grouping:
    if survey.table.is_numeric(heading):
        values = np.asarray(survey.number(Name(heading), None, slice(None)))
        return _by_number(study, MARKET, heading, values, is_income(heading))
    places, labels = survey.people((heading,)), id_codes(survey.table, (heading,))[1]
    if places.min() < 0 and "" not in labels:
        raise InputError(
            f"'{heading}' differs from mode to mode. Group by a column that is the same on all of "
            "a traveller's rows."
        )
    return _by_text(MARKET, heading, places, labels)


def _by_zone_column(study: Study, region: Region, end: str, name: str) -> Grouping:
    zones = region.zones
    if zones.table is None:
        raise InputError(f"There is no zone table to read '{name}' from. Add one.")
    heading = zones.table.heading(name)
    listed = np.ones(len(zones), bool) if zones.rows is None else zones.rows >= 0
    if zones.table.is_numeric(heading):
        values = np.where(listed, region.network.zone_numbers(heading), np.nan)
        income = is_income(heading) and end == "origin" and study.definition.from_home
        found = _by_number(study, end, heading, values, income)
    else:
        places, labels = zones.table.ids(heading)
        found = _by_text(end, heading, np.where(listed, zones.shared(heading, places), -1), labels)
    return replace(found, title=f"{_place(study, end)}: {heading.replace('_', ' ')}")


def _by_low_incomes(study: Study, region: Region) -> Grouping:
    if not (study.definition.from_home and (found := low_income_share(region.zones))):
        raise InputError(
            "Grouping by 'income' needs trips that start at home, and a zone table that counts "
            "residents in bands of income. Otherwise name a column, as origin.COLUMN.",
            hint="from_home = true",
        )
    heading, share = found
    places, ranges = _cut(-share, _trips_today(study.today, "origin"))
    spans = _spans([(-100 * high, -100 * low) for low, high in ranges], "%")
    names = [f"{span} on low incomes" for span in spans]
    basis = f"Home zones are ranked by their share in '{heading}', the lowest band of income."
    return Grouping("Income of home zone", "origin", places, [*names, BLANK], True, True, basis)


def _by_text(of: str, heading: str, places: Array, labels: Sequence[str]) -> Grouping:
    """A place of −1 is a blank."""
    names = in_order(filter(None, labels))
    rank: Mapping[str, int] = {name: place for place, name in enumerate(names)}
    ranks = np.array([rank.get(label, len(names)) for label in (*labels, "")])
    return Grouping(column_title(heading), of, ranks[places], [*names, BLANK])


def _by_number(study: Study, of: str, heading: str, values: Array, income: bool) -> Grouping:
    places, ranges = _cut(values, trips := _trips_today(study.today, of))
    ends = {end for own in ranges for end in own}
    how = "fifths of today's trips, by" if len(ends) > len(ranges) else "the values of"
    # An income below zero is a code, as for a refusal to say.
    income = income and len(ranges) > 1 and min(ends) >= 0
    basis = f"Groups are {how} '{heading}'."
    found = Grouping(
        column_title(heading), of, places, [*_spans(ranges), BLANK], True, income, basis
    )
    if not income or (
        ranges[len(ranges) // 2][0] <= _MOST_CODES and all(end.is_integer() for end in ends)
    ):
        return found
    return replace(found, incomes=found.totals(trips * values) / found.totals(trips).clip(1e-30))


def _spans(ranges: Sequence[tuple[float, float]], unit: str = "") -> list[str]:
    """Each range in words, with enough digits that no two limits read alike."""
    ends = {end for own in ranges for end in own}
    enough = (n for n in range(3, 17) if len({words.figure(x, n) for x in ends}) == len(ends))
    digits = next(enough, 17)
    said = ((words.figure(end, digits) + unit for end in own) for own in ranges)
    return [" to ".join(dict.fromkeys(own)) for own in said]


def _cut(values: Array, trips: Array) -> tuple[Array, list[tuple[float, float]]]:
    """Each value's group, and each group's least and greatest value. Blanks come after them all.

    Many numbers are cut into fifths of the trips. Ties go whole to the fifth that has their middle.
    """
    known = np.isfinite(values)
    distinct, which = np.unique(values[known], return_inverse=True)
    part = np.arange(len(distinct))
    if len(distinct) > _MOST_NUMBERS:
        weights = np.bincount(which, trips[known])
        middles = (np.cumsum(weights) - weights / 2) / (weights.sum() or 1)
        part = np.unique(np.searchsorted(_FIFTHS, middles), return_inverse=True)[1]
    members = [distinct[part == own] for own in np.unique(part)]
    places = np.full(len(values), len(members))
    places[known] = part[which]
    return places, [(float(own[0]), float(own[-1])) for own in members]


@remembered
def _trips_today(study: Study, of: str) -> Array:
    """In each market of a survey, or each zone at one end."""
    blocks = ((rows, np.sum(segment_trips(study, rows), axis=0)) for rows in study.markets.blocks())
    if of == MARKET:
        return np.concatenate([trips for _, trips in blocks])
    pairs = cast(Region, study.markets).pairs
    return np.asarray(sum(pairs.totals(trips, of, rows) for rows, trips in blocks))
