import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

from core import Change, NewMode, Scenario, evaluate
from core.analysis.assumptions import assumptions
from core.analysis.challenge import assuming
from core.analysis.switching import swings
from core.analysis.uncertainty import LEVEL, Runs, changes, interval, intervals
from core.fitting.estimate import estimate
from core.fitting.sampling import usable_covariance
from core.report.intervals import basis_sentence, intervals_sheet, ranged
from core.report.scenario import scenario_report
from core.storage.library import open_published
from tests.studies import TERMS, study

HALF_FARE = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])


def swing(model, scenario, name, mode):
    return [end.trips[mode] for end in swings(model, [scenario])[name].ends[0]]


def trips_with(model, scenario, name, values):
    """Each mode's change, in runs that differ in one of the engine's values."""
    runs = Runs(model, 1, False, len(values), {name: np.array(values)}, {})
    return runs.of([(scenario, {})], None)[0]


def test_the_briefs_intervals_are_the_compare_pages():
    corridor = open_published("captive_corridor")
    scenarios = list(corridor.definition.scenarios.values())
    together = intervals(corridor, scenarios)
    assert any(scenario.new_modes for scenario in scenarios)
    for scenario, found in zip(scenarios, together, strict=True):
        alone = interval(corridor, scenario)
        assert (found.low, found.high) == (
            approx(alone.low, nan_ok=True),
            approx(alone.high, nan_ok=True),
        )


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
        found = intervals(estimate(true).study, [HALF_FARE], seed=seed)[0]
        covered.append(
            found.low[1] < changes(evaluate(true), evaluate(true, HALF_FARE))[1] < found.high[1]
        )
    assert np.mean(covered) == approx(LEVEL, abs=0.07)


def test_assumed_ranges_hold_todays_shares_and_repeat_with_their_seed():
    corridor = study(terms=TERMS | {"cost": TERMS["cost"] | {"range": [-0.4, -0.1]}})
    found, bus = interval(corridor, HALF_FARE), evaluate(corridor).shares["bus"]
    gains = [1000 * (1 / (1 + (1 - bus) / bus * np.exp(-weight)) - bus) for weight in (0.4, 0.1)]
    assert swing(corridor, HALF_FARE, "value_of_time", "bus") == approx(gains, rel=1e-3)
    assert "weight.time" not in swings(corridor, [HALF_FARE])
    assert not found.estimated and intervals(corridor, [HALF_FARE])[0].low[1] == found.low[1]


# In the corridor, the bus's utility less the car's is 15 × time − 2 × cost − 0.3, or −0.35.
TRAM = Scenario(new_modes={"tram": NewMode(like="bus", nest_coefficient=0.5)})


def tram_trips(bus=-0.35, minutes=0, closeness=0.5):
    """A copy of the bus, so many minutes better, in a nest with it."""
    both = np.exp(np.array([bus + 0 * minutes, bus + 0.03 * minutes]) / closeness)
    return 1000 * expit(closeness * np.log(sum(both))) * both[1] / sum(both)


def test_an_unranged_weight_is_uniform_within_30_percent():
    def gain(weight):
        return 1000 * (expit(-0.35 + weight) - expit(-0.35))

    found = interval(study(), HALF_FARE)
    assert swing(study(), HALF_FARE, "value_of_time", "bus") == approx(
        [gain(0.26), gain(0.14)], rel=1e-3
    )
    assert [found.low[1], found.high[1]] == approx([gain(0.146), gain(0.254)], abs=1)
    assert found.central[:2] == approx([-gain(0.2), gain(0.2)])
    assert found.of("revenue")[0] == approx(gain(0.2) - 1000 * expit(-0.35))


@pytest.mark.parametrize("correlation", [-0.9, 0.9])
def test_intervals_follow_the_correlations(correlation):
    def gain(first, second):
        time, cost = -0.03 + 0.004 * first, -0.2 + 0.02 * second
        today = 15 * time - 2 * cost - 0.3
        return 1000 * (expit(today + 5 * time - cost) - expit(today))

    shared = correlation * 0.004 * 0.02
    covariance = {"names": ["time", "cost"], "matrix": [[0.004**2, shared], [shared, 0.02**2]]}
    slower = Change(mode="bus", attribute="time", add=5)
    found = interval(study(covariance=covariance), Scenario(changes=[*HALF_FARE.changes, slower]))
    first, other = np.random.default_rng(0).normal(size=(2, 100_000))
    second = correlation * first + np.sqrt(1 - correlation**2) * other
    low, high = np.quantile(gain(first, second), [0.05, 0.95])
    assert [found.low[1], found.high[1]] == approx([low, high], abs=0.1 * (high - low))


def test_a_new_modes_appeal_and_closeness_are_uniform():
    found = interval(study(), TRAM, spread=0)
    assert swing(study(), TRAM, "appeal.tram", "tram") == approx(
        [tram_trips(minutes=m) for m in (-10, 10)]
    )
    assert swing(study(), TRAM, "difference.bus", "tram") == approx(
        [tram_trips(closeness=c) for c in (0.3, 1)]
    )
    minutes, closeness = np.random.default_rng(0).uniform([-10, 0.3], [10, 1], (50_000, 2)).T
    ends = np.quantile(tram_trips(minutes=minutes, closeness=closeness), [0.05, 0.95])
    assert [found.low[2], found.high[2]] == approx(ends, abs=6)


def test_a_new_modes_constant_moves_with_that_of_its_mode():
    assert trips_with(study(), TRAM, "constant.bus", [-0.8, 0.2])[:, 2] == approx(
        [tram_trips(bus=-0.35 + 0.5 * z) for z in (-1, 1)]
    )


def test_a_mode_that_stands_alone_is_measured_against_the_mode_that_it_names():
    alone = Scenario(
        new_modes={"tram": NewMode(constant=0, against="car", attributes={"time": 20, "cost": 4})}
    )
    assert trips_with(study(), alone, "constant.bus", [-0.8, 0.2])[:, 2] == approx(
        [1000 / (2 + np.exp(-0.35 + 0.5 * z)) for z in (-1, 1)]
    )


def test_a_new_modes_reach_is_drawn():
    near = Scenario(new_modes={"tram": TRAM.new_modes["tram"].but(reach=0.4)})
    assert swing(study(), near, "reach.tram", "tram") == approx(
        [0.2 * tram_trips(), 0.6 * tram_trips()]
    )
    random = np.random.default_rng(0)
    reach, minutes, closeness = random.uniform([0.2, -10, 0.3], [0.6, 10, 1], (50_000, 3)).T
    ends = np.quantile(reach * tram_trips(minutes=minutes, closeness=closeness), [0.05, 0.95])
    found = interval(study(), near, 0)
    assert [found.low[2], found.high[2]] == approx(ends, abs=6)


def test_a_challenged_studys_ranges_are_those_of_the_study_with_that_value():
    tried = assuming(study(), {"value_of_time": 0.5, "appeal.tram": 5}, [TRAM])
    adopted = study().with_definition(tried.definition)
    found, wanted = interval(tried, TRAM), interval(adopted, tried.restated(TRAM))
    assert found.central[2] == approx(tram_trips(minutes=5))
    assert [*found.low, *found.high] == approx([*wanted.low, *wanted.high], nan_ok=True)


def test_a_fixed_weights_range_counts_beside_a_covariance():
    cost = TERMS["cost"] | {"fixed": True, "range": [-0.3, -0.1]}
    covariance = {"names": ["time"], "matrix": [[1e-8]]}
    found = interval(study(terms=TERMS | {"cost": cost}, covariance=covariance), HALF_FARE)
    ends = [1000 * (expit(-0.35 + weight) - expit(-0.35)) for weight in (0.11, 0.29)]
    assert found.estimated and [found.low[1], found.high[1]] == approx(ends, abs=0.5)


def test_each_doubted_assumption_is_drawn_or_said_to_be_held():
    city = open_published("city_corridor")
    found = interval(city, charge := city.scenario("charge"))
    varied, held = ({own.name for own in part} for part in (found.varied, found.held))
    assert {"power", "delay", "other_traffic", "new_trips", "value_of_time"} <= varied
    assert {"discount_rate", "carbon_price", "cost_by_time"} <= held and not held & varied
    assert varied <= assumptions(city).keys()
    assert "fixed: discount rate" in basis_sentence(city, [(charge, found)])


def test_the_trams_range_of_benefit_takes_in_a_looser_nest():
    city = open_published("san_francisco")
    limited = {"origins": (1, 2, 5, 7, 8, 9, 11, 13, 14)}
    tram = NewMode(like="transit", nest_coefficient=0.5, destinations=limited["origins"], **limited)
    faster = [Change(mode="tram", attribute=key, multiply=0.7) for key in ("ride", "out")]
    found = interval(city, Scenario(new_modes={"tram": tram}, changes=faster))
    assert found.of("benefit")[0] + found.of("variety")[2] > 5079


def test_an_interval_that_cannot_be_given_says_why():
    sydney = open_published("sydney_melbourne")
    scenario = sydney.scenario("fast_train")
    found = interval(sydney, scenario)
    after = evaluate(sydney, scenario)
    report = ranged(scenario_report(sydney, scenario, evaluate(sydney), after), after, found)
    assert report["travellers"].range_text == "No bound"
    rows = {row[0]: row[2:] for row in intervals_sheet(report).rows()}
    assert rows[report["travellers"].heading] == ["No bound", "No bound"]
    assert 0 < found.of("minutes")[1] < np.inf
    assert "divides by the weight of cost" in basis_sentence(sydney, [(scenario, found)])


def expanded(times, **keys):
    random = np.random.default_rng(3)
    frame = pd.DataFrame({"minutes": random.normal(0, 15, 60), "fare": random.uniform(0, 6, 60)})
    frame["by_bus"] = random.binomial(20, expit(-0.03 * frame.minutes - 0.2 * frame.fare))
    modes = {
        "car": {"observed": f"{times} * (20 - by_bus)"},
        "bus": {"observed": f"{times} * by_bus", "attributes": {"time": "minutes", "cost": "fare"}},
    }
    return estimate(study(frame, modes=modes, trips=20 * times, **keys))


def test_expanding_a_sample_does_not_narrow_its_interval():
    few, many = (intervals(expanded(n, sample_size=1200).study, [HALF_FARE])[0] for n in (1, 100))
    assert few.estimated and many.high[:2] == approx(100 * few.high[:2])
    assert many.low[:2] == approx(100 * few.low[:2])


def test_without_the_samples_size_an_interval_is_not_called_estimated():
    fit = expanded(100)
    found = interval(fit.study, HALF_FARE)
    assert not found.estimated and "give the sample's size" in fit.notes[-1]
    assert "until its size is given" in basis_sentence(fit.study, [(HALF_FARE, found)])
    told_later = fit.study.revised(fit.study.definition.but(sample_size=1200))
    told_first = expanded(100, sample_size=1200).study
    assert usable_covariance(told_later)[1] == approx(usable_covariance(told_first)[1])
