"""Reading zone boundaries: GeoJSON, a shapefile or a GeoPackage."""

import io
import json
import sqlite3
import struct
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from .. import limits
from ..errors import InputError
from ..tables.table import as_label
from ..zones.layers import Layer
from .dbf import shapefile_encoding
from .packed import content
from .text import decode

_Features = Iterable[tuple[Any, Mapping[str, Any]]]  # a geometry and its properties
_DAMAGED = (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError, EOFError)
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def read_layers(file: str, files: Mapping[str, Path | bytes]) -> list[Layer]:
    """A GeoPackage may hold several. A shapefile's other parts are looked for among `files`."""
    data = content(files[file])
    limits.check_bytes(file, len(data), limits.BOUNDARY_BYTES)

    def part(ending: str) -> bytes | None:
        wanted = str(PurePosixPath(file).with_suffix(ending)).lower()
        return next((content(files[name]) for name in files if name.lower() == wanted), None)

    try:
        with warnings.catch_warnings(action="ignore"):
            if data.startswith(b"SQLite format 3"):
                layers = _geopackage(data, file)
            elif file.lower().endswith(".shp"):
                layers = [_shapefile(data, file, part)]
            else:
                layers = [_geojson(data, file)]
    except InputError:
        raise
    except (*_DAMAGED, struct.error, sqlite3.Error, shapely.errors.ShapelyError):
        layers = []
    if not (layers := [layer for layer in layers if len(layer.shapes)]):
        raise InputError(
            f"{file} is not a GeoJSON collection of polygons, a shapefile or a GeoPackage. Export "
            "the zones again."
        )
    return layers


def _layer(file: str, features: _Features, crs: str | None) -> Layer:
    kept = []
    for geometry, properties in features:
        if geometry is not None and geometry.geom_type == "GeometryCollection":
            geometry = shapely.union_all([part for part in geometry.geoms if part.area])
        if geometry is not None and geometry.geom_type in ("Polygon", "MultiPolygon", "Point"):
            kept += [(geometry, properties)] * (not geometry.is_empty)
        if len(kept) > limits.OUTLINES:
            limits.check_count(file, len(kept), limits.OUTLINES, "outlines or more")
    shapes = shapely.force_2d(np.array([geometry for geometry, _ in kept], object))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise ValueError(file)
    columns = {
        key: ["" if own.get(key) is None else as_label(own[key]) for _, own in kept]
        for key in dict.fromkeys(key for _, own in kept[:100] for key in own)
    }
    return Layer(file, shapes, columns, crs)


def _geojson(data: bytes, file: str) -> Layer:
    raw = json.loads(decode(data, file)[0])
    features = (
        (shape(f["geometry"]), {"(id)": f.get("id")} | (f.get("properties") or {}))
        for f in raw["features"]
        if f.get("geometry")
    )
    stated = ((raw.get("crs") or {}).get("properties") or {}).get("name")
    # Programs leave the default in place when they write projected coordinates.
    return _layer(file, features, None if not stated or "CRS84" in stated else str(stated))


def _shapefile(data: bytes, file: str, part: Callable[[str], bytes | None]) -> Layer:
    import shapefile

    if (table := part(".dbf")) is None:
        raise InputError(f"{file} keeps its zone ids in a .dbf file of the same name. Add it too.")
    encoding = shapefile_encoding(table, part(".cpg"))
    try:
        reader = shapefile.Reader(
            shp=io.BytesIO(data), dbf=io.BytesIO(table), encoding=encoding, encodingErrors="replace"
        )
        outlines = list(reader.iterShapes())
        records = (reader.record(place) for place in range(len(outlines)))  # None if deleted
        features = [
            (shape(outline), record.as_dict())
            for outline, record in zip(outlines, records, strict=True)
            if record is not None and outline.points
        ]
    except (shapefile.ShapefileException, shapefile.GeoJSON_Error):
        raise ValueError(file) from None
    projection = part(".prj")
    return _layer(file, features, projection.decode("latin-1").strip() if projection else None)


def _geopackage(data: bytes, file: str) -> list[Layer]:
    layers = []
    with closing(sqlite3.connect(":memory:")) as store:
        # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
        store.deserialize(data[:18] + b"\x01\x01" + data[20:])
        store.row_factory = sqlite3.Row
        # A view or a computed column is a program, which could run for ever.
        steps = iter(range(2_000))
        store.set_progress_handler(lambda: next(steps, None) is None, 100_000)
        found = store.execute(
            "select table_name, column_name, definition from gpkg_geometry_columns "
            "left join gpkg_spatial_ref_sys using (srs_id) limit 50"
        )
        for table, column, crs in found.fetchall():
            rows = map(dict, store.execute(f"""select * from "{table.replace('"', '""')}" """))
            features = ((_packed_geometry(row.pop(column)), row) for row in rows)
            layers.append(_layer(file, features, None if crs in (None, "undefined") else crs))
    return layers


def _packed_geometry(blob: bytes | None) -> Any:
    """Well-known binary, after a header whose flags give its length."""
    return shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]) if blob else None
