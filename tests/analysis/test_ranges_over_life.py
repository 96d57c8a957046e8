"""Intervals in horizon years, of present values, and on a sample of a large study's markets."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.regions import with_map
from core import Change, NewMode, Scenario, evaluate, load_study
from core import intervals as public_intervals
from core.analysis import draws, uncertainty
from core.analysis.appraisal import life_of
from core.analysis.assumptions import assumptions
from core.analysis.inputs import value_at
from core.analysis.switching import swings
from core.analysis.uncertainty import changes, intervals, place_of
from core.report.intervals import tornado_sheet
from core.storage.library import open_published
from core.study.variants import GROWTH
from tests.logit.random_studies import random_case
from tests.studies import MODES, study

HALF_FARE = Change(mode="bus", attribute="cost", multiply=0.5)
SCHEME = Scenario(changes=[HALF_FARE], capital_cost=1e6)


def town(growth=1.0, harm=1.0, health=1.0, appeal=0.0, closeness=0.5):
    """Growing and congested, with a tram that opens anyway by 2035."""
    tram = {"like": "bus", "nest_coefficient": closeness, "constant": -0.3 + 0.03 * appeal}
    return study(
        distance=5,
        year=2025,
        congestion={"delay": 0.5},
        appraisal={"periods_a_year": 300, "overrun": 0.2, "relief": True},
        modes={
            "car": MODES["car"] | {"kind": "private", "harm": 0.1 * harm},
            "bus": MODES["bus"],
            "cycle": {"kind": "active", "health": 0.2 * health, "attributes": {"time": 60}},
        },
        horizons={"2035": {"trips": 1 + 0.4 * growth, "committed": "tram"}},
        scenarios={"tram": {"new_modes": {"tram": tram}}},
    )


@pytest.mark.parametrize(
    ("name", "key", "ends"),
    [
        ("growth", "growth", (0.5, 1.5)),
        ("harm", "harm", (0.5, 2)),
        ("health", "health", (0.5, 2)),
        ("appeal.tram", "appeal", (-10, 10)),
        ("difference.bus", "closeness", (0.3, 1)),
    ],
)
def test_a_swing_is_what_the_study_gives_with_that_value(name, key, ends):
    swing = swings(town().in_year(2035), [SCHEME])[name].ends[0]
    for got, end in zip(swing, ends, strict=True):
        other = town(**{key: end})
        wanted = changes(evaluate(other, year=2035), evaluate(other, SCHEME, year=2035))
        assert [*got.trips.values()] == approx(wanted[:4], rel=1e-5, abs=1e-3)
        assert got.worth == approx(life_of(other, SCHEME).net_present_value, rel=1e-5)


def test_a_committed_mode_is_the_same_with_and_without_the_scheme():
    found = intervals(town().in_year(2035), [Scenario(capital_cost=1e6)], draws=20)[0]
    assert "appeal.tram" in [own.name for own in found.varied]
    assert [*found.low[:4], *found.high[:4]] == approx([0] * 8, abs=1e-6)


def test_a_copy_beside_a_committed_mode_brings_no_benefit_in_any_draw():
    copy = Scenario(new_modes={"red": NewMode(like="bus", nest_coefficient=0.5)})
    quiet = town().with_definition(town().definition.but(congestion=None))
    runs = uncertainty.Runs(
        quiet.in_year(2035), 1, False, 2, {}, {"difference.bus": np.array([0.3, 1])}
    )
    assert runs.of([(copy, {})], None)[0][:, place_of("benefit")] == approx([0, 0], abs=1e-6)


def test_present_values_have_one_range_whatever_the_year_on_show():
    now, later = (public_intervals(town(), SCHEME, year=year) for year in (None, 2035))
    central, low, high = now["net_present_value"]
    assert low < central < high and central == approx(life_of(town(), SCHEME).net_present_value)
    assert later["net_present_value"] == approx(now["net_present_value"])


@pytest.mark.parametrize(("overrun", "deviation"), [(0.45, 0.38), (0.34, 0.62), (0.2, 0.3)])
def test_building_costs_have_the_records_mean_and_deviation(overrun, deviation):
    stated = assumptions(study(appraisal={"overrun": overrun}))["overrun"]
    costs = 1 + value_at(stated, (np.arange(20_000) + 0.5) / 20_000)
    assert (costs.mean(), costs.std()) == approx((1 + overrun, deviation), abs=2e-3)


def test_building_costs_vary_where_no_overrun_is_stated():
    old, works = study(appraisal={"periods_a_year": 300}), Scenario(capital_cost=1e6)
    found = uncertainty.interval(old, works)
    central, low, high = found.of("public_cost")
    assert (low / central, high / central) == approx((0.633, 1.478), abs=2e-3)
    sheet = tornado_sheet(swings(old, [works]), None)
    assert sheet.columns[0].values[0] == "Overrun on building costs, −36.7% to 47.8%"


@pytest.mark.parametrize("seed", range(12))
def test_draws_that_change_nothing_give_the_central_figures(seed):
    model, _, scenario, _ = random_case(seed, future=True)
    last, scenario = model.in_each_year[-1], Scenario.model_validate(scenario)
    runs = uncertainty.Runs(last, 1, True, 2, {GROWTH: np.ones(2)}, {})
    wanted = runs.central(scenario)
    got = runs.of([(scenario, {})], None)[0][1, :-1]
    assert got == approx(wanted, rel=1e-5, abs=1e-2, nan_ok=True)


def region(folder):
    found = load_study(with_map(folder, 70))
    return found, found.scenario("line")


def survey(_):
    found = open_published("bay_area")
    return found, next(iter(found.definition.scenarios.values()))


def thin_pivot(_):
    random = np.random.default_rng(1)
    pairs = pd.DataFrame({"minutes": random.uniform(20, 60, 4_000)})
    pairs["cars"], pairs["riders"] = random.poisson([[3], [1]], (2, 4_000))
    modes = {
        "car": MODES["car"] | {"observed": "cars"},
        "bus": MODES["bus"] | {"observed": "riders", "attributes": {"time": "minutes", "cost": 2}},
    }
    tram = NewMode(like="bus", where="minutes > 58", attributes={"time": 25})
    horizons = {"2035": {"trips": "1 + minutes / 100"}}
    found = study(pairs, modes=modes, pivot="shrunk", year=2025, horizons=horizons)
    return found.in_year(2035), Scenario(new_modes={"tram": tram})


@pytest.mark.parametrize("case", [region, survey, thin_pivot])
def test_a_samples_ranges_are_near_those_of_all_markets(case, tmp_path, monkeypatch):
    model, scenario = case(tmp_path)
    full = intervals(model, [scenario], draws=20)[0]
    monkeypatch.setattr(draws, "MOST_MARKETS", 2_000)
    monkeypatch.setattr(uncertainty, "MOST_DRAWN", 2_000)
    model, scenario = case(tmp_path)
    found = intervals(model, [scenario], draws=20)[0]
    assert found.sampled and not full.sampled
    assert found.central == approx(full.central, nan_ok=True)
    width = full.high - full.low
    known = width > 0
    misses = np.abs([found.low - full.low, found.high - full.high])[:, known] / width[known]
    assert np.median(misses) < 0.04 and misses.max() < 0.15
