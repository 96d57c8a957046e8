"""A line on the map: which zones can walk to it, from which stop, and how far it takes them."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import Array
from ..cache import recent
from ..errors import InputError, listed
from ..study.schema import Stop
from .geography import Geography
from .zones import positions

_CORNERS = 16  # on a quarter of a circle
_SAME_AREA = float(np.sqrt(np.pi / (2 * _CORNERS * np.sin(np.pi / (2 * _CORNERS)))))
_RINGS = np.array([4, 2, 4, 2, 4, 1]) / 18  # Simpson's rule, from the stop outwards
_TOO_FAR = 500  # km from the region's middle
_SAMPLES = 300


@dataclass(frozen=True, eq=False)
class Route:
    points: Array  # the stops on the plane
    marks: Array  # each stop's km from the first
    # By zone:
    reach: Array  # the share of its area within the catchment of a stop
    stop: Array  # the one nearest to the middle of that part
    walk: Array  # the mean km from that part to a stop

    @property
    def length(self) -> float:
        return float(self.marks[-1])

    def between(self, origins: Array, destinations: Array) -> dict[str, Array]:
        """Direct trips only: both ends are in reach, and at different stops."""
        marks = self.marks[self.stop]
        km = np.abs(marks[origins] - marks[destinations])
        return {
            "km": km,
            "walk": self.walk[origins] + self.walk[destinations],
            "reach": self.reach[origins] * self.reach[destinations] * (km > 0),
        }


def points_of(geography: Geography, stops: tuple[Stop, ...]) -> Array:
    zones = [stop for stop in stops if isinstance(stop, str)]
    places = dict(zip(zones, positions(zones, geography.labels).tolist(), strict=True))
    points = []
    for stop in stops:
        if not isinstance(stop, str):
            point = geography.to_plane(np.array([stop]))[0]
            if not np.abs(point).max() < _TOO_FAR + np.nanmax(np.abs(geography.centres)):
                raise InputError(
                    f"the stop {list(stop)} is far from the region. Give longitude, then latitude."
                )
        elif places[stop] < 0 or np.isnan(point := geography.centres[places[stop]]).any():
            raise InputError(
                f"the stop '{stop}' is no zone on the map. Name one that is, such as "
                f"{listed(geography.labels[:2])}."
            )
        points.append(point)
    return np.array(points)


@recent
def route_through(geography: Geography, stops: tuple[Stop, ...], catchment: float) -> Route:
    geography.require_scale()
    points = points_of(geography, stops)
    marks = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
    if not marks[-1] > 0:
        raise InputError("the line's stops are all in one place. Add another stop.")

    def around(radius: float) -> shapely.Geometry:
        discs = shapely.buffer(shapely.points(points), radius * _SAME_AREA, quad_segs=_CORNERS)
        return shapely.union_all(discs)

    zones = np.flatnonzero(shapely.intersects(whole := around(catchment), geography.shapes))
    parts = shapely.intersection(geography.shapes[zones], whole)
    real = shapely.area(parts) > 1e-6 * geography.areas[zones]
    zones, parts = zones[real], parts[real]
    reach, walk, stop = np.zeros((3, len(geography.labels)))
    if zones.size:
        radii = catchment * np.arange(1, len(_RINGS) + 1) / len(_RINGS)
        areas = np.array([shapely.area(shapely.intersection(parts, around(r))) for r in radii])
        reach[zones] = np.minimum(areas[-1] / geography.areas[zones], 1)
        # The mean distance is r − ∫A(ρ)dρ ÷ A(r), where A(ρ) is the area within ρ of a stop.
        walk[zones] = catchment * (1 - _RINGS @ areas / areas[-1])
        stop[zones] = _nearest(shapely.get_coordinates(shapely.centroid(parts)), points)
    return Route(points, marks, reach, stop.astype(int), walk)


@recent
def stop_shares(geography: Geography, route: Route, catchment: float) -> Array:
    """(zones, stops): how much of each zone's served part is nearest to each stop."""
    turn = np.arange(_SAMPLES) + 0.5  # a sunflower's spiral covers a disc evenly
    disc = catchment * np.sqrt(turn / _SAMPLES) * np.exp(1j * np.pi * (3 - 5**0.5) * turn)
    places = (route.points[:, None] + np.column_stack([disc.real, disc.imag])).reshape(-1, 2)
    stops = np.arange(len(route.points)).repeat(_SAMPLES)
    own = _nearest(places, route.points) == stops
    found, zones = shapely.STRtree(geography.shapes).query(
        shapely.points(places[own]), "intersects"
    )
    shares = np.zeros((len(geography.labels), len(route.points)))
    shares[np.arange(len(shares)), route.stop] = 1e-6  # for a sliver that no sample hits
    np.add.at(shares, (zones, stops[own][found]), 1)
    return shares / shares.sum(axis=1, keepdims=True)


def _nearest(places: Array, points: Array) -> Array:
    """A tie goes to the stop furthest south-west, so that the order of stops decides nothing."""
    order = np.argsort(points @ [1, 0.37], kind="stable")
    gaps = np.linalg.norm(places[:, None] - points[order], axis=2)
    return order[np.argmax(gaps <= gaps.min(axis=1, keepdims=True) + 0.005, axis=1)]
