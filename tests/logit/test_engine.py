import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import Change, InputError, NewMode, Scenario, evaluate
from core.logit.kernel import Branch, logit_shares
from core.storage.library import open_published
from tests.studies import ATTRIBUTES, MODES, TERMS, by_hand, study

from .remarks import remarks

BUS = 1 / (1 + math.exp(-1.4 + 1.75))
WIDE = {
    "car": {"attributes": {"time": "car_min", "cost": 4}, "available": "cars > 0"},
    "bus": {
        "attributes": {"time": "bus_min", "cost": 2},
        "available": "bus_min > 0",
        "operator": "Buses",
    },
}
LONG = {
    "markets": {"id": "id", "mode": "mode"},
    "attributes": {
        "time": {"kind": "in_vehicle_time", "value": "minutes"},
        "cost": {"kind": "cost", "value": "price"},
    },
    "modes": {"car": {}, "bus": {"operator": "Buses"}},
}


def changed(mode="bus", attribute="cost", **how):
    return Scenario(changes=[Change(mode=mode, attribute=attribute, **how)])


@given(
    st.dictionaries(st.sampled_from("abcde"), st.floats(-8, 8), min_size=1),
    st.lists(st.floats(0.1, 1), min_size=3, max_size=3),
    st.permutations("abcde"),
)
def test_any_tree_matches_the_formula_in_any_order_of_modes(utilities, scales, order):
    modes = {
        key: {"constant": utilities.get(key, 0), "available": int(key in utilities)}
        for key in order
    }
    members = {"outer": ["inner", "c"], "inner": ["a", "b"], "other": ["d"]}
    nests = {
        key: {"members": members[key], "coefficient": scale}
        for key, scale in zip(members, scales, strict=True)
    }
    shares, _ = by_hand(
        utilities, [(scales[0], [(scales[1], ["a", "b"]), "c"]), (scales[2], ["d"]), "e"]
    )
    assert evaluate(study(modes=modes, nests=nests)).shares == approx(
        {k: shares.get(k, 0) for k in order}
    )


@given(
    st.lists(st.floats(-1000, 1000) | st.just(-math.inf), min_size=4, max_size=4),
    st.sampled_from([1e-300, 1e-12, 1e-3, 1, 3]),
    st.sampled_from([np.float32, np.float64]),
)
def test_extreme_utilities_give_finite_shares_that_sum_to_one(utilities, scale, dtype):
    tree = Branch("", 1, (0, Branch("nest", scale, (1, Branch("deep", scale, (2, 3))))))
    shares, logsum = logit_shares(np.array(utilities, dtype)[:, None], tree)
    assert shares.dtype == dtype
    assert shares.sum() == approx(float(max(utilities) > -math.inf), abs=1e-6)
    assert np.isfinite(logsum[0]) == (max(utilities) > -math.inf)


def test_a_nest_with_no_available_member_drops_out():
    modes = MODES | {"ferry": {"available": 0}}
    nested = study(modes=modes, nests={"water": {"members": ["ferry"], "coefficient": 0.3}})
    assert evaluate(nested).shares["bus"] == approx(BUS)


def test_trips_with_no_mode_are_unserved_and_left_out_of_the_benefit():
    town = study("n,cars,car_min,bus_min\n10,1,20,35\n7,0,20,\n", modes=WIDE, trips="n")
    today, taxi = (
        evaluate(town),
        evaluate(town, Scenario(new_modes={"taxi": NewMode(attributes={"time": 20, "cost": 9})})),
    )
    assert (today.unserved_trips, today.total_trips, sum(today.shares.values())) == approx(
        (7, 17, 1)
    )
    assert remarks(today)["unserved"]["trips"] == approx(7)
    assert taxi.unserved_trips == 0
    gain = math.log(1 + math.exp(-2.4) / (math.exp(-1.4) + math.exp(-1.45)))
    assert taxi.user_benefit == approx(10 * gain / 0.2)
    assert remarks(taxi)["benefit_leaves_out"]["trips"] == approx(7)


def test_a_cost_driven_below_zero_is_held_there_and_said():
    below, free = evaluate(study(), changed(add=-10)), evaluate(study(), changed(set=0))
    assert below.shares == free.shares
    assert below.revenue == 0
    assert list(remarks(below)) == ["held_at_zero", *remarks(free)]


def test_changes_apply_in_order_and_not_to_modes_that_are_alike():
    steps = [
        Change(mode="bus", attribute="cost", add=1),
        Change(mode="bus", attribute="cost", multiply=2),
    ]
    outcome = evaluate(study(), Scenario(changes=steps, new_modes={"tram": NewMode(like="bus")}))
    fares = {mode: outcome.revenue_by_mode[mode] / outcome.trips[mode] for mode in ("bus", "tram")}
    assert fares == approx({"bus": 6, "tram": 2})
    assert outcome.revenue_by_operator == approx({"Buses": outcome.revenue})


def test_captives_stay_put_and_no_new_mode_reaches_them():
    segments = {"captive": {"share": 0.3, "modes": ["bus"]}, "free": {"share": 0.7}}
    corridor = study(segments=segments)
    assert evaluate(corridor).shares["bus"] == approx(0.3 + 0.7 * BUS)
    after = evaluate(
        corridor, Scenario(new_modes={"tram": NewMode(like="bus"), "ferry": NewMode()})
    )
    assert after.segments["captive"].shares["bus"] == 1
    assert evaluate(corridor, changed(add=1)).segments["captive"].user_benefit == approx(-300)


def test_a_like_mode_takes_its_place_in_choice_sets():
    segments = {"no_bus": {"share": 1, "modes": ["car", "walk"]}}
    new = {"tram": NewMode(like="bus"), "taxi": NewMode(like="car"), "ferry": NewMode()}
    shares = evaluate(
        study(modes=MODES | {"walk": {}}, segments=segments), Scenario(new_modes=new)
    ).shares
    assert (shares["tram"], shares["taxi"]) == (0, approx(shares["car"]))
    assert shares["ferry"] == approx(shares["walk"])


def test_shares_and_benefit_add_up_over_incomes_not_at_their_average():
    terms = TERMS | {"cost": {"value": "cost / income", "coefficient": -4}}
    segments = {str(income): {"share": 0.5, "values": {"income": income}} for income in (5, 80)}
    outcome = evaluate(study(terms=terms, segments=segments), changed(set=1))

    def market(income, fare):
        return by_hand(
            {"car": -0.6 - 16 / income, "bus": -1.35 - 4 * fare / income}, ["car", "bus"]
        )

    assert outcome.trips["bus"] == approx(sum(500 * market(i, 1)[0]["bus"] for i in (5, 80)))
    assert outcome.user_benefit == approx(
        sum(500 * (market(i, 1)[1] - market(i, 2)[1]) * i / 4 for i in (5, 80))
    )


@pytest.mark.parametrize(
    "cost",
    [
        {"cost": {"value": "log(cost)", "coefficient": -1}},
        {"cost": {"value": "cost", "coefficient": 0.1}},
        {"cost": TERMS["cost"], "fare": {"value": "cost", "coefficient": -0.1, "modes": ["bus"]}},
    ],
)
def test_benefit_is_in_minutes_where_money_has_no_single_weight(cost):
    captives = study(
        terms={"time": TERMS["time"]} | cost, segments={"all": {"share": 1, "modes": ["bus"]}}
    )
    outcome = evaluate(captives, changed(attribute="time", add=-5))
    assert (outcome.user_benefit, outcome.user_benefit_minutes) == (None, approx(5000))
    assert "no_money_weight" in remarks(outcome)


def test_emissions_need_distances_and_factors():
    modes = {key: MODES[key] | {"co2e": grams} for key, grams in (("car", 170), ("bus", 97))}
    assert evaluate(study(modes=modes, distance=10)).co2e_kg == approx(
        10 * (97 * BUS + 170 * (1 - BUS))
    )
    assert evaluate(study(modes=modes)).co2e_kg is None
    assert (
        evaluate(study(modes=modes, distance=10), Scenario(new_modes={"ferry": NewMode()})).co2e_kg
        is None
    )


def test_wide_and_shuffled_long_tables_agree():
    wide = study("cars,car_min,bus_min\n1,20,35\n0,15,40\n2,10,0\n", modes=WIDE)
    long = study(
        "id,mode,minutes,price\n03,car,10,4\n01,bus,35,2\n3,Bus,40,2\n01,car,20,4\n", **LONG
    )
    assert evaluate(long).to_dict() == evaluate(wide).to_dict()


def test_filters_dummies_and_awkward_headings():
    table = "Purpose,Travel time (min),centre\nWork,30,1\nshop,99,0\nwork,30,0\n"
    terms = TERMS | {
        "centre": {"value": "centre == 1 and not time > 60", "modes": ["bus"], "coefficient": 1}
    }
    modes = {"car": {}, "bus": {"attributes": {"time": 'column("Travel time (min)")'}}}
    town = study(table, terms=terms, modes=modes, markets={"filter": 'purpose == "work"'})
    assert evaluate(town).trips["bus"] == approx(
        sum(1000 / (1 + math.exp(0.9 - d)) for d in (0, 1))
    )


def test_in_a_term_an_attribute_hides_a_column():
    town = study(
        "time\n10\n",
        attributes=ATTRIBUTES,
        modes={"car": {}, "bus": {"attributes": {"time": "2 * time"}}},
    )
    assert evaluate(town, changed(attribute="time", add=5)).shares["bus"] == approx(
        1 / (1 + math.exp(0.75))
    )


def test_segments_add_up_to_the_whole():
    outcome = evaluate(open_published("bay_area"), "express")
    for figure in ("revenue", "user_benefit", "co2e_kg", "total_trips"):
        assert sum(getattr(s, figure) for s in outcome.segments.values()) == approx(
            getattr(outcome, figure)
        )
    assert [s.total_trips for s in outcome.segments.values()] == approx([1646, 2189, 1194])


def test_a_nest_coefficient_above_its_parents_runs_with_a_warning():
    outcome = evaluate(
        open_published("bay_area"),
        Scenario(new_modes={"x": NewMode(like="transit", nest_coefficient=0.9)}),
    )
    assert remarks(outcome)["nest_above_parent"]["coefficient"] == 0.9


def test_mode_specific_weights_need_a_like():
    with pytest.raises(InputError, match="new_modes.x.like.*Riding.*Say which"):
        evaluate(
            open_published("bay_area"),
            Scenario(new_modes={"x": NewMode(attributes={"ride": 9, "out": 5, "cost": 1})}),
        )


def test_a_mode_of_its_own_cannot_read_other_modes_columns():
    long = study("id,mode,minutes,price\n1,car,10,4\n1,bus,35,2\n", **LONG)
    with pytest.raises(InputError, match="'minutes' differs from mode to mode"):
        evaluate(long, Scenario(new_modes={"x": NewMode(attributes={"cost": 1})}))


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (
            "cars,car_min,bus_min\n1,20,35\n1,,35\n",
            {},
            "'car_min', which has no value in t.csv, row 3",
        ),
        ("cars,car_min,bus_min\n,20,35\n", {}, "'cars', which has no value in t.csv, row 2"),
        ("cars,car_min,bus_min\n1,soon,35\n", {}, "holds 'soon' where a number is needed .row 2"),
        ("cars,car_min,bus_min,n\n1,20,35,-1\n", {"trips": "n"}, "negative in t.csv, row 2"),
        (
            "cars,car_min,bus_min,age\n1,20,35,\n",
            {"terms": {"old": {"value": "age > 60", "coefficient": 1}}},
            "'age', which has no value",
        ),
        (
            "cars,car_min,bus_min\n0,20,35\n",
            {"terms": {"x": {"value": "cost / cars", "coefficient": 1}}},
            "terms.x: it, for Bus.*divides by zero",
        ),
    ],
)
def test_a_gap_in_the_data_is_named_never_read_as_zero(table, keys, message):
    with pytest.raises(InputError, match=message):
        evaluate(study(table, modes=WIDE, **keys))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "1,car,1,1\n1,bus,1,1\n1,bsu,1,1",
            "no mode has the code 'bsu' .row 4.*Did you mean 'bus'",
        ),
        ("1,car,1,1\n1,bus,1,1\n1,bus,2,1", "row 3 come again"),
        ("1,car,1,1\n2,car,1,1", "modes.bus: no row"),
        ("1,car,1,1\n,bus,5,5\n2,bus,1,1", "'id' is blank in row 3"),
    ],
)
def test_faults_in_a_long_table(rows, message):
    with pytest.raises(InputError, match=message):
        study(f"id,mode,minutes,price\n{rows}\n", **LONG)
