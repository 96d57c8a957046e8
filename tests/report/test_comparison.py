import numpy as np
from core.report.ranking import rank, ranking_answer

from core import Change, Scenario
from core.report import comparison
from core.report.comparison import Result
from core.study.study import Study
from tests.report.made_up import DEFINITION, outcome, table
from tests.studies import study

FREE = Scenario(changes=[Change(mode="bus", attribute="cost", set=0)])


def compared(today, *outcomes):
    plans = (Result(f"Plan {n}", FREE, found) for n, found in enumerate(outcomes))
    return [Result("Today", Scenario(), today), *plans]


def test_one_scenario_is_compared_with_today():
    found = compared(outcome([600, 400], 800), outcome([500, 500]))
    assert ranking_answer(rank(DEFINITION, found)).headline.startswith(
        "Bus gains 100 trips a day, from 40.0% to 50.0%"
    )
    assert table(comparison.changes_sheet(Study(DEFINITION), found))[1:] == [
        "Plan 0 | Bus fare set to $0"
    ]


def test_a_scenario_that_cannot_run_is_named_and_the_rest_still_do():
    lost = Scenario(changes=[Change(mode="ferry", attribute="cost", set=0)])
    found, (fault,) = comparison.results(study(), {"lost": lost, "free": FREE})
    assert [result.title for result in found] == ["Today", "Free"]
    assert fault.startswith("Lost cannot run")


def test_the_scenarios_side_by_side():
    found = compared(
        outcome([600, 400], 800, co2e=90, unserved=20), outcome([500, 300, 200], 600, 150, co2e=75)
    )
    assert table(comparison.shares_sheet(DEFINITION, found)) == [
        "Scenario | Car | Bus | Tram | Fare-paying riders | Fare revenue | Benefit | CO₂e (kg) | Unserved",
        "Today | 60.0% | 40.0% | – | 400 | $800 | $0 | 90 | 20",
        "Plan 0 | 50.0% | 30.0% | 20.0% | 300 | $600 | +$150 | 75 | 0",
    ]


def test_each_segments_benefit_is_spread_over_its_own_trips():
    trips = [[150, 50], [300, 400]]

    def winners(benefit):
        after = outcome(trips, benefit=benefit, minutes=[400, 800], unserved=[0, 100])
        return table(comparison.winners_sheet(DEFINITION, compared(outcome(trips), after)))

    assert winners([-100, 1600]) == [
        "Benefit a trip | Plan 0",
        "Everyone | +$1.50",
        "Rich | −$0.50",
        "Poor | +$2.00",
    ]
    assert winners(np.nan) == [
        "Minutes gained a trip | Plan 0",
        "Everyone | +1.2",
        "Rich | +2.0",
        "Poor | +1.0",
    ]


def test_a_segment_with_no_trips_has_no_benefit_a_trip():
    found = compared(*[outcome([[5, 5], [0, 0]])] * 2)
    assert table(comparison.winners_sheet(DEFINITION, found))[-1] == "Poor | –"


def test_with_no_scenario_the_answer_is_today():
    answer = ranking_answer(rank(DEFINITION, compared(outcome([600, 400]))))
    assert answer.headline.startswith("Today Bus carries 400")
