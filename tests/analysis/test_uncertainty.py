import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

from core import Change, NewMode, Scenario, evaluate
from core.analysis.uncertainty import LEVEL, changes, intervals, uncertainty
from core.files.library import open_published
from core.fitting.estimate import estimate
from tests.studies import TERMS, study

HALF_FARE = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])


def test_the_briefs_intervals_are_the_compare_pages():
    corridor = open_published("captive_corridor")
    scenarios = list(corridor.definition.scenarios.values())
    together = intervals(corridor, scenarios)
    assert any(scenario.new_modes for scenario in scenarios)
    for scenario, found in zip(scenarios, together, strict=True):
        alone = uncertainty(corridor, scenario)
        assert (found.low, found.high) == (approx(alone.low), approx(alone.high))


def test_intervals_cover_the_truth_at_their_nominal_rate():
    layout = {
        "modes": {"car": {}, "bus": {"attributes": {"time": "minutes", "cost": "fare"}}},
        "markets": {"chosen": "took"},
        "trips": 1,
    }
    random, covered = np.random.default_rng(7), []
    for seed in range(100):
        frame = pd.DataFrame(
            {"minutes": random.normal(0, 15, 500), "fare": random.uniform(0, 6, 500)}
        )
        frame["took"] = np.where(
            random.logistic(size=500) < -0.03 * frame.minutes - 0.2 * frame.fare, "bus", "car"
        )
        true = study(frame, **layout)
        found = uncertainty(estimate(true).study, HALF_FARE, seed=seed, draws=60)
        covered.append(
            found.low[1] < changes(evaluate(true), evaluate(true, HALF_FARE))[1] < found.high[1]
        )
    assert np.mean(covered) == approx(LEVEL, abs=0.07)


def test_assumed_ranges_hold_todays_shares_and_repeat_with_their_seed():
    corridor = study(terms=TERMS | {"cost": TERMS["cost"] | {"range": [-0.4, -0.1]}})
    found, bus = uncertainty(corridor, HALF_FARE), evaluate(corridor).shares["bus"]
    gains = [1000 * (1 / (1 + (1 - bus) / bus * np.exp(-weight)) - bus) for weight in (0.4, 0.1)]
    assert found.swings["cost"][:, 1] == approx(gains, rel=1e-3)
    assert found.swings["time"][:, 1] == approx([found.central[1]] * 2, rel=1e-3)
    assert not found.estimated and (uncertainty(corridor, HALF_FARE).low == found.low).all()


# In the corridor, the bus's utility less the car's is 15 × time − 2 × cost − 0.3, or −0.35.
TRAM = Scenario(new_modes={"tram": NewMode(like="bus", nest_coefficient=0.5)})


def tram_trips(bus=-0.35, minutes=0):
    """A copy of the bus, so many minutes better, in a nest with it of coefficient 0.5."""
    both = np.exp(np.array([bus, bus + 0.03 * minutes]) / 0.5)
    return 1000 * expit(0.5 * np.log(both.sum())) * both[1] / both.sum()


def test_an_unranged_weight_is_uniform_within_30_percent():
    def gain(weight):
        return 1000 * (expit(-0.35 + weight) - expit(-0.35))

    found = uncertainty(study(), HALF_FARE)
    assert found.swings["cost"][:, 1] == approx([gain(0.14), gain(0.26)], rel=1e-3)
    assert [found.low[1], found.high[1]] == approx([gain(0.146), gain(0.254)], abs=1)
    assert found.central[:3] == approx([-gain(0.2), gain(0.2), gain(0.2) - 1000 * expit(-0.35)])


@pytest.mark.parametrize("correlation", [-0.9, 0.9])
def test_intervals_and_swings_follow_the_correlations(correlation):
    def gain(first, second):
        time, cost = -0.03 + 0.004 * first, -0.2 + 0.02 * second
        today = 15 * time - 2 * cost - 0.3
        return 1000 * (expit(today + 5 * time - cost) - expit(today))

    shared = correlation * 0.004 * 0.02
    covariance = {"names": ["time", "cost"], "matrix": [[0.004**2, shared], [shared, 0.02**2]]}
    slower = Change(mode="bus", attribute="time", add=5)
    found = uncertainty(
        study(covariance=covariance), Scenario(changes=[*HALF_FARE.changes, slower])
    )
    first, other = np.random.default_rng(0).normal(size=(2, 100_000))
    second = correlation * first + np.sqrt(1 - correlation**2) * other
    low, high = np.quantile(gain(first, second), [0.05, 0.95])
    assert [found.low[1], found.high[1]] == approx([low, high], abs=0.1 * (high - low))
    ends = np.array([-1.644854, 1.644854])
    assert found.swings["time"][:, 1] == approx(gain(ends, correlation * ends))


def test_a_new_modes_appeal_is_uniform_within_ten_minutes():
    found = uncertainty(study(), TRAM, spread=0)
    assert found.swings["new.tram"][:, 2] == approx([tram_trips(minutes=m) for m in (-10, 10)])
    assert [found.low[2], found.high[2]] == approx([tram_trips(minutes=m) for m in (-9, 9)], abs=6)


def test_a_new_modes_constant_moves_with_that_of_its_mode():
    corridor = study(covariance={"names": ["constant.bus"], "matrix": [[0.25]]})
    assert uncertainty(corridor, TRAM, draws=2).swings["constant.bus"][:, 2] == approx(
        [tram_trips(bus=-0.35 + 0.5 * z) for z in (-1.644854, 1.644854)]
    )


def test_a_mode_that_stands_alone_is_measured_against_the_first():
    corridor = study(covariance={"names": ["constant.bus"], "matrix": [[0.25]]})
    alone = Scenario(new_modes={"tram": NewMode(constant=0, attributes={"time": 20, "cost": 4})})
    assert uncertainty(corridor, alone, draws=2).swings["constant.bus"][:, 2] == approx(
        [1000 / (2 + np.exp(-0.35 + 0.5 * z)) for z in (-1.644854, 1.644854)]
    )
