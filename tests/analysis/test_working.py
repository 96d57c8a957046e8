from pytest import approx
from scipy.special import expit

from core import Scenario
from core.analysis.working import working
from tests.studies import study


def test_only_a_mode_with_an_operator_takes_a_fare():
    car, bus = working(study(), Scenario()).modes
    assert (car.fare, car.revenue) == (None, 0)
    assert (bus.fare, bus.revenue) == approx((2, 2000 * expit(-0.35)))


def test_the_products_add_up_to_the_utility():
    bus = working(study(), Scenario()).modes[1]
    assert (bus.products, bus.utility) == ([("Time", -0.03, 35), ("Cost", -0.2, 2)], approx(-1.75))
