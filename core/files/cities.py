"""The bundled San Francisco zones, as a city to measure accessibility in."""

from functools import cache

from ..classical.accessibility.city import ZONE_FIELDS, City
from ..tables.matching import match_columns
from ..zones.matrices import matrices_in
from ..zones.network import Network
from ..zones.zones import Boundaries, zones_in
from .library import DATA, bundled_table
from .matrices import read_boundaries

_CAR = "car_time + destination.terminal_time"
_TRANSIT = " + ".join(
    f"transit_{part}"
    for part in ("ivt", "wait", "transfer_wait", "transfer_walk", "access", "egress")
)


@cache
def san_francisco() -> tuple[City, Boundaries]:
    table = bundled_table("san_francisco/zones.csv")
    network = Network(zones_in(table), [matrices_in(bundled_table("san_francisco/od.csv"))])
    city = City.of(network, match_columns(table, ZONE_FIELDS), _CAR, _TRANSIT)
    return city, read_boundaries(DATA / "san_francisco/zones.geojson", "zones.geojson", city.labels)
