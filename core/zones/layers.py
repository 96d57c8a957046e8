"""A file of outlines, and the join that says which zone each one is."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError, listed, suggestion
from ..notes import Note, note
from ..tables.table import slug
from .geography import DEGREES, Geography, geography_of, looks_like_degrees
from .zones import Zones, is_headed_zone, positions

_ROW_NUMBERS = r"(ogc_)?fid|object_?id(_\d)?|oid|gid|id|cat|index|row(_?(id|number))?|no"


@dataclass(frozen=True, eq=False)
class Layer:
    file: str
    shapes: Array
    properties: Mapping[str, list[str]]
    crs: str | None

    @property
    def placed(self) -> bool:
        """Whether its coordinates can be turned into kilometres."""
        return bool(self.crs) or looks_like_degrees(self.shapes)


@dataclass(frozen=True, eq=False)
class Join:
    layer: Layer
    heading: str
    places: Array  # each outline's zone, or −1

    @property
    def zones(self) -> int:
        return len(np.unique(self.places[self.places >= 0]))

    @property
    def words(self) -> str:
        return f"{self.heading} ({listed(self.layer.properties[self.heading], 3)})"


def joins(layers: Sequence[Layer], zones: Zones) -> list[Join]:
    """Every property that names a zone, those that name the most first."""
    found = (
        Join(layer, heading, positions(labels, zones.labels))
        for layer in layers
        for heading, labels in layer.properties.items()
    )
    return sorted((join for join in found if join.zones), key=lambda join: -join.zones)


def likeliest(found: Sequence[Join], zones: Zones) -> list[Join]:
    """One join, or several that paint the map differently, or none that is credible.

    A row number overlaps most numberings, and a district's number names a few zones many times.
    """
    fit = [j for j in found if 2 * j.zones >= min(len(zones), len(j.places))]
    close = [join for join in fit if join.zones >= 0.7 * fit[0].zones]
    for telling in (
        lambda heading: slug(heading) == slug(zones.heading or "") and slug(heading) != "id",
        is_headed_zone,
        lambda heading: not re.fullmatch(_ROW_NUMBERS, slug(heading)),
    ):
        close = [join for join in close if telling(join.heading)] or close
    distinct = {join.places.tobytes(): join for join in reversed(close)}
    return [join for join in close if join in distinct.values()]


def join_for(
    layers: Sequence[Layer], zones: Zones, heading: str | None
) -> tuple[Join | None, list[Note]]:
    """The stated join or the likeliest, and any doubt about it."""
    found, file = joins(layers, zones), layers[0].file
    if not found:
        raise InputError(
            f"{file} has no polygon whose properties hold a zone id, such as {zones.labels[0]}. "
            "Add that property."
        )
    if heading is not None:
        if stated := next((join for join in found if join.heading == heading), None):
            return stated, []
        hint = suggestion(heading, (join.heading for join in found))
        raise InputError(f"'{heading}' names no zone in {file}. {hint}", at="region.boundaries_id")
    if not (best := likeliest(found, zones)):
        return None, [note("map_not_joined", file=file)]
    if rivals := [join.heading for join in best[1:]]:
        return best[0], [note("map_join_in_doubt", heading=best[0].heading, rivals=rivals)]
    return best[0], []


def placed(
    zones: Zones, join: Join | None, coordinates: Sequence[str] | None, crs: str | None
) -> Geography | None:
    """From outlines, or else from two columns of the zone table."""
    shapes = np.full(len(zones), None, object)
    if join is not None:
        order = np.argsort(join.places, kind="stable")
        places, starts = np.unique(join.places[order], return_index=True)
        for place, parts in zip(
            places, np.split(join.layer.shapes[order], starts[1:]), strict=True
        ):
            if place >= 0:
                shapes[place] = parts[0] if len(parts) == 1 else shapely.geometrycollections(parts)
        found = geography_of(zones.labels, shapes, crs or join.layer.crs, join.heading)
        return replace(found, names=_names(join, len(zones)))
    if not coordinates:
        return None
    points = np.column_stack([zones.numbers(heading) for heading in coordinates])
    known = np.isfinite(points).all(axis=1) & points.any(axis=1)  # 0, 0 stands for a blank
    if not known.any():
        raise InputError(
            f"{listed(coordinates)} are blank. Fill them.", at="region.zones.coordinates"
        )
    shapes[known] = shapely.points(points[known])
    headed = any(word.startswith("lat") for word in slug(coordinates[1]).split("_"))
    if not crs and headed and np.abs(points[known, 1]).max() <= 90:
        crs = DEGREES
    return geography_of(zones.labels, shapes, crs)


def _names(join: Join, count: int) -> list[str]:
    """From the property that reads most like place names: words, and seldom the same twice."""

    def distinct_words(heading: str) -> int:
        return len(
            {x for x in join.layer.properties[heading] if re.match(r"[^\W\d_]{3}\D*\d{0,3}$", x)}
        )

    heading = max(join.layer.properties, key=lambda h: (distinct_words(h), "name" in h.lower()))
    if 2 * distinct_words(heading) <= len(join.places):
        return []
    by_place = dict(zip(join.places.tolist(), join.layer.properties[heading], strict=True))
    return [by_place.get(place, "")[:60] for place in range(count)]
