"""The lecture corridor and the Bay Area survey, against figures worked out independently."""

import numpy as np
import pytest
from pytest import approx

from core import NewMode, Scenario, evaluate
from core.analysis.working import working
from core.logit.elasticities import fare_elasticities
from core.logit.profile import value_of_time
from core.logit.runnable import runnable
from core.logit.shares import block_shares
from core.storage.library import open_published
from tests.studies import study


@pytest.mark.parametrize(
    ("key", "scenario", "shares", "revenue", "benefit"),
    [
        ("two_wheeler_and_bus", None, {"bus": 0.269926}, 6748.14, 0),
        (
            "two_wheeler_and_bus",
            "rapid_transit",
            {"two_wheeler": 0.504452, "bus": 0.186508, "rapid_transit": 0.309041},
            16251.71,
            None,
        ),
        ("two_wheeler_and_bus", "frequent_bus", {"bus": 0.337378}, 8434.45, None),
        ("bay_area", None, {"transit": 0.099041}, 729.42, 0),
        ("bay_area", "half_fare", {"transit": 0.104266}, 387.29, 375.88),
        (
            "bay_area",
            "driving_charge",
            {"drive_alone": 0.686831, "transit": 0.107111},
            None,
            -7093.28,
        ),
        (
            "bay_area",
            "express",
            {"express": 0.070919, "transit": 0.054887, "drive_alone": 0.706062},
            None,
            None,
        ),
    ],
)
def test_shares_revenue_and_benefit(key, scenario, shares, revenue, benefit):
    outcome = evaluate(open_published(key), scenario)
    assert {mode: outcome.shares[mode] for mode in shares} == approx(shares, abs=5e-7)
    assert revenue is None or outcome.revenue == approx(revenue, abs=0.005)
    assert benefit is None or outcome.user_benefit == approx(benefit, abs=0.005)


def test_the_working_for_benefit_adds_up_by_hand():
    corridor = open_published("two_wheeler_and_bus")
    gain = working(corridor, corridor.scenario("frequent_bus")).benefit
    by_hand = gain.trips * (gain.after - gain.today) / -gain.weight
    assert gain.whole == approx(by_hand) == approx(evaluate(corridor, "frequent_bus").user_benefit)


def test_the_lectures_working():
    corridor = open_published("two_wheeler_and_bus")
    worked = working(corridor, corridor.scenario("rapid_transit"))
    assert [mode.utility for mode in worked.modes] == approx([-0.445, -1.440, -0.935])
    assert working(corridor, Scenario()).modes[1].trips == approx(1349.63, abs=0.005)
    for mode in worked.modes:
        assert mode.constant + sum(weight * value for _, weight, value in mode.products) == approx(
            mode.utility
        )


def test_the_working_of_a_nested_market_multiplies_out():
    worked = working(open_published("bay_area"), Scenario(), market=1)
    within = {label: share for nest in worked.nests for label, _, share in nest.members}
    transit = next(mode for mode in worked.modes if mode.label == "Transit")
    assert within["Motorised"] * within["Transit"] == approx(transit.share)


def test_log_likelihood_of_the_bay_area_choices():
    survey = open_published("bay_area")
    (split,) = block_shares(survey, runnable(survey, Scenario()), slice(None))
    table = survey.markets.table
    chosen = survey.markets.mode_positions("mode")[table.numbers("chosen") == 1]
    assert np.log(split.shares[chosen, np.arange(5029)]).sum() == approx(-3441.6725, abs=1e-4)


@pytest.mark.parametrize(("coefficient", "buses"), [(1, 0.667), (0.5, 0.586), (1e-9, 0.5)])
def test_red_bus_and_blue_bus(coefficient, buses):
    even = study(modes={"car": {}, "bus": {}})
    shares = evaluate(
        even, Scenario(new_modes={"blue": NewMode(like="bus", nest_coefficient=coefficient)})
    ).shares
    assert shares["bus"] + shares["blue"] == approx(buses, abs=5e-4)


@pytest.mark.parametrize(
    ("key", "mode", "elasticity", "within"),
    [
        ("two_wheeler_and_bus", "bus", -0.007, 5e-4),
        ("bay_area", "transit", -0.10, 5e-3),
        ("bay_area_simple", "transit", -0.39, 5e-3),
    ],
)
def test_fare_elasticities(key, mode, elasticity, within):
    assert fare_elasticities(open_published(key))[mode] == approx(elasticity, abs=within)


def test_the_lectures_value_of_time():
    assert value_of_time(open_published("two_wheeler_and_bus")) == approx(450)
