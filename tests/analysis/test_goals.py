import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import Scenario, evaluate
from core.analysis.goals import Goal, ways_to
from core.analysis.levers import levers
from core.files.library import open_published

TODAY = Scenario()
LECTURE = open_published("two_wheeler_and_bus")
CAPTIVE = open_published("captive_corridor")
BAY = open_published("bay_area")


@settings(max_examples=15)
@given(
    st.sampled_from([(CAPTIVE, "bus"), (BAY, "transit")]),
    st.booleans(),
    st.floats(0.05, 0.95),
    st.data(),
)
def test_goal_seeking_round_trips_through_the_engine(case, revenue, part, data):
    model, mode = case
    lever = data.draw(st.sampled_from(levers(model)[:5]))
    probe = Goal(() if revenue else (mode,), 0)
    goal = Goal(
        probe.modes,
        probe.measure(
            evaluate(model, lever.moved(TODAY, lever.low + part * (lever.high - lever.low)))
        ),
    )
    (way,) = ways_to(model, TODAY, goal, [lever])
    assert way.reached
    assert goal.measure(evaluate(model, lever.moved(TODAY, way.position))) == approx(
        goal.value, rel=1e-6
    )


def test_a_lever_that_cannot_reach_the_goal_gives_its_best():
    ways = {
        way.lever.key: way for way in ways_to(LECTURE, TODAY, Goal(("bus",), 0.3), levers(LECTURE))
    }
    assert ways["bus/wait"].position == approx(15 - (0.995 + np.log(0.3 / 0.7)) / 0.032)
    assert (ways["bus/cost"].reached, ways["bus/cost"].position) == (False, 0)
