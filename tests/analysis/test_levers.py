import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.analysis.levers import is_fare, levers
from core.storage.library import open_published
from core.study.lever import Lever, round_up, step_for
from tests.studies import ATTRIBUTES, MODES, TERMS, study
from ui.parts import sliders as panels

TODAY = Scenario()


@given(
    st.sampled_from(["city_corridor", "two_wheeler_and_bus", "bay_area"]),
    st.sampled_from(["percent", "amount"]),
    st.data(),
)
def test_a_lever_reads_back_where_it_was_put_and_resets_to_today(key, style, data):
    lever = data.draw(st.sampled_from(levers(open_published(key), TODAY, style)))
    position = data.draw(st.integers(int(lever.low), int(lever.high)))
    scenario = lever.moved(lever.moved(TODAY, lever.high), position)
    assert lever.position(scenario) == position
    assert lever.moved(scenario, lever.base).empty


def test_a_surveys_percent_lever_is_the_studys_half_fare():
    survey = open_published("bay_area")
    assert levers(survey)[0].moved(TODAY, -50).same_as(survey.scenario("half_fare"))


def sliders(corridor, style="percent"):
    return {
        v.title: (v.unit, v.low, v.high, v.step, is_fare(v)) for v in levers(corridor, TODAY, style)
    }


def test_a_slider_reaches_twice_its_value_and_a_charge_twice_the_cost():
    assert list(sliders(study(currency="$")).items()) == [
        ("Bus fare", ("$", 0, 4, 0.05, True)),
        ("Bus time", ("min", 0, 80, 1, False)),
        ("Car charge", ("$", 0, 8, 0.1, False)),
        ("Car cost", ("$", 0, 8, 0.1, False)),
        ("Car time", ("min", 0, 40, 0.5, False)),
        ("Car parking charge", ("$", 0, 20, 0.5, False)),
    ]


def test_a_slider_from_zero_reaches_half_again_the_widest_modes():
    free = MODES["bus"] | {"attributes": {"time": 35, "cost": 0}}
    assert sliders(study(modes=MODES | {"bus": free}))["Bus fare"][1:3] == (0, 6)


def test_a_stated_range_stretches_to_todays_value():
    found = sliders(study(attributes=ATTRIBUTES | {"time": {"range": [25, 30]}}))
    assert (found["Car time"][1:3], found["Bus time"][1:3]) == ((20, 30), (25, 35))


def test_a_reward_stops_where_the_engine_does_and_a_zero_still_has_room():
    attributes = {"cost": {"kind": "cost"}, "time": {"value": 0}}
    found = sliders(study(attributes=attributes, modes={"car": {"attributes": {"cost": -2}}}))
    assert (found["Car cost"][1:3], found["Car time"][1:3]) == ((-2, 4), (0, 1))


def test_an_attribute_with_no_weight_is_a_lever_only_as_a_fare():
    assert list(sliders(study(terms={"time": TERMS["time"]}))) == [
        "Bus fare",
        "Bus time",
        "Car time",
    ]


def test_what_differs_between_markets_moves_by_a_percent_or_an_amount():
    bus = MODES["bus"] | {"attributes": {"time": "n", "cost": "n"}}
    survey = study("n\n4\n5\n6\n", modes={"bus": bus})
    fare, time, _cap = sliders(survey).values()
    assert (fare[:3], time[:3]) == (("%", -100, 200), ("%", -100, 100))
    assert sliders(survey, "amount")["Bus time"][:3] == ("min", -10, 10)


def test_a_run_of_changes_is_read_in_order():
    steps = [Change(mode="bus", attribute="cost", **how) for how in ({"add": 1}, {"multiply": 3})]
    assert levers(study())[0].position(Scenario(changes=steps)) == (2 + 1) * 3


@pytest.mark.parametrize("scale", [0.01, 1, 1000])
def test_round_ends_and_steps(scale):
    assert [round_up(v * scale) / scale for v in (1, 1.2, 6.1, 8.5)] == approx([1, 1.5, 8, 10])
    assert [step_for(v * scale) / scale for v in (60, 180, 200)] == approx([1, 1, 5])


def test_a_discount_stops_at_a_free_fare():
    discount = Scenario(changes=[Change(mode="bus", attribute="cost", add=-5)])
    assert levers(study())[0].position(discount) == 0


def by_title(corridor, scenario=TODAY):
    return {lever.title: lever for lever in levers(corridor, scenario)}


def test_the_levers_in_plain_view_follow_the_kind_of_mode():
    assert [lever.title for lever in levers(open_published("city_corridor")) if lever.main] == [
        *("Bus fare", "Bus frequency", "Bus riding"),
        *("Car charge", "Car fare or fuel", "Car riding"),
        *("Two-wheeler charge", "Two-wheeler fare or fuel", "Two-wheeler riding"),
        "Cycle protected routes",
    ]


def test_a_policy_is_offered_only_where_it_can_act():
    lecture = by_title(open_published("two_wheeler_and_bus"))
    assert "City bus frequency" in lecture and "City bus own lane" not in lecture  # no congestion
    assert "Bus frequency" not in by_title(study())  # no waiting time


def test_a_fare_cut_stays_a_cut_when_todays_fare_is_corrected():
    typed, corrected = (
        study(modes=MODES | {"bus": MODES["bus"] | {"attributes": {"time": 35, "cost": fare}}})
        for fare in (20, 12)
    )
    cut = by_title(typed)["Bus fare"].moved(TODAY, 14)
    assert by_title(corrected)["Bus fare"].position(cut) == 8.4
    after = evaluate(corrected, cut)
    assert after.revenue / after.trips["bus"] == approx(8.4)


def test_a_flat_fare_shows_as_the_fare_and_stays_flat_when_moved():
    survey = open_published("bay_area")
    flat = Scenario(changes=[Change(mode="transit", attribute="cost", set=1)])
    lever = by_title(survey, flat)["Transit fare"]
    assert (lever.unit, lever.position(flat)) == ("$", 1)
    after = evaluate(survey, lever.moved(flat, 2.5))
    assert after.revenue / after.trips["transit"] == approx(2.5)
    assert lever.moved(flat, lever.base).empty


@pytest.mark.parametrize(
    ("title", "position", "key"),
    [
        ("Bus frequency", 100, "more_buses"),
        ("Bus own lane", 100, "bus_lane"),
        ("Car charge", 40, "charge"),
    ],
)
def test_a_policy_lever_reads_and_writes_the_studys_own_change(title, position, key):
    city = open_published("city_corridor")
    lever, scenario = by_title(city)[title], city.scenario(key)
    assert lever.position(scenario) == position
    assert lever.moved(TODAY, position).changes == scenario.changes[:1]


def test_a_lever_leaves_every_other_where_it_was():
    city = open_published("city_corridor")
    package, found = city.scenario("package"), levers(city)
    for lever in found:
        scenario = lever.moved(package, lever.high)
        assert all(x.position(scenario) == x.position(package) for x in found if x != lever)
        assert scenario.capital_cost == package.capital_cost


@pytest.mark.parametrize(
    ("title", "typed", "reason"),
    [
        ("Bus fare", -50, "The least is ₹0."),
        ("Bus frequency", -100, "The least is −99%."),
        ("Bus own lane", 101, "The most is 100%."),
        ("Car charge", 1e13, "The most is"),
        ("Bus riding", float("nan"), "The least is"),
    ],
)
def test_a_value_outside_a_levers_limits_is_refused(title, typed, reason):
    lever = by_title(open_published("city_corridor"))[title]
    with pytest.raises(InputError, match=f"{title} cannot be .*{reason}"):
        lever.checked(typed)


@pytest.mark.parametrize("key", ["city_corridor", "bay_area", "san_francisco"])
@pytest.mark.parametrize("style", ["percent", "amount"])
def test_no_slider_reaches_a_value_that_its_lever_refuses(key, style):
    for lever in levers(open_published(key), TODAY, style):
        assert lever.least <= lever.low <= lever.base <= lever.high <= lever.most


def test_a_links_position_outside_the_limits_is_not_used_and_the_panel_says_so(monkeypatch):
    drawn, fare = [], Lever("fare", "Fare", None, 2, 0, 6, 0.1)
    monkeypatch.setattr(panels, "held", lambda key: {"fare": -50.0, "toll": 9.0})
    monkeypatch.setattr(panels, "panel", lambda key, groups, *_: drawn.extend(groups[0].levers))
    group = panels.Group("", [fare, Lever("toll", "Toll", None, 0, 0, 6, 0.1)])
    assert panels.remembered_panel("trip", [group]) == {"fare": 2, "toll": 9}
    assert [fare.refusal(-50) in lever.hint for lever in drawn] == [True, False]
