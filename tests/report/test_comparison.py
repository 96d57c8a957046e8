import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core import Change, NewMode, Scenario
from core.analysis.goals import Goal, Way
from core.analysis.levers import levers
from core.analysis.uncertainty import Uncertainty
from core.report import comparison
from core.report.comparison import Result
from tests.report.made_up import DEFINITION, outcome, says, table
from tests.studies import study

FREE = Scenario(changes=[Change(mode="bus", attribute="cost", set=0)])
TRAM = Scenario(new_modes={"tram": NewMode(like="bus")})


def compared(today, *outcomes):
    plans = (Result(f"Plan {n}", FREE, found) for n, found in enumerate(outcomes))
    return [Result("Today", Scenario(), today), *plans]


PLANS = st.lists(
    st.tuples(st.integers(0, 1000), st.integers(0, 5000), st.integers(-900, 900)),
    min_size=2,
    max_size=5,
    unique_by=(lambda plan: plan[0], lambda plan: plan[1], lambda plan: plan[2]),
)


@given(PLANS, st.booleans())
def test_each_title_goes_to_the_scenario_with_the_highest_figure(plans, in_money):
    outcomes = (
        outcome([1000 - riders, riders], fares, gain if in_money else np.nan, 7 * gain)
        for riders, fares, gain in plans
    )
    answer = comparison.comparison_answer(DEFINITION, compared(outcome([600, 400], 800), *outcomes))
    busiest, richest, kindest = np.argmax(plans, axis=0)
    riders, fares, gain = np.max(plans, axis=0)
    best, most_riders, most_fares = answer.figures
    assert [f.value for f in answer.figures] == [f"Plan {n}" for n in (kindest, busiest, richest)]
    assert says(best.change.removesuffix(" min"), gain if in_money else 7 * gain)
    assert best.change.endswith(" min") != in_money
    assert says(most_riders.change.removesuffix(" trips"), riders - 400)
    assert says(most_fares.change, fares - 800) and ("+" in most_fares.change) == (fares > 800)
    earner = " and" if richest == kindest else f"; Plan {richest}"
    assert answer.headline == (
        f"Of {len(plans)} scenarios, Plan {kindest} is best for travellers{earner} earns the most in fares."
    )


def test_one_scenario_is_compared_with_today():
    found = compared(outcome([600, 400], 800), outcome([500, 500]))
    assert comparison.comparison_answer(DEFINITION, found).headline == (
        "Bus gains 100 trips a day, from 40.0% to 50.0%; fare revenue falls $800."
    )
    assert table(comparison.changes_sheet(DEFINITION, found))[1:] == ["Plan 0 | Bus fare set to $0"]


def test_a_scenario_that_cannot_run_is_named_and_the_rest_still_do():
    lost = Scenario(changes=[Change(mode="ferry", attribute="cost", set=0)])
    found, (fault,) = comparison.results(study(), {"lost": lost, "free": FREE})
    assert [result.title for result in found] == ["Today", "Free"]
    assert fault.startswith("Lost cannot run")


def test_the_scenarios_side_by_side():
    found = compared(
        outcome([600, 400], 800, co2e=90, unserved=20), outcome([500, 300, 200], 600, 150, co2e=75)
    )
    assert table(comparison.comparison_sheet(DEFINITION, found)) == [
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


def test_a_way_says_whether_it_reaches_the_goal():
    fare = levers(study(currency="$"))[0]
    hit, miss = Way(fare, 1.23456, 0.45, reached=True), Way(fare, 0, 0.51, reached=False)
    share, revenue = Goal(("bus",), 0.6), Goal((), 9)
    assert comparison.way_words(DEFINITION, share, hit) == "Bus fare at $1.235"
    assert comparison.way_words(DEFINITION, share, miss) == "Bus fare at $0 gives 51.0% at best"
    assert comparison.way_words(DEFINITION, revenue, miss) == "Bus fare at $0 gives $0.51 at best"
    assert comparison.ways_sentence([hit, hit, miss]).startswith("2 levers can reach it")
    assert comparison.ways_sentence([miss]).startswith("No lever")


def test_intervals_in_words_and_tables():
    before, after = outcome([600, 400]), outcome([600, 300, 100])
    central = np.array([0, -100, 100, -200, np.nan])
    swings = {
        "time": np.array([[0, -50, 95], [0, -150, 105]]),
        "new.tram": np.array([[0, -99, 70], [0, -101, 140]]),
    }
    found = Uncertainty(
        central,
        central - np.array([0, 30, 20, 50, 0]),
        central + np.array([0, 20, 30, 40, 0]),
        swings,
        False,
        400,
    )
    assert comparison.interval_sentence(TRAM, before, after, found) == (
        "Tram trips change by +100, with a 90% interval of +80 to +130."
    )
    assert table(comparison.intervals_sheet(DEFINITION, after, found)) == [
        "Figure | Change | 90% from | 90% to",
        "Bus trips | −100 | −130 | −80",
        "Tram trips | +100 | +80 | +130",
        "Fare revenue ($) | −200 | −250 | −160",
    ]
    assert table(comparison.tornado_sheet(DEFINITION, after, found, "tram"))[1:] == [
        "Tram appeal | +70 | +140",
        "Time | +95 | +105",
    ]
    basis = comparison.basis_sentence(TRAM, found, 0.3)
    assert all(part in basis for part in ("400 seeded draws of assumed", "30%", "10 minutes"))
    assert "appeal" not in comparison.basis_sentence(FREE, found, 0.3)


def test_a_small_gain_beats_none():
    found = compared(*(outcome([600, 400], benefit=gain) for gain in (0, 0, 0.5)))
    assert comparison.comparison_answer(DEFINITION, found).figures[0].value == "Plan 1"


def test_a_segment_with_no_trips_has_no_benefit_a_trip():
    found = compared(*[outcome([[5, 5], [0, 0]])] * 2)
    assert table(comparison.winners_sheet(DEFINITION, found))[-1] == "Poor | –"


def test_with_no_scenario_the_answer_is_today():
    answer = comparison.comparison_answer(DEFINITION, compared(outcome([600, 400])))
    assert answer.headline.startswith("Today Bus carries 400")


def test_a_constant_is_not_taken_for_a_new_modes_appeal():
    found = Uncertainty(*np.zeros((3, 4)), {"constant.bus": np.eye(2)}, True, 400)
    assert (
        "appeal"
        not in table(comparison.tornado_sheet(DEFINITION, outcome([5, 5]), found, "bus"))[1]
    )
