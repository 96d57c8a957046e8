from pytest import approx

from core import evaluate
from core.files.library import open_published
from core.fitting.cost_weight import with_value_of_time
from core.logit.profile import value_of_time

LECTURE = open_published("two_wheeler_and_bus")


def test_a_new_value_of_time_keeps_todays_shares():
    thrifty = with_value_of_time(LECTURE, 30)
    assert value_of_time(thrifty) == approx(30)
    assert thrifty.definition.terms["cost"].coefficient == approx(-0.03)
    assert evaluate(thrifty).shares == approx(evaluate(LECTURE).shares, abs=1e-9)
