import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import Change, Scenario, evaluate, load_study
from core.analysis.places import trips_by_market
from core.logit.baseline import shrinking
from core.logit.runnable import runnable
from core.storage.library import open_published
from tests.logit.random_studies import random_case
from tests.studies import MODES, OUTSIDE, needs_outside, study

from .remarks import remarks

HALF_FARE = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])


def pivoted(model, how):
    return model.revised(model.definition.but(pivot=how))


def gain(model, scenario="half_fare", mode="transit"):
    return evaluate(model, scenario).trips[mode] - evaluate(model).trips[mode]


@needs_outside
def test_a_thin_sample_answers_as_the_calibrated_model_does():
    exact = load_study(OUTSIDE.parent / "studies/thin_sample/study.toml")
    assert gain(exact) == approx(46, abs=0.5)
    assert remarks(evaluate(exact))["pivot_damped"]["stuck"] == approx(0.62, abs=0.005)
    shrunk = pivoted(exact, "shrunk")
    assert gain(shrunk) == approx(128, abs=0.5)
    assert gain(shrunk, "cordon_charge", "car") == approx(-102, abs=0.6)
    assert evaluate(shrunk).revenue == approx(evaluate(exact).revenue)


def sampled(surveyed, unevenness, expansion=1):
    """Pairs whose true bus shares scatter round the model's 41.3%, as a Dirichlet's do."""
    random = np.random.default_rng(5)
    frame = pd.DataFrame(
        [(i, j) for i in range(40) for j in range(40)], columns=["origin", "destination"]
    )
    trips = random.integers(1, 2 * surveyed, len(frame))
    true = random.beta(0.413 / unevenness, 0.587 / unevenness, len(frame))
    frame["by_bus"] = expansion * random.binomial(trips, true)
    frame["by_car"] = expansion * trips - frame.by_bus
    modes = {key: mode | {"observed": f"by_{key}"} for key, mode in MODES.items()}
    files = {"od.csv": frame.to_csv(index=False).encode()}
    model = study(files=files, region={"matrices": ["od.csv"]}, modes=modes, pivot="shrunk")
    odds = true / (1 - true) * np.exp(0.2)
    return model, frame, expansion * trips @ (odds / (1 + odds) - true)


@pytest.mark.parametrize(("surveyed", "unevenness"), [(2, 0.1), (10, 0.2), (200, 0.2)])
def test_the_shrunk_pivot_finds_the_true_gain_and_keeps_every_total(surveyed, unevenness):
    model, frame, truth = sampled(surveyed, unevenness)
    assert gain(model, HALF_FARE, "bus") == approx(truth, rel=0.13)
    assert evaluate(model).trips == approx({"car": frame.by_car.sum(), "bus": frame.by_bus.sum()})
    by_pair = trips_by_market(model, runnable(model, Scenario()), slice(None)).sum(axis=0)
    assert by_pair.ravel() == approx(frame.by_car + frame.by_bus)


def test_how_far_it_shrinks_is_measured_and_does_not_depend_on_the_expansion():
    halfway = shrinking(sampled(10, 0.2)[0]).trips
    assert halfway == approx(1 / 0.2, rel=0.3)
    assert shrinking(sampled(10, 0.2, expansion=50)[0]).trips == approx(50 * halfway)


@pytest.mark.parametrize("seed", range(3, 80, 4))
def test_totals_hold_with_nests_captives_and_missing_paths(seed):
    exact = random_case(seed)[0]
    assert evaluate(pivoted(exact, "shrunk")).trips == approx(evaluate(exact).trips, rel=1e-6)


def test_trips_with_no_path_pay_no_flat_fare():
    table = (
        "origin,destination,by_car,by_bus,minutes\n1,1,5,5,10\n1,2,5,7,\n2,1,5,5,10\n2,2,5,5,10\n"
    )
    modes = {key: mode | {"observed": f"by_{key}"} for key, mode in MODES.items()}
    modes["bus"]["attributes"] = {"time": "minutes", "cost": 2}
    for how in (True, "shrunk"):
        today = evaluate(
            study(
                files={"od.csv": table.encode()},
                region={"matrices": ["od.csv"]},
                modes=modes,
                pivot=how,
            )
        )
        assert (today.trips["bus"], today.revenue) == approx((22, 2 * 15))


def test_a_full_matrix_gains_between_the_exact_pivot_and_the_model():
    city = open_published("san_francisco")
    assert gain(pivoted(city, True)) < gain(pivoted(city, "shrunk")) < gain(city)
