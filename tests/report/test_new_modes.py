from dataclasses import astuple

from core.analysis.new_modes import Assumption
from core.report import new_modes
from tests.report.made_up import DEFINITION, outcome, table

BEFORE, AFTER = outcome([600, 400], 800), outcome([550, 250, 200], 500)
SOURCES = {"car": 50, "bus": 150}
PLAUSIBLE = [Assumption(-10, 0.5, 0.15), Assumption(0, 0.5, 0.2), Assumption(10, 0.5, 0.26)]


def test_the_headline_names_the_main_source_of_riders():
    answer = new_modes.newcomer_answer(DEFINITION, "tram", BEFORE, AFTER, SOURCES, PLAUSIBLE)
    assert answer.headline == "Tram wins 200 trips a day, or 20.0%; 75% of them come from Bus."
    assert answer.figures[0].change == "plausibly 15.0% to 26.0%"


def test_an_operators_net_takes_off_what_it_earned_before():
    after = outcome([500, 500], 950)
    answer = new_modes.newcomer_answer(DEFINITION, "bus", BEFORE, after, {}, [])
    assert astuple(answer.figures[-1]) == ("Net for Buses", "+$150", "on all its modes")


def test_the_tables_of_a_new_mode():
    assert table(new_modes.flows_sheet({"tram": SOURCES}, AFTER.labels))[1:] == [
        "Car | Tram | 50 | 25.0%",
        "Bus | Tram | 150 | 75.0%",
    ]
    assert table(new_modes.plausible_sheet(PLAUSIBLE)) == [
        "Its appeal | Share at λ = 0.50",
        "10 min worse | 15.0%",
        "As set | 20.0%",
        "10 min better | 26.0%",
    ]
    red_bus = new_modes.red_bus_sheet(BEFORE, outcome([400, 300, 300]), AFTER, ["bus", "tram"])
    assert table(red_bus)[-1] == "Bus and Tram together | 40.0% | 60.0% | 45.0%"


def test_one_trip_is_not_trips():
    answer = new_modes.newcomer_answer(DEFINITION, "tram", BEFORE, outcome([600, 399, 1]), {}, [])
    assert answer.headline == "Tram wins 1 trip a day, or 0.1%."
