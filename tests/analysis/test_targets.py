"""A study's targets: their levels, who meets them, and aiming at them."""

import pytest
from pytest import approx

from core.analysis.challenge import assuming
from core.analysis.goals import policies, ways_to
from core.analysis.levers import levers
from core.analysis.targets import goal_of, standing
from core.editing.revise import revise
from core.errors import InputError
from core.logit.evaluate import TODAY, evaluate
from core.report.comparison import compare, comparison_report
from core.report.scenario import scenario_report
from core.report.targets import standing_words, target_words, verdict_words
from core.storage.study_file import load_study, save_study
from core.study.schema import Scenario, Target
from core.work.aim import aim_in, on_offer, with_target, without_target
from core.work.future import with_horizon_moved
from core.work.settings import Settings, TriedTarget
from core.work.work import Work

from ..logit.random_studies import random_case
from ..studies import study

GROWING = load_study("growing_corridor")
METRO = GROWING.scenario("metro")
GREEN = Target(measure="share", kinds=("public", "active"), year=2035, level=0.5)
FEWER_KM = Target(measure="private_vehicle_km", year=2035, change=0.1)
AIMING = GROWING.revised(GROWING.definition.but(targets=(GREEN, FEWER_KM)))


@pytest.mark.parametrize(
    ("target", "at"),
    [
        ({"measure": "share", "level": 0.5}, "targets[1]"),
        ({"measure": "share", "modes": ["bus"]}, "targets[1]"),
        ({"measure": "share", "modes": ["bus"], "level": 50}, "targets[1]"),
        ({"measure": "co2e_kg", "modes": ["bus"], "level": 5}, "targets[1]"),
        ({"measure": "co2e_kg", "change": -20}, "targets[1].change"),
        ({"measure": "trips", "modes": ["tram"], "level": 5}, "targets[1].modes"),
        ({"measure": "revenue", "year": 2040, "level": 5}, "targets[1].year"),
    ],
)
def test_a_faulty_target_is_refused(target, at):
    with pytest.raises(InputError) as fault:
        study(targets=[target])
    assert fault.value.at == at


def test_kinds_take_in_a_new_mode_in_the_targets_year():
    shares = evaluate(GROWING, METRO, year=2035).shares
    found = standing(AIMING.in_year(2045), GREEN, METRO)
    assert found.figure == approx(shares["bus"] + shares["cycle"] + shares["metro"])
    assert found.met == (found.figure >= 0.5)


def test_a_change_is_on_today_and_traffic_has_a_ceiling():
    goal = goal_of(AIMING.in_year(2045), FEWER_KM)
    assert goal.at_most and goal.value == approx(1.1 * evaluate(GROWING).private_vehicle_km)
    assert goal_of(AIMING, Target(measure="share", modes=("car",), level=0.9)).at_most
    assert not goal_of(AIMING, Target(measure="share", modes=("bus",), level=0.01)).at_most


def test_a_scheme_that_opens_too_late_has_the_figure_of_doing_nothing():
    target = GREEN.but(level=standing(AIMING, GREEN, METRO).figure)
    assert standing(AIMING, target, METRO.but(opens=2035)).met
    late = METRO.but(opens=2036)
    assert standing(AIMING, target, late) == (standing(AIMING, target, TODAY).figure, False, 2036)
    aim = aim_in(AIMING, late, Settings(), "bus")
    assert (aim.scenario, aim.opens, aim.study.year) == (TODAY, 2036, 2035)


def test_in_the_base_year_only_a_scheme_with_no_timing_counts():
    now = GREEN.but(year=None)
    assert standing(AIMING, now, GROWING.scenario("fare_cut")).opens is None
    assert standing(AIMING, now, METRO).opens == 2031


@pytest.mark.parametrize(
    "target",
    [
        Target(measure="co2e_kg", change=-0.1),
        Target(measure="private_vehicle_km", level=5),
        Target(measure="share", kinds=("private",), level=0.3),
    ],
)
def test_what_is_not_known_is_neither_met_nor_missed(target):
    assert standing(study(), target, TODAY) == (None, None, None)
    assert "nan" not in target_words(study(), target) + standing_words(study(), target, TODAY)


def test_a_challenge_moves_the_figure():
    slower = assuming(AIMING, {"growth": 0.5})
    assert standing(slower, FEWER_KM, TODAY).figure < standing(AIMING, FEWER_KM, TODAY).figure


@pytest.mark.parametrize("copies", [1, 7])
def test_the_comparison_has_a_table_of_targets_and_says_what_the_best_misses(copies):
    aiming = with_target(with_target(GROWING, GREEN.but(level=0.01)), FEWER_KM.but(change=-0.9))
    report = comparison_report(compare(aiming, dict.fromkeys("abcdefg"[:copies], METRO)))
    cells = [cell for row in report.targets.rows() for cell in row[1:]]
    assert len(cells) == 2 * (copies + 1) == 2 * sum(cell.startswith("Met") for cell in cells)
    assert report.headline.endswith("misses 1 of the 2 targets.")


def test_a_target_on_today_is_judged_on_today_and_the_tile_on_doing_nothing():
    then = GROWING.in_year(2035)
    before, after = evaluate(then), evaluate(then, METRO)
    change = after.private_vehicle_km / evaluate(GROWING).private_vehicle_km - 1
    said = standing_words(then, FEWER_KM.but(change=-0.1), METRO)
    assert said == f"Missed: {change:+.1%} on today"
    assert (
        "on doing nothing" in scenario_report(then, METRO, before, after)["traffic_change"].detail
    )
    assert "on today" in scenario_report(then, TODAY, before, before)["traffic_change"].detail


def test_a_near_miss_on_today_is_not_rounded_to_its_target():
    figure = 0.9004 * evaluate(GROWING).private_vehicle_km
    said = verdict_words(GROWING, FEWER_KM.but(change=-0.1), figure, False)
    assert said == "Missed: −9.96% on today"


@pytest.mark.parametrize("seed", range(100, 106))
def test_any_target_that_is_tried_can_be_kept_and_means_the_same(seed):
    model, _, raw, _ = random_case(seed, future=True)
    model, scheme = model.in_each_year[-1], Scenario.model_validate(raw)
    for tried in on_offer(evaluate(model)):
        aim = aim_in(model, scheme, Settings(target=tried), "bus")
        kept = with_target(model.today, aim.target)
        assert aim_in(kept, scheme, Settings(), "bus").goal == aim.goal
        assert without_target(kept, aim.target).definition.targets == ()


def test_a_second_level_for_one_figure_replaces_the_first():
    assert with_target(AIMING, GREEN.but(level=0.6)).definition.targets == (
        GREEN.but(level=0.6),
        FEWER_KM,
    )


def test_a_released_link_aims_at_what_it_did():
    def goal(**target):
        settings = Settings.model_validate({"target": target})
        return aim_in(AIMING, METRO, settings, "bus").goal

    assert (goal(modes=["bus", "metro"], level=40).kinds, goal(modes=[]).of) == (
        ("public",),
        "revenue",
    )
    assert (goal(modes=["car"], level=5).value, goal(modes=["car"], level=5).at_most) == (
        0.05,
        True,
    )


def test_a_single_policy_reaches_a_cut_in_carbon():
    tried = Settings(target=TriedTarget(measure="co2e_kg", change=-5))
    aim = aim_in(GROWING, TODAY, tried, "bus")
    way = ways_to(aim.study, TODAY, aim.goal, policies(levers(aim.study)))[0]
    assert way.reached and way.achieved == approx(0.95 * evaluate(GROWING).co2e_kg)


@pytest.mark.parametrize("to", [None, 2040])
def test_a_targets_year_cannot_go(to):
    with pytest.raises(InputError, match="target for 2035"):
        with_horizon_moved(Work.on(AIMING), 2035, to)
    assert with_horizon_moved(Work.on(AIMING), 2045, to).study.definition.targets[0] == GREEN


def test_a_targets_mode_cannot_go():
    model = study(targets=[{"measure": "share", "modes": ["bus"], "level": 0.5}])
    raw = model.definition.plain()
    with pytest.raises(InputError, match="target for Bus"):
        revise(model, raw | {"modes": {"car": raw["modes"]["car"]}})


def test_plan_reaches_a_target_in_its_year(cli, tmp_path):
    level = 0.55 * evaluate(GROWING, year=2035).private_vehicle_km
    target = FEWER_KM.but(change=None, level=level)
    save_study(with_target(GROWING, target), file := tmp_path / "study.toml")
    asked = "plan", file, "--lever", "charge:car=0:400", "--lever", "charge:two_wheeler=0:400"
    status, found, _ = cli(*asked, "--target", 1, "--json")
    assert status == 0 and found["private_vehicle_km"] == approx(level, rel=1e-3)
    for wrong in ([2], [1, "--year", 2045], [1, "--public-share", 0.3]):
        assert cli(*asked, "--target", *wrong)[0] == 2
