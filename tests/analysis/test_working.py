from pytest import approx
from scipy.special import expit

from core import Scenario
from core.analysis.working import working
from tests.studies import study


def test_only_a_mode_with_an_operator_takes_a_fare():
    car, bus = working(study(), Scenario()).modes
    assert (car.fare, car.revenue) == (None, 0)
    assert (bus.fare, bus.revenue) == approx((2, 2000 * expit(-0.35)))
