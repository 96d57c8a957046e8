"""A made-up town of square zones, 1 km a side, with its boundaries in each format."""

import io
import json
import sqlite3
import struct

import pyproj
import shapefile
import shapely
import tomli_w

from core.storage.study_file import open_upload

# UTM's scale is exactly 1 about 180 km from its meridian, so these squares are true kilometres.
CRS, EAST, NORTH = "EPSG:32632", 680_000, 5_300_000
ACROSS, DOWN = 4, 2
ZONES = [str(101 + n) for n in range(ACROSS * DOWN)]


def squares(degrees=False):
    corners = [
        (EAST + 1000 * (n % ACROSS), NORTH + 1000 * (n // ACROSS)) for n in range(len(ZONES))
    ]
    boxes = [shapely.box(x, y, x + 1000, y + 1000) for x, y in corners]
    move = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform
    return shapely.transform(boxes, move, interleaved=False) if degrees else boxes


def geojson(degrees=True, crs=None, properties=lambda n: {"TAZ": ZONES[n]}):
    features = [
        {"type": "Feature", "properties": properties(n), "geometry": box.__geo_interface__}
        for n, box in enumerate(squares(degrees))
    ]
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    raw = {"type": "FeatureCollection", "features": features} | stated
    return {"zones.geojson": json.dumps(raw).encode()}


def shapefiles(name="", encoding="utf-8"):
    shp, shx, dbf = io.BytesIO(), io.BytesIO(), io.BytesIO()
    with shapefile.Writer(shp=shp, shx=shx, dbf=dbf, encoding=encoding) as writer:
        writer.field("TAZ", "N", 10, 0)
        writer.field("NAME", "C", 30)
        for zone, box in zip(ZONES, squares(), strict=True):
            writer.shape(box)
            writer.record(int(zone), name)
    prj = pyproj.CRS(CRS).to_wkt("WKT1_ESRI").encode()
    parts = {"shp": shp.getvalue(), "dbf": dbf.getvalue(), "shx": shx.getvalue(), "prj": prj}
    return {f"zones.{ending}": data for ending, data in parts.items()}


def geopackage():
    store = sqlite3.connect(":memory:")
    store.executescript(
        "create table gpkg_spatial_ref_sys (srs_id, definition);"
        "create table gpkg_geometry_columns (table_name, column_name, srs_id);"
        "insert into gpkg_geometry_columns values ('areas', 'geom', 32632);"
        "create table areas (fid integer primary key, geom, TAZ);"
    )
    store.execute("insert into gpkg_spatial_ref_sys values (32632, ?)", [pyproj.CRS(CRS).to_wkt()])
    for zone, box in zip(ZONES, squares(), strict=True):
        header = b"GP\0\3" + struct.pack("<i4d", 32632, *box.bounds)
        store.execute("insert into areas (geom, TAZ) values (?, ?)", [header + box.wkb, zone])
    data = store.serialize()
    store.close()
    return {"zones.gpkg": data}


def pairs(headings, cells):
    rows = (f"{i},{j},{cells(i, j)}" for i in ZONES for j in ZONES)
    return "\n".join([f"origin,destination,{headings}", *rows]).encode()


def town(boundaries=None, region=None, **keys):
    """100 trips in each pair. The car's utility is −1, and the bus's −2."""
    boundaries = boundaries or geojson()
    kinds = {"ride": "in_vehicle_time", "walk": "out_of_vehicle_time", "wait": "waiting_time"}
    weights = {"ride": -0.05, "walk": -0.1, "wait": -0.1, "cost": -0.5}
    raw = {
        "format": 1,
        "period": "a day",
        "trips": "trips",
        "region": {"matrices": ["od.csv"], "boundaries": next(iter(boundaries))} | (region or {}),
        "attributes": {key: {"kind": kind} for key, kind in (kinds | {"cost": "cost"}).items()},
        "terms": {key: {"value": key, "coefficient": c} for key, c in weights.items()},
        "modes": {
            "car": {"kind": "private", "attributes": {"ride": "minutes"}},
            "bus": {"operator": "Buses", "attributes": {"ride": "minutes", "wait": 5, "cost": 1}},
        },
    } | keys
    files = {
        "study.toml": tomli_w.dumps(raw).encode(),
        "od.csv": pairs("trips,minutes", lambda *_: "100,20"),
    }
    return open_upload(files | boundaries)
