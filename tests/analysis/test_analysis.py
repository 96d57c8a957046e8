import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import lambertw

from core import Change, NewMode, Scenario, evaluate
from core.analysis import new_modes
from core.analysis.checks import check_study
from core.analysis.extrapolation import beyond_the_data
from core.analysis.levers import levers
from core.analysis.response import best_fare, response
from core.files.library import open_published
from core.fitting.cost_weight import with_value_of_time
from core.logit.elasticities import elasticities
from core.logit.profile import value_of_time
from core.report.answer import scenario_answer
from tests.studies import TERMS, study

TODAY = Scenario()
LECTURE = open_published("two_wheeler_and_bus")


def test_elasticities_match_the_logits_closed_form():
    bus = evaluate(LECTURE).shares["bus"]
    assert elasticities(LECTURE, "bus", "ride") == approx(
        {"bus": -0.6 * (1 - bus), "two_wheeler": 0.6 * bus}
    )


def test_the_revenue_peak_matches_lamberts_solution():
    corridor = study(attributes={"time": {}, "cost": {"kind": "cost", "range": [0, 30]}})
    fare, revenue = best_fare(corridor, TODAY, response(corridor, TODAY, levers(corridor)[0]))
    w = lambertw(math.exp(-1.35 + 1.4 - 1)).real
    assert (fare, revenue) == approx(((1 + w) / 0.2, 1000 * w / 0.2), rel=1e-4)


def test_the_lectures_revenue_has_no_peak_in_range():
    assert best_fare(LECTURE, TODAY, response(LECTURE, TODAY, levers(LECTURE)[0])) is None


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


def test_only_a_far_move_is_called_an_extrapolation():
    survey = open_published("bay_area")
    assert beyond_the_data(survey, survey.scenario("half_fare")) == []
    far = Scenario(changes=[Change(mode="transit", attribute="cost", add=40)])
    assert beyond_the_data(survey, far) == [
        "Transit fare goes beyond the data: read the result as an extrapolation."
    ]


def test_a_new_value_of_time_keeps_todays_shares():
    thrifty = with_value_of_time(LECTURE, 30)
    assert value_of_time(thrifty) == approx(30)
    assert thrifty.definition.terms["cost"].coefficient == approx(-0.03)
    assert evaluate(thrifty).shares == approx(evaluate(LECTURE).shares, abs=1e-9)


@pytest.mark.parametrize(
    ("corridor", "check", "verdict"),
    [
        (LECTURE, "Fare elasticity", "unusual"),
        (LECTURE, "Waiting, against a minute in the vehicle", "usual"),
        (study(), "Weight of a minute in the vehicle", "usual"),
        (
            study(checks={"in_vehicle_weight": [-0.02, -0.01]}),
            "Weight of a minute in the vehicle",
            "unusual",
        ),
        (
            study(terms=TERMS | {"cost": {"value": "cost", "coefficient": 0.1}}),
            "Time and cost weights",
            "unusual",
        ),
        (study(wage=24), "Value of time", "usual"),
        (study(wage=10), "Value of time", "unusual"),
        (
            study(nests={"n": {"members": ["car", "bus"], "coefficient": 1.2}}),
            "Nest coefficients",
            "unusual",
        ),
    ],
)
def test_reasonableness_verdicts(corridor, check, verdict):
    assert {c.name: c.verdict for c in check_study(corridor)}[check] == verdict


def test_a_plain_logit_draws_new_riders_in_proportion():
    (sources,) = new_modes.rider_sources(LECTURE, LECTURE.scenario("rapid_transit")).values()
    assert sources == approx(
        {mode: 0.309041 * trips for mode, trips in evaluate(LECTURE).trips.items()}, rel=1e-5
    )


def test_several_new_modes_draw_most_from_their_own_kind_and_the_flows_balance():
    new = {
        "taxi": NewMode(like="car", nest_coefficient=0.2),
        "tram": NewMode(like="bus", nest_coefficient=0.2),
    }
    flows, after = (
        new_modes.rider_sources(study(), Scenario(new_modes=new)),
        evaluate(study(), Scenario(new_modes=new)),
    )
    assert flows["tram"]["bus"] > 5 * flows["tram"]["car"]
    assert sum(flows["tram"].values()) == approx(after.trips["tram"])
    assert flows["taxi"]["bus"] + flows["tram"]["bus"] == approx(
        evaluate(study()).trips["bus"] - after.trips["bus"]
    )


def test_the_plausible_range_surrounds_the_stated_share():
    survey = open_published("bay_area")
    shares = [
        a.share for a in new_modes.plausible_shares(survey, survey.scenario("express"), "express")
    ]
    assert min(shares) < shares[4] == approx(0.070919, abs=1e-6)
    assert max(shares) > shares[4]


def test_the_headline():
    scenario = LECTURE.scenario("frequent_bus")
    answer = scenario_answer(
        LECTURE.definition, scenario, evaluate(LECTURE), evaluate(LECTURE, scenario)
    )
    assert (
        answer.headline
        == "City bus gains 337 trips a day, from 27.0% to 33.7%; fare revenue rises ₹1,686."
    )


def test_run_prints_json_or_a_table(cli):
    status, out, _ = cli("run", "bay_area", "--scenario", "half_fare", "--json")
    assert (status, out["user_benefit"]) == (0, approx(375.88, abs=0.005))
    assert out["modes"]["transit"] == approx(
        {"share": 0.104266, "trips": 524.35, "revenue": 387.29}, rel=1e-4
    )
    assert "Income under $40,000" in cli("run", "bay_area")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["nowhere.toml"], "Cannot read"), (["bay_area", "--scenario", "half"], "half_fare")],
)
def test_bad_input_exits_with_status_2(cli, arguments, message):
    status, out, err = cli("run", *arguments)
    assert (status, out) == (2, "")
    assert message in err
