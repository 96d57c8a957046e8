"""What a column can be: the one table of roles, and the units that each may come in."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..tables.numbers import MULTIPLES

Dimension: TypeAlias = Literal["time", "money", "length", "rate", "count", "share", ""]
TRIPS_A_MONTH = 44  # there and back on 22 working days


@dataclass(frozen=True)
class Role:
    label: str
    dimension: Dimension = ""
    adds_up: bool = False  # several columns of it are pieces of one amount
    longest: float = float("inf")  # a typical value above this is hard to believe


ROLES = {
    "ride": Role("Riding time", "time", longest=600),
    "total_time": Role("Door-to-door time", "time", longest=600),
    "walk": Role("Walking time", "time", True, 90),
    "wait": Role("Waiting time", "time", True, 90),
    "headway": Role("Time between vehicles", "time", longest=240),
    "frequency": Role("Vehicles an hour", "rate"),
    "out": Role("Walking and waiting", "time", True, 90),
    "cost": Role("Fare or running cost", "money", True),
    "parking": Role("Parking cost", "money", True),
    "toll": Role("Toll", "money", True),
    "transfers": Role("Changes", "count", True),
    "other": Role("Another quality of the mode"),
    "distance": Role("Distance", "length"),
    "trips": Role("Trips today", "count"),
    "share": Role("Share today", "share"),
    "mode": Role("Name of the mode"),
    "kind": Role("Kind of mode"),
    "operator": Role("Operator"),
    "occupancy": Role("People in a vehicle"),
    "operating_cost": Role("Cost of running the service", "money"),
    "available": Role("Is available"),
    "chosen": Role("The choice"),
    "id": Role("Id of the choice"),
    "person": Role("Id of the person"),
    "task": Role("Number of the question"),
    "weight": Role("Sampling weight"),
    "origin": Role("Origin zone"),
    "destination": Role("Destination zone"),
    # Fields of the classical models.
    "zone": Role("Zone id"),
    "attractions": Role("Attractions", "count"),
    "households": Role("Households", "count"),
    "no_car": Role("Households without a car", "count"),
    "cars": Role("Cars per household", "count"),
    "income": Role("Income"),
    "captive": Role("Captive share"),
    "time_ratio": Role("Travel time ratio"),
    "cost_ratio": Role("Cost ratio"),
    "service_ratio": Role("Service ratio"),
    "transit_percent": Role("Transit percent"),
    "long_distance": Role("Long distance (0 or 1)"),
    "time_difference": Role("Time difference", "time"),
    "cost_difference": Role("Cost difference", "money"),
    "unused": Role("Not used"),
}
RIDES = ("ride", "total_time")
OUTSIDE = ("walk", "wait", "out")
TIMES = (*RIDES, "walk", "wait", "headway", "out")
COSTS = ("cost", "parking", "toll")
SERVICE = (*TIMES, "frequency", *COSTS)  # what a traveller meets on a mode


@dataclass(frozen=True)
class Unit:
    label: str
    dimension: Dimension
    factor: float = 1.0  # to minutes, km, or whole money for one trip


UNITS = {
    "minutes": Unit("Minutes", "time"),
    "seconds": Unit("Seconds", "time", 1 / 60),
    "hours": Unit("Hours", "time", 60),
    "hundredths": Unit("Minutes × 100", "time", 0.01),
    "km": Unit("Kilometres", "length"),
    "metres": Unit("Metres", "length", 0.001),
    "miles": Unit("Miles", "length", 1.609344),
    "money": Unit("Whole money, for one trip", "money"),
    "cents": Unit("Cents, for one trip", "money", 0.01),
    "return": Unit("For the day, or there and back: half on each trip", "money", 0.5),
    "monthly": Unit(f"A month's, spread over {TRIPS_A_MONTH} trips", "money", 1 / TRIPS_A_MONTH),
    "percent": Unit("Percent", "share"),
    **{unit: Unit(unit.capitalize(), "", factor) for unit, (factor, _) in MULTIPLES.items()},
}


def units_for(role: str) -> list[str]:
    """The units that a role may come in, its plain one first."""
    dimension = ROLES[role].dimension
    own = [key for key, unit in UNITS.items() if dimension and unit.dimension == dimension]
    return [*own, *(MULTIPLES if dimension in ("money", "count") and role != "transfers" else ())]


def titled(*roles: str) -> dict[str, str]:
    return {role: ROLES[role].label for role in roles}
