"""Protected routes, electric fleets, fare caps and parking charges, against hand arithmetic."""

import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.analysis.places import counts_both_directions
from core.report.describe import scenario_lines, short_title
from core.report.places import scenario_map
from core.storage.library import open_published
from core.study.validation import validated

from ..studies import ATTRIBUTES, MODES, TERMS, by_hand, study

CAR, BUS = -0.03 * 20 - 0.2 * 4, -0.3 - 0.03 * 35 - 0.2 * 2


def changed(mode, *changes, **keys):
    return Scenario(changes=[Change(mode=mode, **own) for own in changes], **keys)


def codes(outcome):
    return {own.code for own in outcome.remarks}


def test_protection_eases_a_ride_and_leaves_its_length():
    cycle = {"kind": "active", "attributes": {"time": 40}, "distance": "time / 4", "health": 2}
    town = study(modes=MODES | {"cycle": cycle})
    after = evaluate(town, changed("cycle", {"protected": 0.6}))
    was, now = (
        1000
        * by_hand({"car": CAR, "bus": BUS, "cycle": -0.03 * ride}, town.definition.modes)[0][
            "cycle"
        ]
        for ride in (40, 34)
    )
    assert after.trips["cycle"] == approx(now)
    assert after.bill.health == approx((now - was) * 10 * 2)
    assert {"protected_routes", "unpriced_works"} <= codes(after)
    paid = changed("cycle", {"protected": 0.6}, {"protected": 0.2}, capital_cost=1)
    assert evaluate(town, paid).trips == approx(after.trips)
    assert "unpriced_works" not in codes(evaluate(town, paid))


def with_buses(bus, **keys):
    modes = {"car": MODES["car"] | {"co2e": 0}, "bus": MODES["bus"] | bus}
    return study(modes=modes, distance=10, **keys)


@pytest.mark.parametrize("emits", [{"co2e": 90}, {"vehicle_km": 200, "vehicle_co2e": 1000}])
@pytest.mark.parametrize(
    ("own", "co2e", "cost", "code"),
    [
        ({}, 0.7, 0.95, "electric_assumed"),
        ({"electric_co2e": 0, "electric_cost": 1.2}, 0.5, 1.1, "electric_stated"),
    ],
)
def test_half_an_electric_fleet_changes_emissions_and_cost_and_no_trips(
    emits, own, co2e, cost, code
):
    town = with_buses({"operating_cost": 800} | emits | own)
    today, after = evaluate(town), evaluate(town, changed("bus", {"electric": 0.5}))
    assert after.trips == approx(today.trips)
    assert after.co2e_kg == approx(co2e * today.co2e_kg)
    assert after.bill.running == approx(800 * (cost - 1))
    assert {code, "unpriced_works"} <= codes(after)


def test_vehicles_added_for_growth_are_electric_too():
    town = with_buses(
        {"operating_cost": 800, "vehicle_km": 200, "vehicle_co2e": 1000},
        year=2025,
        horizons={2035: {"trips": 1.8}},
        appraisal={"when_full": "add_service"},
    )
    after = evaluate(town, changed("bus", {"electric": 1}), year=2035)
    assert after.co2e_kg == approx(200 * 1.8 / 1.2 * 0.4)
    assert after.bill.running == approx(800 * 1.8 / 1.2 * -0.1)


def test_an_unknown_running_cost_of_an_electric_fleet_is_marked_as_left_out():
    after = evaluate(with_buses({"co2e": 90}), changed("bus", {"electric": 1}))
    assert after.supply["bus"].cost_left_out


@pytest.fixture
def fares():
    costs = {"extra": {"kind": "cost"}, "toll": {"kind": "cost", "paid_to": "public"}}
    bus = MODES["bus"] | {"attributes": {"time": 35, "cost": "fare", "extra": 1, "toll": 0.5}}
    return study(
        "fare\n1\n5\n",
        attributes=ATTRIBUTES | costs,
        terms=TERMS | {"cost": {"value": "cost + extra + toll", "coefficient": -0.2}},
        modes=MODES | {"bus": bus},
    )


@pytest.mark.parametrize(
    ("changes", "paid"),
    [
        ([{"fare_cap": 3}], (2, 3)),
        ([{"fare_cap": 0}], (0, 0)),
        ([{"fare_cap": 3}, {"fare_cap": 4}], (2, 3)),
        ([{"fare_cap": 3}, {"attribute": "cost", "multiply": 1.5}], (2.5, 3)),
        ([{"fare_cap": 1.5, "where": "fare < 2"}], (1.5, 6)),
    ],
)
def test_a_cap_holds_the_whole_fare_in_each_market(fares, changes, paid):
    riders = [
        1000 * by_hand({"car": CAR, "bus": -1.35 - 0.2 * (fare + 0.5)}, MODES)[0]["bus"]
        for fare in paid
    ]
    after = evaluate(fares, changed("bus", *changes))
    assert after.trips["bus"] == approx(sum(riders))
    assert after.revenue == approx(riders[0] * paid[0] + riders[1] * paid[1])
    assert "cap_on_one_trip" in codes(after)


def region(back, **keys):
    return study(
        files={"od.csv": f"origin,destination,n\na,b,100\nb,a,{back}\n".encode()},
        region={"matrices": ["od.csv"]},
        trips="n",
        modes=MODES | {"car": MODES["car"] | {"kind": "private", "occupancy": 1.25}},
        **keys,
    )


def test_a_stay_is_paid_once_by_a_vehicle_that_comes_and_goes():
    stays = 100 * by_hand({"car": CAR - 0.2 * 10 / 2 / 1.25, "bus": BUS}, MODES)[0]["car"] / 1.25
    there, back = {"parking": 10, "destinations": ["b"]}, {"parking": 10, "origins": ["b"]}
    both = evaluate(region(100), changed("car", there, back))
    assert both.bill.charges == approx(10 * stays, rel=1e-5)
    assert "parking_shared" in codes(both)
    one = evaluate(region(0), changed("car", there))
    assert one.bill.charges == approx(5 * stays, rel=1e-5)
    assert "parking_one_way" in codes(one)


def test_a_region_counts_both_directions_when_its_trips_come_back():
    assert counts_both_directions(region(95))
    assert not counts_both_directions(region(40))


def test_what_the_study_says_of_the_trips_back_comes_before_a_guess():
    assert counts_both_directions(each_way := region(40, each_way=True))
    assert not counts_both_directions(region(95, from_home=True))
    there = changed("car", {"parking": 10, "destinations": ["b"]})
    assert "parking_half_missed" in codes(evaluate(each_way, there))


def test_a_parking_charge_on_both_legs_reads_as_one():
    there = {"parking": 10, "destinations": ["b"]}
    both = changed("car", there, {"parking": 10, "origins": ["b"], "destinations": ["a"]})
    definition = region(40).definition
    (line,) = scenario_lines(definition, both)
    assert line.endswith("a stay in zone b") and short_title(definition, both) == line


@pytest.mark.parametrize(
    "keys", [{"protected": 60}, {"electric": -0.1}, {"fare_cap": -1}, {"parking": -1}]
)
def test_a_bad_value_is_refused_with_its_key(keys):
    with pytest.raises(InputError, match=f"{next(iter(keys))}: cannot be .* Give"):
        validated(Change, {"mode": "bus"} | keys)


def test_grams_in_place_of_a_factor_and_a_fleet_in_one_place_are_refused(fares):
    with pytest.raises(InputError, match="electric_co2e: cannot be 400"):
        with_buses({"electric_co2e": 400})
    with pytest.raises(InputError, match="electric: .* whole fleet"):
        evaluate(fares, changed("bus", {"electric": 1, "where": "fare > 2"}))


def test_the_map_outlines_where_parking_is_paid_and_not_where_its_drivers_go():
    city = open_published("san_francisco")
    first, *rest = city.markets.zones.labels
    there = {"parking": 4, "destinations": [first]}
    back = {"parking": 4, "origins": [first], "destinations": rest}
    assert scenario_map(city, changed("car", there, back), "car").marked == [0]
