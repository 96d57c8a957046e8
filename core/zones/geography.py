"""Where the zones lie: their outlines and centres, in kilometres on a plane round the region."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError
from ..notes import Note, note
from ..study.schema import STRAIGHT_KM
from .matrices import Matrices

# For projected coordinates whose system is not known: kilometres in one unit.
PLAIN_UNITS = {"metres": 0.001, "feet": 0.0003048, "km": 1.0}
DEGREES = "EPSG:4326"
_WITHIN_A_ZONE = 0.52  # × √area: the mean distance between two points of a square
_Move = Callable[[Array], Array]  # of points, (n, 2)


@dataclass(frozen=True, eq=False)
class Geography:
    labels: Sequence[str]
    shapes: Array  # None where a zone's place is not known
    to_plane: _Move  # from the coordinates that stops are written in: degrees, where known
    from_plane: _Move
    measured: bool = True  # False where the coordinates' unit is not known, so km are not either
    joined_by: str = ""
    names: Sequence[str] = ()  # by zone, where the boundaries give any

    def name_of(self, place: int) -> str:
        return (self.names[place] if self.names else "") or f"zone {self.labels[place]}"

    def zone_called(self, text: str) -> str:
        """The id of the one zone with this name. Anything else is taken for an id."""
        found = [
            place for place, name in enumerate(self.names) if name.casefold() == text.casefold()
        ]
        return self.labels[found[0]] if len(found) == 1 and text not in self.labels else text

    def places_of(self, points: Array) -> list[int]:
        """The zone that each point is in, or else nearest to."""
        tree = shapely.STRtree(self.shapes)
        return tree.query_nearest(shapely.points(points), all_matches=False)[1].tolist()

    @property
    def lacking(self) -> list[Note]:
        lost = [
            self.labels[place] for place in np.flatnonzero(shapely.is_missing(self.shapes)).tolist()
        ]
        return [note("zones_off_map", zones=lost)] if lost else []

    @cached_property
    def centres(self) -> Array:
        points = shapely.centroid(self.shapes)
        return np.column_stack([shapely.get_x(points), shapely.get_y(points)])

    @cached_property
    def areas(self) -> Array:
        return shapely.area(self.shapes)

    def require_scale(self) -> None:
        if not self.measured:
            raise InputError(
                "the map's coordinates do not look like degrees, and their system is not stated. "
                'Set region.crs to "metres", "feet" or "km", or to a code, such as '
                f'"{DEGREES}" for degrees.'
            )

    def distances(self) -> Matrices:
        """Straight between centres."""

        def between(origins: Array, destinations: Array) -> Array:
            self.require_scale()
            x, y = self.centres.T
            km = np.hypot(x[origins] - x[destinations], y[origins] - y[destinations])
            inside = _WITHIN_A_ZONE * np.sqrt(self.areas)[origins]
            # A zone that rings another has the same centre, and 0 would read as no path.
            return np.where(origins == destinations, inside, np.maximum(km, 0.01))

        def read(_: str, dtype: type[np.floating]) -> Array:
            zones = np.arange(len(self.labels))
            rows = np.array_split(zones, -(-len(zones) // 200))
            return np.vstack([between(part[:, None], zones).astype(dtype) for part in rows])

        return Matrices("the map", list(self.labels), [STRAIGHT_KM], read, between=between)


def looks_like_degrees(shapes: Array) -> bool:
    """Whether coordinates with no stated system can be taken for longitude and latitude.

    A small grid in kilometres fits their range too. It shows itself by round numbers, or by
    having its corner or its middle at 0, 0, which on the globe is open sea.
    """
    bounds = shapely.total_bounds(shapes)
    if not _fits_the_globe(bounds):
        return False
    if not 1 <= (across := (bounds[2:] - bounds[:2]).max()) < 340:  # a town, or both sides of 180°
        return True
    from_zero = min(np.abs(bounds[:2]).max(), np.abs(bounds[:2] + bounds[2:]).max() / 2)
    return bool(from_zero > across / 10 and (shapely.get_coordinates(shapes) % 0.25).any())


def _fits_the_globe(bounds: Array) -> bool:
    return bool(np.abs(bounds[::2]).max() <= 360 and np.abs(bounds[1::2]).max() <= 90)


def geography_of(
    labels: Sequence[str], shapes: Array, crs: str | None, joined_by: str = ""
) -> Geography:
    """`shapes` holds each zone's outline or a collection of them, a point, or None."""
    bounds = shapely.total_bounds(shapes)
    crs = crs or (DEGREES if looks_like_degrees(shapes) else None)
    if crs is None or crs in PLAIN_UNITS:
        to_plane, from_plane = _scaled_round(bounds, PLAIN_UNITS.get(crs or ""))
    else:
        shapes = _in_degrees(shapes, crs)
        to_plane, from_plane = _plane_round(shapely.get_coordinates(shapes))
    shapes = _as_areas(shapely.transform(shapes, to_plane))
    return Geography(labels, shapes, to_plane, from_plane, bool(crs), joined_by)


def _in_degrees(shapes: Array, crs: str) -> Array:
    if crs != DEGREES:
        import pyproj

        try:
            move = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True).transform
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"The coordinate system '{crs[:60]}' is not known. Give a code such "
                'as "EPSG:27700", or "metres" or "feet".',
                hint="region.crs",
            ) from None
        shapes = shapely.transform(shapes, _of_points(move))
    if not _fits_the_globe(shapely.total_bounds(shapes)):
        raise InputError(
            f"The map's coordinates do not fit its coordinate system, '{crs[:60]}'. Export it again, "
            "or state its coordinate system.",
            hint="region.crs",
        )
    return shapes


def _scaled_round(bounds: Array, unit: float | None) -> tuple[_Move, _Move]:
    """With no unit the region is drawn 50 across, and nothing is measured on it."""
    middle = (bounds[:2] + bounds[2:]) / 2
    scale = unit or 50 / max(float((bounds[2:] - bounds[:2]).max()), 1)
    return lambda points: (points - middle) * scale, lambda points: points / scale + middle


def _plane_round(points: Array) -> tuple[_Move, _Move]:
    """Azimuthal equidistant: within 200 km of the middle, no distance is off by 0.02%."""
    import pyproj

    east, north = points.T
    # Counted from the first point, so that a region across 180° is not one round the world.
    east = east[0] + (east - east[0] + 180) % 360 - 180
    lon, lat = (round(float(axis.min() + axis.max()) / 2, 2) for axis in (east, north))
    plane = pyproj.Proj(f"+proj=aeqd +lon_0={lon} +lat_0={lat} +ellps=WGS84 +units=km")
    return _of_points(plane), _of_points(lambda x, y: plane(x, y, inverse=True))


def _of_points(move: Callable[[Any, Any], Any]) -> _Move:
    return lambda points: np.column_stack(move(*points.T.tolist()))


def _as_areas(shapes: Array) -> Array:
    """One valid outline for each zone. A point becomes a disc, halfway to the nearest zone."""
    shapes = shapes.copy()
    several = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for place in np.flatnonzero(several):
        whole = shapely.union_all(
            shapely.make_valid(shapely.get_parts(shapes[place]), method="structure")
        )
        shapes[place] = whole if whole.area else whole.centroid
    broken = ~shapely.is_missing(shapes) & ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    shapes[shapely.is_empty(shapes)] = None
    if (points := shapely.get_type_id(shapes) == shapely.GeometryType.POINT).any():
        found, gaps = shapely.STRtree(shapely.centroid(shapes)).query_nearest(
            shapes[points], exclusive=True, all_matches=False, return_distance=True
        )
        radii = np.full(points.sum(), 0.5)
        radii[found[0]] = gaps / 2
        shapes[points] = shapely.buffer(shapes[points], radii)
    return shapes
