import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import Change, Scenario
from core.analysis.levers import levers, round_up, step_for
from core.files.library import open_published
from tests.studies import ATTRIBUTES, MODES, TERMS, study

TODAY = Scenario()


@given(
    st.sampled_from(["two_wheeler_and_bus", "bay_area"]),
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
        v.title: (v.unit, v.low, v.high, v.step, v.is_fare) for v in levers(corridor, TODAY, style)
    }


def test_a_slider_reaches_twice_its_value_and_half_again_the_widest_modes():
    assert list(sliders(study(currency="$")).items()) == [
        ("Bus fare", ("$", 0, 6, 0.1, True)),
        ("Bus time", ("min", 0, 80, 1, False)),
        ("Car cost", ("$", 0, 8, 0.1, False)),
        ("Car time", ("min", 0, 60, 1, False)),
    ]


def test_a_stated_range_stretches_to_todays_value():
    found = sliders(study(attributes=ATTRIBUTES | {"time": {"range": [25, 30]}}))
    assert (found["Car time"][1:3], found["Bus time"][1:3]) == ((20, 30), (25, 35))


def test_a_negative_value_can_go_both_ways_and_a_zero_still_has_room():
    attributes = {"cost": {"kind": "cost"}, "time": {"value": 0}}
    found = sliders(study(attributes=attributes, modes={"car": {"attributes": {"cost": -2}}}))
    assert (found["Car cost"][1:3], found["Car time"][1:3]) == ((-4, 4), (0, 1))


def test_an_attribute_with_no_weight_is_a_lever_only_as_a_fare():
    assert list(sliders(study(terms={"time": TERMS["time"]}))) == [
        "Bus fare",
        "Bus time",
        "Car time",
    ]


def test_what_differs_between_markets_moves_by_a_percent_or_an_amount():
    bus = MODES["bus"] | {"attributes": {"time": "n", "cost": "n"}}
    survey = study("n\n4\n5\n6\n", modes={"bus": bus})
    assert [s[:3] for s in sliders(survey).values()] == [("%", -100, 200), ("%", -100, 100)]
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
