import numpy as np
import pytest
from pytest import approx

from core import Change, NewMode, Scenario, brief, calibrate, estimate, evaluate
from core.analysis.tastes import other_sign, values_of_time_among_people
from core.analysis.uncertainty import intervals
from core.fitting.cost_weight import with_value_of_time
from core.logit.profile import value_of_time
from tests.fitting.panels import answers, panel
from tests.studies import TERMS, study

from .remarks import remarks

SCENARIO = Scenario(
    new_modes={
        "tram": NewMode(like="bus", nest_coefficient=0.5, reach=0.6, attributes={"time": 25})
    },
    changes=(Change(mode="bus", attribute="cost", multiply=0.5),),
)
Z, PARTS = np.polynomial.hermite_e.hermegauss(24)


def mixed(**spreads):
    terms = {
        key: term | dict(zip(("distribution", "spread"), spreads.get(key, ()), strict=False))
        for key, term in TERMS.items()
    }
    return study(terms=terms)


def figures(outcome):
    found = [*outcome.trips.values(), outcome.revenue, outcome.user_benefit]
    return np.array([*found, outcome.user_benefit_variety], float)


def averaged(weights_at):
    """Plain logits, one for each node of a quadrature."""
    outcomes = (evaluate(study().with_coefficients(weights_at(z)), SCENARIO) for z in Z)
    return PARTS @ [figures(outcome) for outcome in outcomes] / PARTS.sum()


def test_a_random_weight_of_time_gives_the_mean_of_plain_logits():
    right = averaged(lambda z: {"time": -0.03 + 0.01 * z})
    assert figures(evaluate(mixed(time=("normal", 0.01)), SCENARIO)) == approx(right, rel=5e-3)


def test_each_persons_benefit_is_divided_by_her_own_weight_of_money():
    right = averaged(lambda z: {"cost": -0.2 * np.exp(0.7 * z)})
    assert figures(evaluate(mixed(cost=("lognormal", 0.7)), SCENARIO)) == approx(right, rel=5e-3)


def test_two_random_weights_match_a_product_rule():
    def share(z, y):
        return 1 / (1 + np.exp(0.3 - 15 * (-0.03 + 0.03 * z) - 0.4 * np.exp(0.5 * y)))

    right = PARTS @ share(Z[:, None], Z) @ PARTS / PARTS.sum() ** 2
    found = evaluate(mixed(time=("normal", 0.03), cost=("lognormal", 0.5)))
    assert found.shares["bus"] == approx(right, abs=2e-4)


def test_a_spread_of_zero_changes_nothing():
    plain, still = (evaluate(s, SCENARIO) for s in (study(), mixed(cost=("normal", 0))))
    assert still.to_dict() == plain.to_dict()


@pytest.mark.parametrize("cost", [("normal", 0.1), ("lognormal", 1.3)])
def test_a_weight_of_money_near_zero_gives_minutes_and_says_why(cost):
    outcome = evaluate(mixed(cost=cost), SCENARIO)
    assert outcome.user_benefit is None and outcome.user_benefit_minutes > 0
    assert "money_near_zero" in remarks(outcome)


def test_the_spread_of_the_value_of_time_and_wrong_signs():
    found = mixed(time=("normal", 0.03))
    assert values_of_time_among_people(found) == approx([9 - 11.534, 9, 9 + 11.534], abs=0.05)
    assert other_sign(found.definition) == {"time": approx(0.1587, abs=1e-4)}


def test_calibration_and_a_value_of_time_work_on_a_mixed_study():
    fitted = calibrate(mixed(time=("normal", 0.03), cost=("normal", 0.02)), {"bus": 0.2})
    dearer = with_value_of_time(fitted, 18)
    assert (evaluate(dearer).shares["bus"], value_of_time(dearer)) == approx((0.2, 18))
    assert dearer.definition.terms["cost"].spread == approx(0.01)


def test_an_estimated_mixed_study_has_intervals_and_a_brief():
    fit = estimate(
        panel(answers(people=100, time=0.04, cost=0.4), "normal", "lognormal", draws=100)
    )
    half = Scenario(changes=(Change(mode="bus", attribute="cost", multiply=0.5),))
    central, low, high = intervals(fit.study, [half], draws=40)[0].of("minutes")
    assert 0.5 * central < low < central < high < 2 * central
    page = brief(fit.study)
    assert "mixed logit" in page and "differs between people" in page
