"""Drawing a line, and what it carries: boardings by stop and the load on each section."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..logit.blocks import each_block
from ..logit.evaluate import evaluate
from ..logit.lines import Fleet, fleet_for
from ..logit.traffic import cached_equilibrium
from ..study.schema import Line, Scenario, Stop
from ..study.study import Study
from ..study.validation import validated
from ..zones.region import Region
from .levers import is_fare, levers, of_attributes
from .mode_types import line_start, with_start
from .places import trips_by_market

_HOURS = {"hour": 1, "peak": 3, "morning": 3, "day": 16, "week": 112, "month": 480, "year": 5840}


@dataclass(frozen=True)
class Loads:
    boardings: Array  # by stop
    sections: Array  # (2, stops − 1): towards the last stop, and back
    marks: Array
    fleet: Fleet
    places: list[str]  # the zone of each stop
    in_reach: float  # the share of all trips with each end near a stop, and not the same one


@recent
def line_loads(study: Study, scenario: Scenario, key: str) -> Loads:
    from ..zones.lines import stop_shares

    region, line = cast(Region, study.markets), cast(Line, scenario.new_modes[key].line)
    route, choices, count = region.route(line), cached_equilibrium(study, scenario), len(line.stops)
    assert region.geography is not None
    shares, served = stop_shares(region.geography, route, line.catchment), route.reach > 0

    def work(rows: slice) -> Array:
        by_mode, ends = trips_by_market(study, choices, rows), region.pairs.ends(rows)
        riders, everyone = by_mode[choices.position(key)], by_mode.sum(axis=0)
        ridden = (riders > 0) & served[ends[0]] & served[ends[1]]
        on, off = (shares[np.broadcast_to(zones, ridden.shape)[ridden]] for zones in ends)
        # Nobody rides from a stop to itself, so the other pairs of stops carry them all.
        by_stops = (on.T * (riders[ridden] / (1 - np.vecdot(on, off)))) @ off
        np.fill_diagonal(by_stops, 0)
        near = (everyone * route.between(*ends)["reach"]).sum(dtype=float)
        return np.append(by_stops, [near, everyone.sum(dtype=float)])

    sums = np.sum(list(each_block(study, work)), axis=0)
    trips, in_reach = sums[:-2].reshape(count, count), float(sums[-2] / (sums[-1] or 1))
    sections = [[way[:n, n:].sum() for n in range(1, count)] for way in (trips, trips.T)]
    places = [*map(region.geography.name_of, region.geography.places_of(route.points))]
    return Loads(
        trips.sum(axis=1),
        np.array(sections),
        route.marks,
        fleet_for(line, study),
        places,
        in_reach,
    )


def with_stops(study: Study, scenario: Scenario, key: str, stops: list[Stop]) -> Scenario:
    """The new mode as a line through these stops. Its times and reach now follow from the map."""
    mode = scenario.new_modes[key]
    if mode.line:
        line = validated(Line, mode.line.plain() | {"stops": stops})
        return scenario.but(new_modes=scenario.new_modes | {key: mode.but(line=line)})
    today = evaluate(study)
    fares = (
        lever.position(scenario) if lever.moves.style == "value" else lever.moves.typical
        for lever in of_attributes(levers(study, scenario))
        if lever.moves.mode == key and is_fare(lever)
    )
    start = {
        "stops": stops,
        **line_start(key, mode),
        "fare": float(f"{max(next(fares, 0), 0):.3g}"),
        "hours": _hours_in(study.definition.period),
    }
    others = study.definition.attributes_of("other")
    drawn = mode.but(
        line=validated(Line, start),
        attributes={name: value for name, value in mode.attributes.items() if name in others},
        operator=mode.operator or today.operators.get(mode.like or "") or mode.title(key),
        **dict.fromkeys(("where", "origins", "destinations", "reach", "available", "distance")),
    )
    changes = tuple(change for change in scenario.changes if change.mode != key)
    scenario = scenario.but(new_modes=scenario.new_modes | {key: drawn}, changes=changes)
    return with_start(study, scenario, key) if mode.kind else scenario


def days_of_service(study: Study, line: Line) -> float | None:
    """The study's period in days: by its name, or else by the line's hours. None if unknown."""
    hours = _hours_in(study.definition.period) or line.hours
    return hours and hours / _HOURS["day"]


def _hours_in(period: str | None) -> float | None:
    return next((hours for word, hours in _HOURS.items() if word in (period or "").lower()), None)
