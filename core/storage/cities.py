"""The bundled San Francisco zones, as a city to measure accessibility in."""

from dataclasses import replace
from functools import cache

from ..classical.accessibility.city import ZONE_FIELDS, City
from ..formats.boundaries import read_layers
from ..tables.matching import match_columns
from ..zones.layers import join_for, placed
from ..zones.matrices import matrices_in
from ..zones.network import Network
from ..zones.zones import zones_in
from .library import DATA, bundled_table

_CAR = "car_time + destination.terminal_time"
_TRANSIT = " + ".join(
    f"transit_{part}"
    for part in ("ivt", "wait", "transfer_wait", "transfer_walk", "access", "egress")
)


@cache
def san_francisco() -> City:
    table = bundled_table("san_francisco/zones.csv")
    network = Network(zones_in(table), [matrices_in(bundled_table("san_francisco/od.csv"))])
    outlines = {"zones.geojson": DATA / "san_francisco/zones.geojson"}
    join = join_for(read_layers("zones.geojson", outlines), network.zones, None)[0]
    city = City.of(network, match_columns(table, ZONE_FIELDS), _CAR, _TRANSIT)
    return replace(city, geography=placed(network.zones, join, None, None))
