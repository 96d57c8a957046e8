import numpy as np
import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.logit.profile import values_of_time
from core.study.expressions import parse
from tests.studies import TERMS, study


class At:
    def __init__(self, x):
        self.x = x

    def number(self, name):
        return self.x


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("x ** 2", 16),
        ("-x ** 0.5", -2),
        ("2 ** x", 16),
        ("x ** x", 256),
        ("sqrt(4 * x)", 4),
        ("exp(x - 4) * x", 4),
        ("(x ** 0.5 - 1) / 0.5", 2),
        ("x ** 1", 4),
    ],
)
def test_powers_and_their_slopes(formula, value):
    f = parse(formula)
    assert f(At(4.0)) == approx(value)
    assert f.slope("x")(At(4.0)) == approx((f(At(4 + 1e-6)) - f(At(4 - 1e-6))) / 2e-6)


@pytest.mark.parametrize("formula", ["x ** 0", "1 ** x", "sqrt(x)", "exp(x)"])
def test_a_blank_stays_blank(formula):
    assert np.isnan(parse(formula)(At(np.nan)))


def test_an_overflow_is_refused():
    with pytest.raises(InputError, match="cannot be worked out"):
        evaluate(study(terms=TERMS | {"huge": {"value": "9 ** 9 ** time", "coefficient": 1}}))


def test_values_of_time_and_benefit_follow_the_slope():
    damped = study(terms=TERMS | {"time": {"value": "sqrt(time)", "coefficient": -0.3}})
    assert values_of_time(damped) == approx({"car": 45 / 20**0.5, "bus": 45 / 35**0.5})
    cheaper = Scenario(
        changes=tuple(Change(mode=m, attribute="cost", add=-1) for m in ("car", "bus"))
    )
    assert evaluate(damped, cheaper).user_benefit == approx(1000)
