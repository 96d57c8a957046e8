import json

import numpy as np
import pytest
import shapely
from pytest import approx

from core import InputError, evaluate, load_study, save_study
from core.formats.boundaries import read_layers
from core.notes import note
from core.report.maps import outlines_of, zone_map
from core.words import count_change
from tests.zones.grids import CRS, ZONES, geojson, geopackage, shapefiles, town

FORMATS = {
    "degrees": geojson,
    "projected": lambda: geojson(False, CRS),
    "shapefile": shapefiles,
    "geopackage": geopackage,
}


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_distances_and_survives_saving(form, tmp_path):
    save_study(town(FORMATS[form]()), tmp_path / "town.zip")
    km = load_study(tmp_path / "town.zip").markets.network.matrix("straight_km")
    assert km[0] == approx([0.52, 1, 2, 3, 1, 2**0.5, 5**0.5, 10**0.5], rel=1e-4)


def test_coordinates_of_an_unknown_unit_draw_a_map_and_measure_nothing():
    unknown = town(geojson(False))
    assert all(outlines_of(unknown.markets.geography).paths)
    with pytest.raises(InputError, match="Set region.crs"):
        unknown.markets.network.matrix("straight_km")
    feet = town(geojson(False), {"crs": "feet"})
    assert feet.markets.network.matrix("straight_km")[0, 1] == approx(0.3048)


def outlines(boxes, zones=ZONES):
    features = [
        {"type": "Feature", "properties": {"TAZ": zone}, "geometry": box.__geo_interface__}
        for zone, box in zip(zones, boxes, strict=True)
    ]
    return {"zones.geojson": json.dumps({"features": features}).encode()}


def row_of_squares(west, south, side):
    return [
        shapely.box(west + n * side, south, west + (n + 1) * side, south + side) for n in range(8)
    ]


@pytest.mark.parametrize(("west", "south", "side"), [(0, 0, 1.3), (-5.1, -0.6, 1.3), (20, 30, 2)])
def test_a_small_grid_is_not_taken_for_degrees(west, south, side):
    grid = outlines(row_of_squares(west, south, side))
    assert not town(grid).markets.geography.measured
    assert town(grid, {"crs": "km"}).markets.network.matrix("straight_km")[0, 1] == approx(side)


def test_a_country_in_degrees_is_measured():
    assert town(outlines(row_of_squares(2.7, 4.2, 1.3))).markets.geography.measured


def test_zones_across_180_degrees_lie_side_by_side():
    def wrapped(points):
        return np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])

    def km(west):
        boxes = shapely.transform(row_of_squares(west, -16.8, 0.01), wrapped)
        twice = outlines([*boxes, boxes[3]], [*ZONES, ZONES[3]])  # the one that 180° runs through
        return town(twice).markets.network.matrix("straight_km")

    assert km(179.965) == approx(km(99.965), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "encoding", "cpg", "language"),
    [
        ("Łódź", "utf-8", b"65001", 0xC8),
        ("Łódź", "utf-8", b"\xef\xbb\xbfUTF-8\r\n", 0),
        ("Łódź", "iso8859-2", b"88592", 0),
        ("Київ", "cp1251", b"ANSI 1251", 0),
        ("Омск", "cp866", b"OEM 866", 0),
        ("Łódź", "cp1250", None, 0xC8),
        ("Łódź", "cp1250", b"System", 0xC8),
        ("São João", "cp1252", None, 0x57),
        ("São João", "utf-8", None, 0x57),
    ],
)
def test_a_shapefiles_names_keep_their_letters(name, encoding, cpg, language):
    files = shapefiles(name, encoding) | ({"zones.cpg": cpg} if cpg else {})
    table = files["zones.dbf"]
    files["zones.dbf"] = table[:29] + bytes([language]) + table[30:]
    assert read_layers("zones.shp", files)[0].properties["NAME"][0] == name


def test_a_row_number_does_not_beat_the_zone_id():
    both = geojson(properties=lambda n: {"OBJECTID": ZONES[-1 - n], "TAZ": ZONES[n]})
    assert town(both).markets.geography.joined_by == "TAZ"
    assert town(both, {"boundaries_id": "OBJECTID"}).markets.geography.joined_by == "OBJECTID"


def test_districts_do_not_paint_the_map():
    study = town(geojson(properties=lambda n: {"DISTRICT": ZONES[n // 4], "NAME": f"Z{n}"}))
    assert study.markets.geography is None
    assert "map_not_joined" in [own.code for own in evaluate(study).remarks]


def test_a_zone_without_an_outline_is_named():
    study = town(geojson(properties=lambda n: {"TAZ": ZONES[n] if n else "999"}))
    assert note("zones_off_map", zones=["101"]) in evaluate(study).remarks


@pytest.mark.parametrize("form", ["degrees", "shapefile", "geopackage"])
def test_a_damaged_file_is_refused_by_name(form):
    files = FORMATS[form]()
    name = next(iter(files))
    with pytest.raises(InputError, match=name):
        town(files | {name: files[name][:150]})


def test_a_change_has_the_same_scale_on_both_sides_of_zero():
    values = np.array([-100, -40, -5, 0, 5, 40, 100, np.nan])
    shown = zone_map(town().markets.geography, values, "Change", count_change, True)
    assert [shown.legend[place][0] for place in shown.classes[1:6]] == [
        "−85 to −31",
        "−31 to 0",
        "No change",
        "0 to +31",
        "+31 to +85",
    ]
