import numpy as np
import pandas as pd
from pytest import approx

from core import Change, Scenario, evaluate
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
