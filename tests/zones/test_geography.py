import numpy as np
import pytest
from pytest import approx

from core import InputError, evaluate, load_study, save_study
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
