from core import Change, Scenario
from core.analysis.extrapolation import beyond_the_data
from core.files.library import open_published


def test_only_a_far_move_is_called_an_extrapolation():
    survey = open_published("bay_area")
    assert beyond_the_data(survey, survey.scenario("half_fare")) == []
    far = Scenario(changes=[Change(mode="transit", attribute="cost", add=40)])
    assert beyond_the_data(survey, far) == [
        "Transit fare goes beyond the data: read the result as an extrapolation."
    ]
