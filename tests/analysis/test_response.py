import math

from pytest import approx
from scipy.special import lambertw

from core import Scenario
from core.analysis.levers import levers
from core.analysis.response import best_fare, response
from core.storage.library import open_published
from tests.studies import study

TODAY = Scenario()
LECTURE = open_published("two_wheeler_and_bus")


def test_the_revenue_peak_matches_lamberts_solution():
    corridor = study(attributes={"time": {}, "cost": {"kind": "cost", "range": [0, 30]}})
    fare, revenue = best_fare(corridor, TODAY, response(corridor, TODAY, levers(corridor)[0]))
    w = lambertw(math.exp(-1.35 + 1.4 - 1)).real
    assert (fare, revenue) == approx(((1 + w) / 0.2, 1000 * w / 0.2), rel=1e-4)


def test_the_lectures_revenue_has_no_peak_in_range():
    assert best_fare(LECTURE, TODAY, response(LECTURE, TODAY, levers(LECTURE)[0])) is None
