"""How many travel in each market and segment."""

from dataclasses import replace
from typing import cast

import numpy as np

from ..arrays import Array, Value
from ..cache import remembered
from ..errors import InputError, from_data, listed
from ..study.expressions import parse
from ..study.sample import Sample, unsampled
from ..study.study import Study
from ..study.survey import Survey
from ..study.variants import GROWTH, plain
from ..zones.region import Region
from .scope import MarketScope

_SHARES_TOLERANCE = 1e-6
_MOST_GROWTH = 100


def segment_trips(study: Study, rows: slice) -> list[Array]:
    """Trips in a block of markets, in the study's year: one array for each segment."""
    scope = MarketScope(study.markets, rows)
    if study.future:
        return _future_trips(study, scope)
    if (origin := plain(study)) is not study:  # no coefficient moves them
        parts = segment_trips(origin, rows)
        return [scope.everywhere(part.astype(study.markets.dtype, copy=False)) for part in parts]
    trips = scope.everywhere(market_trips(study, scope)).astype(study.markets.dtype, copy=False)
    # A blank share passes `check_demand` only where nobody travels.
    shares = [np.nan_to_num(parse(s.share)(scope)) for s in study.definition.segments.values()]
    return [trips * share.astype(trips.dtype) for share in shares] or [trips]


def _future_trips(study: Study, scope: MarketScope) -> list[Array]:
    """Today's trips, grown, and divided among the segments as they will be."""
    growth = _growth(study, replace(scope, markets=study.markets.data))
    if (drawn := study.markets.drawn.get(GROWTH)) is not None:
        growth = np.maximum(1 + drawn * (growth - 1), 0)
    today, dtype = segment_trips(study.today, scope.rows), study.markets.dtype
    if study.horizon.segments:
        shifts = zip(today, _segment_shifts(unsampled(plain(study))), strict=True)
        today = [own * scale + (part and part * sum(today)) for own, (scale, part) in shifts]
    return [(own * np.nan_to_num(growth)).astype(dtype, copy=False) for own in today]


def _growth(study: Study, scope: MarketScope) -> Value:
    """The factor on each market's trips. Where zones have their own, a pair takes its ends' mean."""
    horizon = study.horizon
    ends: list[Value] = [parse(horizon.trips)(scope)] * 2
    for factor in set(horizon.zones.values()):
        zones = tuple(zone for zone, own in horizon.zones.items() if own == factor)
        for end, limit in enumerate([(zones, None), (None, zones)]):
            ends[end] = np.where(scope.markets.between(*limit, scope.rows), factor, ends[end])
    return (ends[0] + ends[1]) / 2


@remembered
def _grown(study: Study) -> Array:
    """Each segment's trips in all, (today and grown, segments), before any shift between them."""
    sums = np.zeros((2, len(study.definition.segments) or 1))
    at = f"horizons.{study.year}.trips"
    for rows in study.markets.blocks():
        scope, today = MarketScope(study.markets, rows), segment_trips(study.today, rows)
        growth, used = scope.everywhere(_growth(study, scope)), sum(today) > 0
        if (bad := ~np.isfinite(growth) & used).any():
            scope.refuse("it", bad, [parse(study.horizon.trips)], at)
        if (bad := ((growth < 0) | (growth > _MOST_GROWTH)) & used).any():
            scope.reject(
                f"no factor from 0 to {_MOST_GROWTH} in {scope.where(bad)}. Give a factor, such as "
                "1.25 for a quarter more.",
                bad,
                at,
            )
        for place, own in enumerate(today):
            sums[:, place] += own.sum(dtype=float), (own * np.nan_to_num(growth)).sum(dtype=float)
    if not sums[1].sum() > 0:
        raise InputError("nobody travels in that year. Give a factor above 0.", at=at)
    return sums


@remembered
def _segment_shifts(study: Study) -> list[tuple[float, float]]:
    """What brings each segment to its share overall: a scale on its trips, or a part of everyone's.

    The part is for a segment that has no trips today.
    """
    grown, shifts = _grown(study)[1].tolist(), []
    for (key, segment), own in zip(study.definition.segments.items(), grown, strict=True):
        share = cast(float, study.horizon.segments.get(key, segment.share))
        shifts.append((share * sum(grown) / own, 0.0) if own else (0.0, share))
    return shifts


def trip_growth(study: Study) -> float:
    """The factor on all trips in a horizon year, before any respond to the service."""
    today, grown = _grown(unsampled(plain(study))).sum(axis=1)
    return float(grown / today)


def other_traffic_growth(study: Study) -> Value:
    """The factor on the traffic outside the study: as stated, or else the growth of all trips."""
    if not study.future:
        return 1.0
    factor = trip_growth(study) if (stated := study.horizon.other_traffic) is None else stated
    drawn = study.markets.drawn.get(GROWTH)
    return factor if drawn is None else np.maximum(1 + drawn.ravel() * (factor - 1), 0)


def market_trips(study: Study, scope: MarketScope) -> Value:
    if study.definition.pivot:
        return observed_trips(study, scope.rows).sum(axis=0)
    trips, layout = parse(study.definition.trips)(scope), study.definition.markets
    if layout and (layout.population_shares or layout.total_trips):
        return trips * _expansion(study)[scope.rows]
    return trips


@remembered
def _expansion(study: Study) -> Array:
    """Each respondent's factor: her mode's share of the population ÷ its share of the sample.

    That is Manski and Lerman's weighting for a sample that was drawn by choice.
    """
    if isinstance(study.markets, Sample):
        return _expansion(study.markets.whole)[study.markets.picked]
    survey = cast(Survey, study.markets)
    layout, scope = survey.layout, MarketScope(survey, slice(None))
    trips = np.nan_to_num(scope.everywhere(parse(study.definition.trips)(scope)))
    total = layout.total_trips or trips.sum()
    if not (layout.population_shares and layout.chosen):
        return np.full(survey.size, total / (trips.sum() or 1))
    chosen = survey.choices(layout.chosen)
    shares = np.array([layout.population_shares[key] for key in study.definition.modes])
    if not (sampled := chosen @ trips).all():
        absent = listed(np.array(list(study.definition.modes))[sampled == 0])
        raise InputError(f"nobody chose {absent}. Remove the mode.", at="markets.population_shares")
    return (total * shares / shares.sum() / sampled) @ chosen


def observed_trips(study: Study, rows: slice) -> Array:
    """Each mode's trips today, (modes, markets...), in a study that gives them all."""
    found = []
    for key, mode in study.definition.modes.items():
        scope, formula = MarketScope(study.markets, rows, key), parse(mode.observed or 0.0)
        trips = scope.everywhere(formula(scope))
        if not trips.min() >= 0 or not np.isfinite(trips.max()):
            if (
                isinstance(unsampled(study).markets.data, Survey)
                and (served := study.markets.served(key, {}, {}, rows)) is not None
            ):
                trips = np.where(
                    served, trips, 0
                )  # a long table has no row for a mode that is not there
            if not np.isfinite(trips).all():
                scope.refuse("it", ~np.isfinite(trips), [formula], f"modes.{key}.observed")
            if trips.min() < 0:
                scope.reject(
                    f"negative in {scope.where(trips < 0)}. Correct it.",
                    trips < 0,
                    at=f"modes.{key}.observed",
                )
        found.append(trips)
    return np.array(found, study.markets.dtype)


@remembered
def check_demand(study: Study) -> None:
    if study.future:
        check_demand(study.today)
        _grown(study)
        return
    definition, total = study.definition, 0.0
    if isinstance(study.markets, Region):
        study.markets.check_trips_have_zones(definition)
    for rows in study.markets.blocks():
        scope = MarketScope(study.markets, rows)
        trips = scope.everywhere(market_trips(study, scope))
        if not np.isfinite(block_total := trips.sum()):
            scope.refuse("trips", ~np.isfinite(trips), [parse(definition.trips)])
        if trips.min() < 0:
            scope.reject(
                f"negative in {scope.where(trips < 0)}. Correct the weights.", trips < 0, at="trips"
            )
        total += float(block_total)
        if definition.segments:
            _check_segments(study, scope, trips > 0)
    if not total:
        raise InputError(
            "nobody travels in this study. Give a number of trips above 0.", at="trips"
        )


def _check_segments(study: Study, scope: MarketScope, used: Array) -> None:
    total: Value = 0.0
    for key, segment in study.definition.segments.items():
        share = parse(segment.share)(scope)
        if (bad := ~np.isfinite(share) & used).any():
            scope.refuse("it", bad, [parse(segment.share)], f"segments.{key}.share")
        if (bad := (share < -_SHARES_TOLERANCE) & used).any():
            raise InputError(
                f"negative in {scope.where(bad)}. Correct it.", at=f"segments.{key}.share"
            )
        for name, value in scope.worked_out(segment.values).items():
            if (bad := ~np.isfinite(value) & used & (share > 0)).any():
                at = f"segments.{key}.values.{name}"
                scope.refuse("it", bad, [parse(segment.values[name])], at)
        total = total + share
    if (bad := (np.abs(total - 1) > _SHARES_TOLERANCE) & used).any():
        whole = from_data(f"{100 * scope.everywhere(total)[bad][0]:.6g}%", "something else")
        raise InputError(
            f"the shares add up to {whole}, not 100%, in "
            f"{scope.where(bad)}. Every traveller belongs to exactly one segment.",
            at="segments",
        )
