from pytest import approx

from core import NewMode, Scenario, evaluate
from core.analysis import new_modes
from core.files.library import open_published
from tests.studies import study

LECTURE = open_published("two_wheeler_and_bus")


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
