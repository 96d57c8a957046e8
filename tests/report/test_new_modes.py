from dataclasses import astuple

from core.report.answer import benefit_figure, scenario_answer

from core import Change, NewMode, Scenario, brief, evaluate
from core.report import new_modes
from core.storage.library import open_published
from tests.report.made_up import DEFINITION, outcome, table
from tests.studies import MODES, study

BEFORE, AFTER = outcome([600, 400], 800), outcome([550, 250, 200], 500)
SOURCES = {"car": 50, "bus": 150}


def test_the_headline_names_the_main_source_of_riders():
    answer = new_modes.newcomer_answer(DEFINITION, "tram", BEFORE, AFTER, SOURCES, "likely 1 to 2")
    assert answer.headline == "Tram wins 200 trips a day, or 20.0%; 75% of them come from Bus."
    assert astuple(answer.figures[0]) == ("Its trips", "200", "likely 1 to 2")


def test_the_cost_is_spread_over_those_who_are_new_to_public_transport():
    city = open_published("city_corridor")
    before, after = evaluate(city), evaluate(city, "metro")
    each = (
        after.public_cost / 310 / (after.trips["metro"] + after.trips["bus"] - before.trips["bus"])
    )
    figures = new_modes.newcomer_answer(city.definition, "metro", before, after, {}).figures
    assert astuple(figures[-1]) == ("Cost for each new rider", f"₹{each:.0f}", "a trip")


def test_an_unknown_running_cost_gives_no_cost_a_rider():
    lecture = open_published("two_wheeler_and_bus")
    sides = evaluate(lecture), evaluate(lecture, "rapid_transit")
    answer = new_modes.newcomer_answer(lecture.definition, "rapid_transit", *sides, {})
    assert answer.headline == "Rapid transit wins 1,545 trips a day, or 30.9%."
    assert [figure.value for figure in answer.figures[2:]] == ["Not known", "Not known"]


def test_the_brief_gives_all_that_a_new_mode_rests_on():
    text = brief(open_published("captive_corridor"))
    assert (
        "Metro: riding 20 min, walking 12 min, waiting 4 min, fare ₹35; appeal the same as Bus; in a "
        "nest with Bus, λ = 0.6; within reach of 100% of trips; open to all except No vehicle (captive)."
    ) in text
    nested = {"tram": {"new_modes": {"tram": {"like": "bus", "nest_coefficient": 0.5}}}}
    assert "from a nested logit model" in brief(study(scenarios=nested))


def test_a_repainted_or_worse_bus_earns_variety_alone():
    corridor = open_published("captive_corridor")
    copy = {"blue": NewMode(like="bus", nest_coefficient=0.6)}
    worse = [Change(mode="blue", attribute=key, add=5) for key in ("ride", "cost")]
    for changes in ([], worse):
        figure = benefit_figure(
            corridor.definition, evaluate(corridor, Scenario(new_modes=copy, changes=changes))
        )
        assert figure.value == "₹0" and "for variety" in figure.change


def test_a_share_is_of_the_trips_that_have_a_mode():
    modes = {key: mode | {"available": "served"} for key, mode in MODES.items()}
    model = study("served,n\n1,800\n0,200\n", modes=modes, trips="n")
    headline = scenario_answer(
        model.definition, Scenario(), evaluate(model), evaluate(model)
    ).headline
    assert "331 of 800 trips that have a mode, or 41.3%" in headline


def test_the_tables_of_a_new_mode():
    assert table(new_modes.flows_sheet({"tram": SOURCES}, AFTER.labels))[1:] == [
        "Car | Tram | 50 | 25.0%",
        "Bus | Tram | 150 | 75.0%",
    ]
    red_bus = new_modes.red_bus_sheet(BEFORE, outcome([400, 300, 300]), AFTER, ["bus", "tram"])
    assert table(red_bus)[-1] == "Bus and Tram together | 40.0% | 60.0% | 45.0%"


def test_one_trip_is_not_trips():
    answer = new_modes.newcomer_answer(DEFINITION, "tram", BEFORE, outcome([600, 399, 1]), {})
    assert answer.headline == "Tram wins 1 trip a day, or 0.1%."
