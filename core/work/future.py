"""Setting a study's future: its horizon years, their growth, and what is committed by then."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import combinations
from typing import Literal, TypeAlias

from .. import limits
from ..errors import InputError, listed
from ..logit.demand import trip_growth
from ..logit.evaluate import TODAY, evaluate
from ..study.schema import Definition, Horizon
from ..study.study import Study
from .work import Work

ColumnHolds: TypeAlias = Literal["factor", "percent", "total"]
_ENDS = r"\(origin\.(\w+) \+ destination\.\1\)"  # as `growth_formula` writes a column


def base_year(definition: Definition) -> int:
    """A study that names none is taken to describe this year."""
    return definition.year or date.today().year


def next_year(definition: Definition) -> int:
    """A year to offer: the round one about ten years after the last that the study has."""
    return round((max(definition.horizons, default=base_year(definition)) + 10) / 5) * 5


def with_future(work: Work, base: int, horizons: Mapping[int, Horizon], shown: int | None) -> Work:
    """A scenario that is now committed leaves her kept ones, and one that no longer is returns.

    Horizons that only mark an opening stay on the straight line between the others.
    """
    whole = work.study.definition.with_schemes(work.kept)
    ours = [year for year in markers(work.study) if horizons.get(year) == whole.horizons[year]]
    hers = {year: own for year, own in horizons.items() if year not in ours}
    horizons = hers | {
        year: (_on_the_line(work.study, base, hers, year) or horizons[year]).but(
            committed=horizons[year].committed
        )
        for year in ours
        if base < year < max(hers, default=base)
    }
    if lost := {own.year for own in whole.targets} - {None, base, *horizons}:
        raise InputError(
            f"The study has a target for {listed(lost)}, so that year must stay. First remove the "
            "target, under “What would it take?” on Compare."
        )
    checked = work.study.revised(whole.but(year=base, horizons=dict(sorted(horizons.items()))))
    model = checked.with_definition(checked.definition.with_schemes({}))
    on_levers = work.scenario
    if any(map(on_levers.same_as, model.definition.committed.values())):
        on_levers = TODAY
    after = replace(work, model=model, kept=checked.definition.schemes, original=None)
    after = after.on_levers(on_levers).with_settings(year=shown)
    evaluate(after.in_year, on_levers)
    return after


def with_horizon(work: Work, year: int, **changes: object) -> Work:
    """With that horizon changed and on show. A new one starts as the last before it."""
    definition = work.study.definition
    horizons = definition.horizons
    earlier = max((own for own in horizons if own <= year), default=None)
    horizon = (horizons[earlier] if earlier else Horizon()).but(**changes)
    return with_future(work, base_year(definition), horizons | {year: horizon}, year)


def with_horizon_moved(work: Work, year: int, to: int | None) -> Work:
    """With None, it is removed."""
    definition = work.study.definition
    horizons = dict(definition.horizons)
    horizon = horizons.pop(year)
    if to in horizons:
        raise InputError(f"The study already has {to}. Pick it above, or give another year.")
    return with_future(work, base_year(definition), horizons | ({to: horizon} if to else {}), to)


def with_growth(work: Work, year: int, factor: float) -> Work:
    """With this factor on all trips. A pattern by zone is scaled to it."""
    if year not in work.study.definition.horizons:
        work = with_horizon(work, year)
    study = work.study.in_year(year)
    trips, zones = study.horizon.trips, study.horizon.zones
    if not (zones or isinstance(trips, str)):
        return with_horizon(work, year, trips=factor)
    scale = factor / trip_growth(study)
    zones = {zone: round(own * scale, 9) for zone, own in zones.items()}
    return with_horizon(work, year, trips=_scaled(trips, scale), zones=zones)


def _scaled(trips: float | str, scale: float) -> float | str:
    if not isinstance(trips, str):
        return round(trips * scale, 9)
    if (was := re.fullmatch(r"(\d+\.\d{9}) \* \((.*)\)", trips)) and growth_columns(trips):
        scale, trips = scale * float(was[1]), was[2]
    return f"{scale:.9f} * ({trips})"


def with_committed(work: Work, year: int, key: str | None) -> Work:
    """What has happened by one horizon has happened by the later ones, unless they say otherwise.

    The year in which it opens is marked, where there is room.
    """
    definition = work.study.definition
    was = definition.horizons[year].committed
    needed = {own.year for own in definition.targets} | ({year} if key else set())
    spare = set(markers(work.study)) - needed
    horizons = {
        own: horizon.but(committed=key) if own >= year and horizon.committed == was else horizon
        for own, horizon in definition.horizons.items()
        if own not in spare
    }
    for name, scenario in (definition.scenarios | dict(work.kept)).items():
        if scenario.opens and name in {own.committed for own in horizons.values()}:
            horizons = _marked(work.study, horizons, name, scenario.opens)
    shown = min(own for own in horizons if own >= year)
    return with_future(work, base_year(definition), horizons, shown)


def _marked(study: Study, horizons: dict[int, Horizon], key: str, opens: int) -> dict[int, Horizon]:
    """With a horizon on each side of a committed scenario's opening, or else as they were."""
    base = base_year(study.definition)
    first = min(year for year, own in horizons.items() if own.committed == key)
    missing = {opens - 1, opens} - {base, *horizons}
    added = {y: own for y in missing if (own := _on_the_line(study, base, horizons, y))}
    marked = horizons | added
    since = {year: own for year, own in horizons.items() if opens <= year < first}
    fits = len(added) == len(missing) and len(marked) <= limits.HORIZONS
    if first < opens or not fits or any(own.committed for own in since.values()):
        return horizons
    return {y: own.but(committed=key) if opens <= y < first else own for y, own in marked.items()}


def markers(study: Study) -> tuple[int, ...]:
    """The horizons that only mark a committed scenario's opening, with no growth of their own."""
    definition = study.definition
    horizons, base = definition.horizons, base_year(definition)
    openings = [own.opens for own in definition.committed.values() if own.opens]
    beside = [year for year in sorted(horizons) if year in openings or year + 1 in openings]
    for count in range(len(beside), 0, -1):
        for years in combinations(beside, count):
            rest = {year: own for year, own in horizons.items() if year not in years}
            lines = ((_on_the_line(study, base, rest, y), horizons[y]) for y in years)
            if all(line and line.but(committed=own.committed) == own for line, own in lines):
                return years
    return ()


def _on_the_line(
    study: Study, base: int, horizons: Mapping[int, Horizon], year: int
) -> Horizon | None:
    """A year on the straight line between its neighbours. None if no horizon can state that."""
    start = max((own for own in horizons if own < year), default=base)
    if not start < year < (end := min((own for own in horizons if own > year), default=year)):
        return None
    ends, part = (horizons.get(start, Horizon()), horizons[end]), (year - start) / (end - start)

    def between(early: float | str, late: float | str) -> float | str:
        if isinstance(early, str) or isinstance(late, str):
            return f"({early}) * {1 - part:.9f} + ({late}) * {part:.9f}"
        return round(early + part * (late - early), 9)

    zones = ends[0].zones | ends[1].zones
    zones_then = {z: between(*(own.zones.get(z, own.trips) for own in ends)) for z in zones}
    other, segments = None, {}
    if any(own.other_traffic is not None for own in ends):
        other = between(*(own.other_traffic or own.trips for own in ends))
    if any(isinstance(own, str) for own in (other, *zones_then.values())):
        return None
    if any(own.segments for own in ends):
        today = segment_shares(study)
        segments = {k: between(*(own.segments.get(k, today[k]) for own in ends)) for k in today}
    return ends[0].but(
        trips=between(*(own.trips for own in ends)),
        zones=zones_then,
        other_traffic=other,
        value_of_time=between(*(own.value_of_time for own in ends)),
        segments=segments,
    )


def segment_shares(study: Study) -> dict[str, float]:
    """Each segment's share of the base year's trips."""
    now = evaluate(study.today)
    return {key: own.total_trips / now.total_trips for key, own in now.segments.items()}


def shares_with(shares: Mapping[str, float], key: str, share: float) -> dict[str, float]:
    """One segment at this share. The others divide the rest as they did."""
    others = {other: own for other, own in shares.items() if other != key}
    whole = sum(others.values())
    parts = {other: own / whole if whole else 1 / len(others) for other, own in others.items()}
    return {other: share if other == key else (1 - share) * parts[other] for other in shares}


def growth_formula(holds: ColumnHolds, columns: Sequence[str]) -> str:
    """A pair's growth from its two zones. For totals, `columns` is the future's and today's."""
    future, *today = (f"(origin.{key} + destination.{key})" for key in columns)
    if holds == "total":  # two empty zones do not grow
        return f"({future} + 1e-9) / ({today[0]} + 1e-9)"
    return f"{future} / 2" if holds == "factor" else f"1 + {future} / 200"


def growth_columns(trips: float | str) -> list[str]:
    """The zone columns that growth follows. Empty if it reads anything else, as hers may."""
    if not isinstance(trips, str) or re.search(r"[^\d\s.()*/+e-]", re.sub(_ENDS, "", trips)):
        return []
    return list(dict.fromkeys(re.findall(_ENDS, trips)))


def todays_column(future: str, columns: Sequence[str]) -> str | None:
    """The likeliest twin of a column of future totals: population for population_2040."""
    own = set(re.findall(r"[^\W\d_]+", future))
    shared = {key: len(own & {*re.findall(r"[^\W\d_]+", key)}) for key in columns if key != future}
    return min(filter(shared.get, shared), key=lambda k: (-shared[k], len(k), k), default=None)
