from itertools import product

import numpy as np
import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.analysis.goals import Goal, policies, ways_to
from core.analysis.levers import levers
from core.analysis.packages import best_package, dial_from, dials
from core.editing.revise import revise
from core.report import goals as report
from core.storage.library import open_published

CITY, TODAY = open_published("city_corridor"), Scenario()
BOUNDS = {"fare:bus": "0:2", "frequency:bus": "0.5:3", "charge:car": "0:100"}
THREE = [dial_from(CITY, *lever) for lever in BOUNDS.items()]


def test_no_point_of_a_grid_beats_the_package():
    seen = []
    package = best_package(CITY, TODAY, THREE, 5e6, progress=seen.append)
    assert package.outcome.public_cost <= 5e6 and package.settled
    assert seen == sorted(seen) and seen[-1] == 1
    for fare, frequency, charge in product((0.45, 0.55, 1), (1, 1.05, 1.5), (15, 30, 60)):
        changes = [
            Change(mode="bus", attribute="cost", multiply=fare),
            Change(mode="bus", frequency=frequency),
            Change(mode="car", charge=charge),
        ]
        other = evaluate(CITY, Scenario(changes=changes))
        if other.public_cost <= 5e6 and not other.supply["bus"].overfull:
            assert other.net_benefit < package.outcome.net_benefit


@pytest.mark.parametrize(
    ("chosen", "budget", "share", "unmet", "said"),
    [
        (THREE, 0, 0.35, "target", "nearest gives 30.7%, held back by the budget and the room"),
        (THREE, -1e10, 0.3, "budget", "₹9.83 billion a year over"),
        ([dial_from(CITY, "fare:bus", "0:0.1")], 1e10, 0, "room", "Every package overfills Bus"),
    ],
)
def test_the_limit_that_stops_it_is_named(chosen, budget, share, unmet, said):
    package = best_package(CITY, TODAY, chosen, budget, Goal(("bus",), share))
    assert package.unmet == unmet and package.evaluations <= 150
    assert said in report.shortfall(CITY.definition, package)


def test_a_rounded_package_keeps_its_limits_and_the_rest_of_the_scenario():
    lane, goal = CITY.scenario("bus_lane"), Goal(("bus",), 0.35)
    package = best_package(CITY, lane, dials(CITY), 0, goal, True)
    outcome = evaluate(CITY, package.scenario)
    assert outcome.public_cost <= 0 and outcome.shares["bus"] >= 0.35
    assert not outcome.supply["bus"].overfull
    assert package.scenario.capital_cost == lane.capital_cost
    assert all(value == round(value, 4) for _, value in package.settings)
    again = best_package(CITY, package.scenario, dials(CITY), 0, goal, True)
    assert again.scenario.same_as(package.scenario)


def test_stranded_trips_unknown_costs_and_too_many_levers_never_win():
    with pytest.raises(InputError, match="no mode"):
        best_package(CITY, Scenario(changes=[Change(mode="bus", closed=True)]), THREE[2:])
    raw = CITY.definition.plain()
    del raw["modes"]["bus"]["operating_cost"]
    with pytest.raises(InputError, match="the cost of running Bus"):
        best_package(revise(CITY, raw), TODAY, THREE)
    with pytest.raises(InputError, match="from 1 to 6 levers, not 9"):
        best_package(CITY, TODAY, THREE * 3)


def test_single_policies_are_ranked_by_cost_and_a_faster_ride_is_not_free():
    goal = Goal(("bus",), 0.27)
    ways = [way for way in ways_to(CITY, TODAY, goal, policies(levers(CITY))) if way.reached]
    costs = [np.inf if way.cost is None else way.cost for way in ways]
    assert costs == sorted(costs) and costs[0] < 0
    by_key = {way.lever.key: way for way in ways}
    assert by_key["bus/ride"].cost is None
    fare = by_key["bus/cost"]
    applied = evaluate(CITY, fare.lever.moved(TODAY, fare.rounded))
    assert goal.met(applied) and fare.cost == approx(applied.public_cost)


def test_a_flat_fare_is_given_as_money():
    bay = open_published("bay_area")
    flat = Scenario(changes=[Change(mode="transit", attribute="cost", set=0.05)])
    fare = next(lever for lever in levers(bay, flat) if lever.flat)
    goal = Goal(("transit",), evaluate(bay, fare.moved(flat, 0.5)).shares["transit"])
    (way,) = ways_to(bay, flat, goal, [fare])
    assert report.way_words(bay.definition, goal, way).endswith("fare at $0.50")
