import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import expit, lambertw

from core import Scenario, evaluate
from core.analysis.goals import Goal, next_round_share, policies, ways_to
from core.analysis.levers import levers
from core.storage.library import open_published
from tests.studies import TERMS, study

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
    moving_trips = [x for x in levers(model) if x.moves.name != "electric"]
    lever = data.draw(st.sampled_from(moving_trips[:5]))
    if lever.moves.name == "in_vehicle_time":
        part = 0.5 + part / 2
    probe = Goal((), 0, of="revenue") if revenue else Goal((mode,), 0)
    goal = Goal(
        probe.modes,
        probe.measure(
            evaluate(model, lever.moved(TODAY, lever.low + part * (lever.high - lever.low)))
        ),
        of=probe.of,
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


def test_ways_that_reach_the_goal_come_first_and_then_the_nearest():
    # At their ends the levers bring the bus's lead in utility to 1.25, 0.45, 0.25, 0.175 and 0.05.
    ways = ways_to(study(), TODAY, Goal(("bus",), 0.62), policies(levers(study())))
    keys = ["car/+charge", "car/cost", "car/time", "bus/time", "bus/cost"]
    assert [way.lever.key for way in ways] == keys
    assert [way.achieved for way in ways] == approx([0.62, *expit([0.45, 0.25, 0.175, 0.05])])


def test_of_two_fares_that_earn_the_same_the_nearer_is_given_and_past_them_the_peak():
    corridor = study(attributes={"time": {}, "cost": {"kind": "cost", "range": [0, 30]}})
    fare, w = levers(corridor)[0], lambertw(np.exp(0.05 - 1)).real
    peak = (1 + w) / 0.2
    for now in (2, 15):
        (way,) = ways_to(corridor, fare.moved(TODAY, now), Goal((), 1000, of="revenue"), [fare])
        assert way.position * expit(0.05 - 0.2 * way.position) == approx(1)
        assert (way.position > peak) == (now > peak)
    (way,) = ways_to(corridor, TODAY, Goal((), 2000, of="revenue"), [fare])
    assert not way.reached
    assert (way.position, way.achieved) == approx((peak, 1000 * w / 0.2), rel=1e-4)


def test_a_step_that_jumps_over_the_goal_does_not_reach_it():
    stepped = study(
        attributes={"time": {}, "cost": {"kind": "cost", "range": [0, 8]}},
        terms=TERMS | {"dear": {"value": "cost > 5", "coefficient": -2}},
    )
    (way,) = ways_to(stepped, TODAY, Goal(("bus",), 0.15), levers(stepped)[:1])
    assert (way.reached, way.position) == (False, approx(5))


@pytest.mark.parametrize(
    ("share", "target"), [(0.26, 0.3), (0.72, 0.75), (0.29, 0.35), (0.97, 0.99)]
)
def test_a_first_target_is_round_and_two_points_higher(share, target):
    assert next_round_share(share) == approx(target)


def test_no_way_to_a_target_cuts_a_ride_by_more_than_half():
    riding = next(lever for lever in levers(BAY) if lever.moves.name == "in_vehicle_time")
    (way,) = ways_to(BAY, TODAY, Goal((riding.moves.mode,), 0.9), [riding])
    assert (way.position, way.reached) == (-50, False)
