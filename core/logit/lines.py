"""A line as a mode: its times and fare in each pair, and the vehicles that it needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import ceil

from ..study.expressions import Expression, Name, parse, weighted_sum
from ..study.schema import Definition, Kind, Line, Scenario
from ..study.study import Study

KM, _WALK = (Expression(Name(part, "line")) for part in ("km", "walk"))


def line_attributes(
    definition: Definition,
    line: Line,
    inherited: Mapping[str, Expression],
    weighed: Callable[[str], bool],
) -> dict[str, Expression]:
    """Riding = km ÷ speed; waiting = headway ÷ 2; walking = km to the stops ÷ its speed.

    Each goes to the first attribute of its kind. A study with no attribute for waiting has it in
    walking, and one with neither has its times from door to door.
    """

    def home(*kinds: Kind) -> str:
        keys = [key for kind in kinds for key in definition.attributes_of(kind)]
        return next(filter(weighed, keys), keys[0])

    parts: dict[str, list[tuple[float, Expression]]] = {
        key: [] for key, attribute in definition.attributes.items() if attribute.kind != "other"
    }
    parts[home("in_vehicle_time")].append((60 / line.speed, KM))
    parts[home("out_of_vehicle_time", "waiting_time", "in_vehicle_time")].append(
        (60 / definition.assumptions.walking_speed, _WALK)
    )
    parts[home("waiting_time", "out_of_vehicle_time", "in_vehicle_time")].append(
        (line.headway / 2, parse(1.0))
    )
    if fares := definition.costs_paid_to("operator") or definition.attributes_of("cost"):
        parts[next(filter(weighed, fares), fares[0])].append((line.fare, parse(1.0)))
    return {**inherited, **{key: weighted_sum(own) for key, own in parts.items()}}


@dataclass(frozen=True)
class Fleet:
    km: float  # one way
    vehicles: int
    vehicle_km: float | None  # in the study's period
    cost: float | None


def fleet_for(line: Line, study: Study) -> Fleet:
    """Vehicles = the round trip with its layover ÷ the headway, rounded up."""
    km, layover = study.markets.line_km(line), study.definition.assumptions.layover
    vehicles = ceil(round(2 * km / line.speed * 60 * (1 + layover) / line.headway, 3))
    if line.hours is None:
        return Fleet(km, vehicles, None, None)
    vehicle_km = 2 * km * line.hours * 60 / line.headway
    cost = vehicle_km * (line.cost_a_km or 0) + vehicles * line.hours * (line.cost_an_hour or 0)
    priced = (line.cost_a_km, line.cost_an_hour) != (None, None)
    return Fleet(km, vehicles, vehicle_km, cost if priced else None)


def with_fleets(scenario: Scenario, study: Study) -> Scenario:
    """Each line's operating cost and vehicle-km, where its mode states none."""
    modes = dict(scenario.new_modes)
    for key, mode in modes.items():
        if mode.line:
            fleet = fleet_for(mode.line, study)
            if mode.operating_cost is None:
                modes[key] = mode = mode.but(operating_cost=fleet.cost)
            if mode.vehicle_km is None and mode.vehicle_co2e is not None:
                modes[key] = mode.but(vehicle_km=fleet.vehicle_km)
    return scenario.but(new_modes=modes)
