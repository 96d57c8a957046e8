import pytest

from core import Change, Scenario
from core.analysis.extrapolation import beyond_the_data
from core.files.library import open_published
from tests.studies import study


def test_only_a_far_move_is_called_an_extrapolation():
    survey = open_published("bay_area")
    assert beyond_the_data(survey, survey.scenario("half_fare")) == []
    far = Scenario(changes=[Change(mode="transit", attribute="cost", add=40)])
    assert beyond_the_data(survey, far) == [
        "Transit fare goes beyond the data: read the result as an extrapolation."
    ]


@pytest.mark.parametrize(("fare", "beyond"), [(0.9, True), (1, False), (8, False), (8.1, True)])
def test_a_corridor_has_seen_from_half_its_least_cost_to_twice_its_most(fare, beyond):
    scenario = Scenario(changes=[Change(mode="bus", attribute="cost", set=fare)])
    assert bool(beyond_the_data(study(), scenario)) == beyond
