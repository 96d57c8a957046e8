from math import exp, pi

import numpy as np
import pytest
from pytest import approx

from benchmarks.rig import link_text
from core import Change, InputError, NewMode, Scenario, evaluate, save_study
from core.analysis.lines import line_loads
from core.analysis.uncertainty import intervals
from core.hosting import BUNDLED
from core.report.brief import brief
from core.report.new_modes import new_mode_lines
from core.storage.library import open_published
from core.storage.links import read_link
from tests.zones.grids import CRS, geojson, town

LINE = {"speed": 20, "headway": 6, "fare": 2, "catchment": 0.45, "hours": 10, "cost_a_km": 5}


def tram(stops=("101", "102", "104"), line=None, **keys):
    drawn = LINE | {"stops": stops} | (line or {})
    return Scenario(new_modes={"tram": NewMode(like="bus", line=drawn, **keys)})


def riders(km):
    """Each stop's disc lies inside its zone, and the mean walk in a disc is 2/3 of its radius."""
    walk = 2 * 0.3 / 4 * 60
    own = exp(-0.05 * km / 20 * 60 - 0.1 * walk - 0.1 * 3 - 0.5 * 2)
    return 100 * (pi * 0.45**2) ** 2 * own / (own + exp(-1) + exp(-2))


def test_a_line_on_a_grid_matches_the_calculation_by_hand():
    study, (one, two, three) = town(), map(riders, (1, 2, 3))
    outcome, loads = evaluate(study, tram()), line_loads(study, tram(), "tram")
    assert outcome.trips["tram"] == approx(2 * (one + two + three), rel=1e-3)
    assert loads.boardings == approx([one + three, one + two, two + three], rel=1e-3)
    assert loads.sections[0] == approx([one + three, two + three], rel=1e-3)
    assert loads.in_reach == approx(6 * 100 * (pi * 0.45**2) ** 2 / 6400, rel=1e-3)
    # 6 km at 20 km/h is 18 minutes, and 19.8 with the layover; 100 round trips in 10 hours.
    assert (loads.fleet.vehicles, loads.fleet.vehicle_km) == (4, approx(600, rel=1e-4))
    assert outcome.supply["tram"].operating_cost == approx(3000, rel=1e-4)
    assert outcome.revenue_by_mode["tram"] == approx(2 * outcome.trips["tram"])
    assert outcome.total_trips == approx(6400)


def test_neither_the_order_of_stops_nor_the_projection_shows():
    # Zone 102 is as near to one stop as to the next.
    stops, wide = ("101", "103", "108"), {"catchment": 0.9}
    first = town()
    expected = evaluate(first, tram(stops, wide)).trips
    assert evaluate(first, tram(stops[::-1], wide)).trips == approx(expected)
    assert evaluate(town(geojson(False, CRS)), tram(stops, wide)).trips == approx(expected)
    forth, back = (line_loads(first, tram(way, wide), "tram") for way in (stops, stops[::-1]))
    assert back.boardings[::-1] == approx(forth.boardings)


def test_a_stop_may_be_a_point_or_a_zone():
    study = town()
    where = study.markets.geography
    points = where.from_plane(where.centres[[0, 1, 3]]).tolist()
    assert evaluate(study, tram(points)).trips == approx(evaluate(study, tram()).trips)


def test_two_lines_and_a_stated_reach_keep_every_trip():
    modes = tram(reach=0.5).new_modes | {"other": tram(("101", "105", "104")).new_modes["tram"]}
    outcome = evaluate(town(), Scenario(new_modes=modes))
    assert outcome.total_trips == approx(6400)
    assert 0 < outcome.trips["tram"] < evaluate(town(), tram()).trips["tram"] / 2


def test_a_lines_hourly_cost_is_for_each_vehicle_in_each_hour():
    hourly = tram(line={"cost_a_km": None, "cost_an_hour": 70})
    assert evaluate(town(), hourly).supply["tram"].operating_cost == approx(4 * 10 * 70)


def test_more_service_on_a_line_costs_more_and_an_unknown_cost_is_not_zero():
    doubled = tram().but(changes=(Change(mode="tram", frequency=2),))
    assert evaluate(town(), doubled).supply["tram"].operating_cost == approx(6000, rel=1e-4)
    assert evaluate(town(), tram(line={"hours": None})).bill.uncosted == ("tram",)


@pytest.mark.parametrize(
    ("stops", "words"),
    [
        (("101", "999"), "'999' is no zone"),
        (("101", "101"), "all in one place"),
        (("101", (47.8, 11.4)), "longitude, then latitude"),
    ],
)
def test_bad_stops_are_named(stops, words):
    with pytest.raises(InputError, match=words):
        evaluate(town(), tram(stops))


def test_a_corridor_has_no_line():
    with pytest.raises(InputError, match="only a study with a region"):
        evaluate(open_published("city_corridor"), tram())


def test_the_bundled_line_reaches_the_link_the_brief_and_the_command(cli, tmp_path):
    city = open_published("san_francisco")
    line = city.scenario("market_street_tram")
    assert read_link(link_text(city, line, {}, BUNDLED)).scenario.same_as(line)
    assert "with 6 stops" in new_mode_lines(city, line)[0]
    assert brief(city, "market_street_tram").count('class="ms-stop"') == 6
    assert intervals(city, [line], draws=8)[0].draws == 8
    save_study(city, tmp_path / "sf.zip")
    found = cli("run", tmp_path / "sf.zip", "--scenario", "market_street_tram", "--json")[1]
    assert sum(found["lines"]["tram"]["boardings"]) == approx(found["modes"]["tram"]["trips"])


def test_two_stops_in_one_zone_share_its_riders():
    study = town()
    where = study.markets.geography
    points = [where.centres[0] - [0.25, 0], where.centres[0] + [0.25, 0], where.centres[3]]
    line = tram(where.from_plane(np.array(points)).tolist(), {"catchment": 0.2})
    riders_of = evaluate(study, line).trips["tram"]
    assert line_loads(study, line, "tram").boardings == approx(
        riders_of * np.array([0.25, 0.25, 0.5])
    )


def test_zones_go_by_the_names_in_the_boundaries():
    names = ["Dock", "Mill", "Old Town", "Park", "Hill", "Ford", "Moor", "Mill"]
    study = town(geojson(properties=lambda n: {"TAZ": 101 + n, "city": "Avon", "NAZWA": names[n]}))
    where = study.markets.geography
    assert [where.zone_called(x) for x in ("old town", "Mill", "104")] == ["103", "Mill", "104"]
    assert line_loads(study, tram(), "tram").places == ["Dock", "Mill", "Park"]
    assert line_loads(town(), tram(), "tram").places[0] == "zone 101"
