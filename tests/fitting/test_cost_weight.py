from pytest import approx

from core import evaluate
from core.fitting.cost_weight import with_value_of_time
from core.logit.profile import value_of_time
from core.storage.library import open_published
from tests.studies import TERMS, study

LECTURE = open_published("two_wheeler_and_bus")


def test_a_new_value_of_time_keeps_todays_shares():
    thrifty = with_value_of_time(LECTURE, 30)
    assert value_of_time(thrifty) == approx(30)
    assert thrifty.definition.terms["cost"].coefficient == approx(-0.03)
    assert evaluate(thrifty).shares == approx(evaluate(LECTURE).shares, abs=1e-9)


def test_a_new_value_of_time_drops_what_was_known_of_the_old_weight():
    ranges = {"time": (-0.04, -0.02), "cost": (-0.3, -0.1)}
    corridor = study(
        terms={key: term | {"range": ranges[key]} for key, term in TERMS.items()},
        covariance={"names": ["cost"], "matrix": [[0.0004]]},
    )
    revised = with_value_of_time(corridor, 18).definition
    assert revised.terms["cost"].coefficient == approx(-0.03 * 60 / 18)
    assert revised.covariance is None
    assert [term.range for term in revised.terms.values()] == [ranges["time"], None]
