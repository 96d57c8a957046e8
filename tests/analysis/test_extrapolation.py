import pytest

from core import Change, Scenario
from core.analysis.extrapolation import beyond_the_data
from core.storage.library import open_published
from tests.studies import study


def extrapolated(model, scenario):
    notes = beyond_the_data(model, scenario)
    return [(note.code, note.values["mode"], note.values["attribute"]) for note in notes]


def test_only_a_far_move_is_called_an_extrapolation():
    survey = open_published("bay_area")
    assert beyond_the_data(survey, survey.scenario("half_fare")) == []
    far = Scenario(changes=[Change(mode="transit", attribute="cost", add=40)])
    assert extrapolated(survey, far) == [("extrapolated", "Transit", "fare")]


@pytest.mark.parametrize(("fare", "beyond"), [(0.6, True), (0.7, False), (6, False), (6.1, True)])
def test_a_corridor_has_seen_from_a_third_of_a_modes_cost_to_three_times(fare, beyond):
    scenario = Scenario(changes=[Change(mode="bus", attribute="cost", set=fare)])
    assert bool(beyond_the_data(study(), scenario)) == beyond


@pytest.mark.parametrize(("charge", "beyond"), [(1, False), (500, True)])
def test_a_cordon_is_judged_where_it_applies(charge, beyond):
    cordon = Scenario(changes=[Change(mode="car", charge=charge, destinations=[1])])
    assert bool(beyond_the_data(open_published("san_francisco"), cordon)) == beyond


def test_walkings_zero_does_not_excuse_a_ride_of_no_minutes():
    instant = Scenario(changes=[Change(mode="transit", attribute="ride", set=0)])
    found = extrapolated(open_published("bay_area"), instant)
    assert found == [("extrapolated", "Transit", "riding")]


@pytest.mark.parametrize("name", ["city_corridor", "two_wheeler_and_bus", "captive_corridor"])
def test_the_examples_stay_within_their_data(name):
    model = open_published(name)
    assert [
        beyond_the_data(model, s)
        for s in model.definition.scenarios.values()
        if beyond_the_data(model, s)
    ] == []
