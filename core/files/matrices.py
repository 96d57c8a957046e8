"""Reading matrices and zone boundaries."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..tables.table import as_label
from ..zones.matrices import Matrices, matrices_in
from ..zones.zones import Boundaries, positions
from .packed import content, first_bytes
from .reader import TABLE_ENDINGS, read_table
from .text import decode
from .workbooks import SeveralSheets

# Endings that only a matrix has: OMX, Visum's, and Emme's batch files.
MATRIX_ENDINGS = ["omx", "mtx", "fma", "311", "in"]
# What a drop zone accepts, besides a saved study.
READABLE_ENDINGS = [*TABLE_ENDINGS, *MATRIX_ENDINGS, "geojson", "json"]


def read_matrices(
    source: Path | bytes,
    file: str,
    zones: Sequence[str] | None = None,
    *,
    name: str | None = None,
    lookup: str | None = None,
    origin: str | None = None,
    destination: str | None = None,
    **reading: Any,
) -> list[Matrices]:
    """A file's matrices. A workbook may hold a square table on each sheet."""
    if first_bytes(source).startswith(b"\x89HDF"):
        from .omx import read_omx

        return [read_omx(source, file, zones, lookup)]
    data = content(source)
    try:
        return [matrices_in(read_table(data, file, **reading), name, origin, destination)]
    except SeveralSheets as several:
        reading.pop("sheet", None)
        tables = {sheet: read_table(data, file, sheet=sheet, **reading) for sheet in several.sheets}
        return [matrices_in(table, sheet, origin, destination) for sheet, table in tables.items()]


def read_boundaries(source: Path | bytes, file: str, zones: Sequence[str]) -> Boundaries:
    """From GeoJSON, by whichever property names the most zones."""
    try:
        features = [
            f for f in json.loads(decode(content(source), file)[0])["features"] if f.get("geometry")
        ]
        properties = [{"(id)": f.get("id")} | (f.get("properties") or {}) for f in features]
        options = (
            [as_label(p.get(key, "")) for p in properties] for key in (properties or [{}])[0]
        )
        places = max(
            (positions(labels, zones) for labels in options),
            key=lambda found: len(set(found) - {-1}),
            default=np.empty(0, int),
        )
        boundaries: Boundaries = {}
        for feature, place in zip(features, places.tolist(), strict=True):
            if place >= 0 and (rings := _rings(feature["geometry"])):
                boundaries.setdefault(zones[place], []).extend(rings)
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError):
        raise InputError(
            f"{file} is not a GeoJSON collection of polygons. Export the zones as GeoJSON again."
        ) from None
    if not boundaries:
        raise InputError(
            f"{file} has no polygon whose properties hold a zone id, such as {zones[0]}. Add that property."
        )
    return boundaries


def _rings(geometry: dict[str, Any]) -> list[Array]:
    polygons: dict[str, Any] = {
        "Polygon": [geometry.get("coordinates")],
        "MultiPolygon": geometry.get("coordinates"),
    }
    rings = []
    for polygon in polygons.get(geometry["type"]) or ():
        for place, points in enumerate(polygon):
            ring = np.array([point[:2] for point in points], float)
            x, y = (ring - ring[0]).T
            anticlockwise = np.dot(x[:-1], y[1:]) > np.dot(x[1:], y[:-1])
            rings.append(ring if anticlockwise == (place == 0) else ring[::-1])
    return rings
