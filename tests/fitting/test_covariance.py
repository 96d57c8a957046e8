import pytest
from pytest import approx

from core.fitting.estimate import estimate
from tests.studies import study

# With one constant, the information is n p (1 − p) and a traveller's score is w (chose − p).
# Weighted, the bus has p = 3/4 and the weights come to 3/2 on the bus and 1/2 in the car.
SCATTER = 20 * (1.5 * 0.25) ** 2 + 20 * (0.5 * 0.75) ** 2


@pytest.mark.parametrize(
    ("trips", "weighting", "variance"),
    [
        (1, "sampling", 1 / (40 * 0.5 * 0.5)),
        ("weight", "counts", 1 / (80 * 0.75 * 0.25)),
        ("weight", "sampling", SCATTER / (40 * 0.75 * 0.25) ** 2),
    ],
)
def test_only_a_weighted_sample_keeps_the_sandwich(trips, weighting, variance):
    survey = study(
        "took,weight\n" + "bus,3\ncar,1\n" * 20,
        modes={"car": {}, "bus": {}},
        attributes={},
        terms={},
        trips=trips,
        markets={"chosen": "took", "weighting": weighting},
    )
    assert estimate(survey).study.definition.covariance.matrix == (approx((variance,), rel=1e-5),)
