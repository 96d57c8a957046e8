import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.analysis.goals import Goal, policies, ways_to
from core.analysis.levers import levers, of_attributes
from core.analysis.packages import best_package, lever_from, package_levers, packages_to_offer
from core.editing.amounts import amount_in
from core.editing.revise import revise
from core.report import goals as report
from core.report.brief import brief_of
from core.report.full import full_report
from core.report.scenario import scenario_report
from core.storage.library import open_published
from core.study.schema import Target
from core.work.aim import aim_in
from core.work.settings import Settings, TriedTarget
from core.work.work import Work

CITY, TODAY = open_published("city_corridor"), Scenario()
BOUNDS = {"fare:bus": "0:2", "frequency:bus": "0.5:3", "charge:car": "0:100"}
THREE = [lever_from(CITY, *lever) for lever in BOUNDS.items()]
EVERY = list(package_levers(CITY).values())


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
        (THREE, -1e10, 0.3, "budget", "₹983 crore a year over"),
        ([lever_from(CITY, "fare:bus", "0:0.1")], 1e10, 0, "room", "Every package overfills Bus"),
    ],
)
def test_the_limit_that_stops_it_is_named(chosen, budget, share, unmet, said):
    package = best_package(CITY, TODAY, chosen, budget, Goal(("bus",), share))
    assert package.unmet == unmet and package.evaluations <= 150
    assert said in report.shortfall(CITY, package)


def test_a_rounded_package_keeps_its_limits_and_the_rest_of_the_scenario():
    lane, goal = CITY.scenario("bus_lane"), Goal(("bus",), 0.35)
    package = best_package(CITY, lane, EVERY, 0, goal, True)
    outcome = evaluate(CITY, package.scenario)
    assert outcome.public_cost <= 0 and outcome.shares["bus"] >= 0.35
    assert not outcome.supply["bus"].overfull
    assert package.scenario.capital_cost == lane.capital_cost
    assert all(value == round(value, 4) for _, value in package.settings)
    again = best_package(CITY, package.scenario, EVERY, 0, goal, True)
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
    fare = next(lever for lever in of_attributes(levers(bay, flat)) if lever.moves.flat)
    goal = Goal(("transit",), evaluate(bay, fare.moved(flat, 0.5)).shares["transit"])
    (way,) = ways_to(bay, flat, goal, [fare])
    assert report.way_words(bay, goal, way).endswith("fare at $0.50")


@pytest.mark.parametrize(
    ("start", "budget"),
    [(None, 1.06e8), (None, 1.0549e8), (None, 2e6), (None, -3e7), ("bus_lane", 9_999_999)],
)
def test_a_package_quotes_what_the_levers_then_say_and_stays_within_its_title(start, budget):
    package = best_package(CITY, CITY.scenario(start), EVERY, budget, None, True)
    applied = Work.on(CITY).on_levers(package.scenario).scenario
    positions = {own.key: own.moves.position(applied) for own in levers(CITY, applied)}
    on_sliders = ["bus/cost", "bus/+frequency", "car/+charge", "two_wheeler/+charge"]
    fare, *others = (at for _, at in package.settings)
    # The package gives a percentage, and the slider rupees.
    assert [positions[key] for key in on_sliders] == approx([20 * (1 + fare / 100), *others])
    said = scenario_report(CITY, applied, evaluate(CITY), evaluate(CITY, applied))
    assert said["public_cost"].value == approx(package.outcome.public_cost)
    assert package.unmet is None and said["public_cost"].value <= budget
    money = said.get("public_income") or said["public_cost"]
    result = report.package_result(CITY, package)
    assert f" {money.text} a year" in result and f" {said['net_benefit'].text} a year" in result
    title = re.search(r"₹[\d.,]+( lakh| crore)?", report.package_title(CITY, package))[0]
    cost = amount_in(said["public_cost"].text.replace("−", "-"), "₹")
    assert cost <= np.sign(budget) * amount_in(title, "₹")


def test_a_package_that_spends_its_whole_budget_is_not_rounded_past_it():
    package = best_package(CITY, TODAY, EVERY, 1.06e8, None, True)
    for cost in (99_949, 99_951, 9_995_001, 105_490_000, 105_510_000):
        bill = replace(package.outcome.bill, running=0, fares=0, charges=0, yearly_costs=cost)
        spent = replace(package, budget=cost, outcome=replace(package.outcome, bill=bill))
        budget = report.package_title(CITY, spent).partition(" within ")[2]
        assert budget and f"costs {budget};" in report.package_result(CITY, spent)


def test_a_near_miss_is_not_rounded_to_its_target():
    nearest = best_package(CITY, TODAY, THREE, 0, Goal(("bus",), 0.35))
    goal = Goal(("bus",), nearest.outcome.shares["bus"] + 1e-5)
    said = report.shortfall(CITY, replace(nearest, goal=goal))
    target, reached = map(float, re.findall(r"([\d.]+)%", said))
    assert reached < target


def test_the_briefs_first_page_gives_the_package_only_if_she_has_asked_for_one():
    work = Work.on(CITY)
    assert full_report(work).best_package == ""
    page = brief_of(full_report(work.with_settings(budget=2e7)), CITY.definition.brief)
    package = best_package(CITY, TODAY, EVERY, 2e7, None, True)
    for words in (report.package_words(package), report.package_result(CITY, package)):
        assert words in page.split("</section>")[0]


def test_the_brief_gives_the_package_that_reaches_her_target():
    work = Work.on(CITY).with_settings(target=TriedTarget(modes=("bus",), level=40), budget=1e8)
    (*_, package), _ = packages_to_offer(CITY, TODAY, EVERY, 1e8, Goal(("bus",), 0.4))
    assert report.package_words(package) in report.package_summary(work)
    assert package.goal or package.outcome.shares["bus"] >= 0.4


def test_a_package_that_starts_again_from_today_still_aims_at_the_target():
    goal, costly = Goal(("bus",), 0.3), Scenario(capital_cost=1e12)
    (best, aimed), given_up = packages_to_offer(CITY, costly, THREE, 0, goal)
    assert given_up.unmet == "budget" and not goal.met(best.outcome) and goal.met(aimed.outcome)


def test_a_package_says_how_it_stands_against_every_target():
    share = Target(measure="share", modes=("bus",), level=0.9)
    city = CITY.revised(CITY.definition.but(targets=(share, Target(measure="co2e_kg", change=0.5))))
    aim, package = aim_in(city, TODAY, Settings(), "bus"), best_package(city, TODAY, THREE)
    bus = package.outcome.shares["bus"]
    assert report.package_result(city, package, aim).startswith(f"Target missed: {bus:.1%};")
    (other,) = report.other_targets(aim, package)
    assert "CO₂e" in other and "Met: −" in other


def test_a_package_says_why_it_raises_fares():
    earning = best_package(CITY, TODAY, THREE[:1], -1e6)
    assert report.fares_sentence(CITY, earning) == "Fares rise to keep to the budget."
    assert report.fares_sentence(CITY, best_package(CITY, TODAY, THREE)) == ""


def test_a_package_and_a_single_policy_name_the_scenario_that_they_build_on_and_its_costs():
    faster = Change(mode="bus", attribute="ride", multiply=0.8)
    lane = Scenario(label="My lane", changes=[faster, Change(mode="car", charge=40)])
    lane = lane.but(capital_cost=2e8)
    work = replace(Work.on(CITY), kept={"lane": lane}).on_levers(lane).with_settings(budget=5e7)
    (package,), _ = packages_to_offer(CITY, work.scenario, EVERY, 5e7, None)
    said, single = report.built_on_sentence(work, package), report.built_on_sentence(work)
    assert full_report(work).best_package.startswith(said)
    assert all("My lane" in own and "₹20 crore" in own for own in (said, single))
    assert "₹40" in single and "₹40" not in said  # the package sets the charge afresh
    assert report.built_on_sentence(Work.on(CITY)) == ""


def test_a_new_mode_that_is_built_on_comes_with_its_cost():
    metro = CITY.scenario("metro")
    costly = metro.but(new_modes={"metro": metro.new_modes["metro"].but(capital_cost=7.7e9)})
    assert "₹770 crore" in report.built_on_sentence(Work.on(CITY).on_levers(costly))
