import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Change, NewMode, Scenario, evaluate
from core.analysis.levers import levers
from core.report import describe, outcomes
from core.report.bill import operators_sheet
from tests.report.made_up import DEFINITION, outcome, says, table
from tests.studies import study


def test_the_modes_and_operators_tables():
    before, after = outcome([600, 400], 800), outcome([500, 300, 200], 950)
    assert table(outcomes.modes_sheet(DEFINITION, before, after)) == [
        "Mode | Share today | Share | Trips | Change in trips | Fare revenue",
        "Car | 60.0% | 50.0% | 500 | −100 | $0",
        "Bus | 40.0% | 30.0% | 300 | −100 | $950",
        "Tram | – | 20.0% | 200 | +200 | $0",
    ]
    assert table(operators_sheet(DEFINITION, before, after))[1:] == ["Buses | +$150 | $0 | +$150"]
    newcomer = operators_sheet(DEFINITION, outcome([9, 9], fares=False), after)
    assert table(newcomer)[1:] == ["Buses | +$950 | $0 | +$950"]


def test_each_segments_figures_are_its_own():
    before = outcome([[180, 20], [400, 400]], [40, 800], co2e=[90, 200])
    after = outcome(
        [[150, 50], [280, 420]], [150, 600], [-100, 1600], co2e=[75, 140], unserved=[0, 100]
    )
    assert table(outcomes.segments_sheet(DEFINITION, before, after, "bus"))[1:] == [
        "Rich | 200 | 10.0% | 25.0% | −$100 | −$0.50 | +$110 | −15 | 0",
        "Poor | 800 | 50.0% | 60.0% | +$1,600 | +$2.00 | −$200 | −60 | 100",
    ]
    in_minutes = outcome([[150, 50], [0, 0]], benefit=np.nan, minutes=[400, 0], fares=False)
    assert table(outcomes.segments_sheet(DEFINITION, before, in_minutes, "bus")) == [
        "Segment | Trips | Bus today | Bus after | Benefit a day (min) | Benefit a trip (min)",
        "Rich | 200 | 10.0% | 25.0% | +400 | +2",
        "Poor | 0 | 50.0% | 0.0% | 0 | –",
    ]


@given(st.floats(0, 5), st.integers(-60, 60))
def test_a_change_in_words_has_its_size_direction_and_unit(factor, minutes):
    def said(**how):
        return describe.change_words(DEFINITION, Scenario(), Change(**how))

    factor = round(factor, 3)
    percent = said(mode="bus", attribute="cost", multiply=factor).removeprefix("Bus fare ")
    assert says(percent, factor - 1) and percent.startswith("+") == (factor > 1)
    added = said(mode="car", attribute="time", add=minutes).removeprefix("Car time ")
    assert added == (f"{minutes:+} min".replace("-", "−") if minutes else "0 min")


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ({"origins": [1], "destinations": [2]}, " from zone 1 to zone 2"),
        ({"origins": [1, 2], "destinations": [1, 2]}, " between zones 1 and 2"),
        ({"where": "income < 9"}, " where income < 9"),
    ],
)
def test_a_limited_change_says_where(limit, text):
    change = Change(mode="car", attribute="cost", set=3, **limit)
    assert describe.change_words(DEFINITION, Scenario(), change) == f"Car cost set to $3{text}"


@pytest.mark.parametrize(("count", "more"), [(2, ""), (3, "; and 1 more")])
def test_the_question_counts_what_it_leaves_out(count, more):
    scenario = Scenario(
        new_modes={"tram": NewMode(like="bus")},
        changes=[Change(mode="bus", attribute="time", add=1)] * count,
    )
    assert describe.question(DEFINITION, scenario) == (
        f"Untitled study · Tram opens, like Bus; Bus time +1 min; Bus time +1 min{more}"
    )


def test_a_lever_that_moves_by_a_percent_says_so():
    fare = levers(study(currency="$"))[0]
    varied = levers(
        study("fare\n1\n2\n", modes={"bus": {"attributes": {"time": 9, "cost": "fare"}}})
    )
    varied = next(lever for lever in varied if lever.key == "bus/cost")
    assert (outcomes.lever_axis(fare), fare.words(3)) == ("Bus fare ($)", "$3")
    assert outcomes.lever_axis(varied) == "Bus cost (change in %)"
    assert varied.words(20) == "+20%"


def test_elasticities_stand_under_the_mode_that_responds():
    # The bus has 41.34%, and its fare is worth −0.4: 0.4 × 0.4134 and −0.4 × 0.5866.
    sheet = outcomes.elasticities_sheet(study(), Scenario(), evaluate(study()))
    assert table(sheet)[:2] == ["1% more of | Car | Bus", "Bus fare | +0.165 | −0.235"]


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({}, "5 of 7 checks are in the usual range, and 2 could not run"),
        ({"wage": 10}, "1 of 7 checks finds something unusual, and 1 could not run"),
        (
            {"wage": 10, "checks": {"fare_elasticity": [-2, -1]}},
            "2 of 7 checks find something unusual, and 1 could not run",
        ),
    ],
)
def test_the_models_headline_counts_its_checks(keys, verdict):
    assert outcomes.model_report(study(**keys)).headline == f"Untitled study: {verdict}."


def test_a_segment_may_start_or_stop_emitting():
    before, after = (outcome([[5, 5], [5, 5]], co2e=kg, fares=False) for kg in ([30, 0], [0, 20]))
    assert outcomes.segments_sheet(DEFINITION, before, after, "bus").columns[-1].values == [-30, 20]
