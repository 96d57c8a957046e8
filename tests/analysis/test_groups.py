"""Who gains: groups add up to the whole, and say only what the study can know."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.analysis.groupings import grouping, offered
from core.analysis.groups import gains_by
from core.cli.common import with_assumed
from core.errors import InputError
from core.logit.evaluate import evaluate
from core.report.full import full_report
from core.report.groups import CHOICE, Audience, who_gains
from core.storage.study_file import load_study
from core.study.schema import Scenario
from core.work.work import Work
from tests.logit.random_studies import random_case
from tests.studies import study
from tests.study.test_privacy import PEOPLE, free_bus


@pytest.mark.parametrize(("seed", "future"), [(n, n >= 24) for n in range(48)])
def test_groups_add_up_to_the_whole(seed, future):
    model, _, raw, _ = random_case(seed, future)
    scenario = Scenario.model_validate(raw)
    for own in model.in_each_year:
        whole = evaluate(own, scenario)
        expected = [whole.total_trips, whole.user_benefit, whole.benefit, whole.benefit_minutes]
        for by in offered(own):
            gains = gains_by(own, scenario, grouping(own, by))
            sums = [figure.sum() for figure in gains[:4]]
            assert sums == pytest.approx(
                [float("nan") if x is None else x for x in expected], abs=1e-6, nan_ok=True
            )
        gains = gains_by(own, scenario, grouping(own, "segment"))
        assert gains.user_benefit == pytest.approx(whole.tally.benefit, abs=1e-6, nan_ok=True)


FREE_BUS = Scenario.model_validate({"changes": [{"mode": "bus", "attribute": "cost", "set": 0}]})


def town(from_home=True, **columns):
    """Fifteen zones, each with ten trips to the first."""
    zones = pd.DataFrame({"zone": range(1, 16), **columns})
    pairs = pd.DataFrame({"origin": range(1, 16), "destination": 1, "people": 10})
    files = {
        f"{n}.csv": t.to_csv(index=False).encode() for n, t in (("zones", zones), ("od", pairs))
    }
    region = {"zones": "zones.csv", "matrices": ["od.csv"], "blank_is_zero": ["people"]}
    return study(files=files, region=region, trips="people", from_home=from_home)


def test_fifths_keep_ties_together_and_blanks_apart():
    incomes = [10] * 8 + list(range(20, 32)) + [None] * 2
    found = who_gains(study(pd.DataFrame({"income": incomes, "n": 1})), FREE_BUS, "income")
    trips = {name: own["trips"] for name, own in found.to_dict().items()}
    assert [*trips] == ["10", "20 to 23", "24 to 27", "28 to 31", "(blank)"]
    assert np.array([*trips.values()]) / sum(trips.values()) * 22 == pytest.approx([8, 4, 4, 4, 2])


def test_a_groups_benefit_is_that_of_a_change_limited_to_it():
    model = study(PEOPLE, trips="age", new_trips=0.2)
    limited = Scenario.model_validate(free_bus("served == 1"))
    found = who_gains(model, FREE_BUS, "served").to_dict()
    assert found["1"]["user_benefit"] == pytest.approx(evaluate(model, limited).user_benefit)


def test_only_those_whose_choices_change_are_better_or_worse_off():
    changes = [
        {"mode": "bus", "attribute": "cost", "add": step, "origins": zones}
        for step, zones in ((-0.5, ["1", "2", "3"]), (1, ["4"]))
    ]
    gains = who_gains(town(), Scenario.model_validate({"changes": changes}), "segment").gains
    assert [own.sum() for own in (gains.better, gains.worse, gains.same)] == [30, 10, 110]


def test_only_those_within_a_new_modes_reach_are_better_off():
    tram = {"like": "bus", "reach": 0.2, "attributes": {"time": 1}}
    gains = who_gains(
        town(), Scenario.model_validate({"new_modes": {"tram": tram}}), "segment"
    ).gains
    assert [gains.better.sum(), gains.same.sum()] == pytest.approx([30, 120])


def test_a_head_and_residents_incomes_need_trips_that_start_at_home():
    columns = {"population": 40, "median_income": range(15, 0, -1)}
    homes, starts = (town(from_home, **columns) for from_home in (True, False))
    assert next(iter(offered(homes))) == "origin.median_income"
    assert "origin.median_income" not in offered(starts)
    a_head, a_trip = (who_gains(own, FREE_BUS, "origin.median_income") for own in (homes, starts))
    assert a_head.average == pytest.approx(evaluate(homes, FREE_BUS).user_benefit / 600)
    assert a_trip.average == pytest.approx(4 * a_head.average)
    assert "poorest fifth" in a_head.sentence and "'population'" in a_head.terms
    assert "poorest" not in a_trip.sentence


def dearer(add, **limits):
    changes = [{"mode": mode, "attribute": "cost", "add": add, **limits} for mode in ("bus", "car")]
    return Scenario.model_validate({"changes": changes})


@pytest.mark.parametrize(("unit", "in_money"), [(10_000, True), (1, False)])
def test_the_poorest_fifths_loss_is_weighed_by_an_income_in_money(unit, in_money):
    model = town(median_income=unit * np.arange(1, 16))
    said = who_gains(model, dearer(1), "origin.median_income").sentence
    assert ("loses 7 times as much" in said) == ("share of income" in said) == in_money


def test_a_change_that_hardly_touches_a_trip_is_said_to():
    model = town(median_income=10_000 * np.arange(1, 16))
    scenarios = dearer(0.0014, origins=["1"]), dearer(5)
    tiny, large = (who_gains(model, own, "origin.median_income") for own in scenarios)
    assert "next to nothing" in tiny.sentence and "average of" not in tiny.sentence
    small = who_gains(model, dearer(0.01), "segment").gains
    assert [small.worse.sum(), small.slight.sum(), large.gains.slight.sum()] == [150, 150, 0]


def test_the_zones_with_most_in_the_lowest_band_are_the_poorest():
    low = np.arange(15)
    model = town(households=20, hh_income_under_35k=low, hh_income_35k_plus=20 - low)
    change = {"mode": "bus", "attribute": "cost", "set": 0, "origins": ["13", "14", "15"]}
    found = Audience(model, []).answer(Scenario.model_validate({"changes": [change]}))
    assert found.each[found.used] == pytest.approx([5 * found.average, 0, 0, 0, 0])
    assert "more than the average" in found.sentence


@pytest.mark.parametrize("heading", ["low_income_households", "income_deprivation", "income_1"])
def test_a_count_or_a_score_is_not_taken_for_an_income(heading):
    model = town(**{heading: range(15), "households_no_car": 3})
    found = grouping(model, f"origin.{heading}")
    assert not found.by_income and found.residents is None


@pytest.mark.parametrize(
    ("model", "by"),
    [
        (study(), "income"),
        (study(PEOPLE), "wealth"),
        (town(), "people"),
        (town(), "origin.wealth"),
        (town(), "income"),
    ],
)
def test_a_grouping_that_the_study_lacks_is_refused(model, by):
    with pytest.raises(InputError, match=by.removeprefix("origin.")):
        grouping(model, by)


def test_groups_follow_a_challenge():
    model = with_assumed(load_study("growing_corridor"), ["value_of_time=0.5"]).in_year(2035)
    found = who_gains(model, model.scenario("metro"), "segment")
    assert found.gains.benefit.sum() == pytest.approx(evaluate(model, "metro").benefit)


@pytest.fixture(scope="module")
def published():
    segments = {"low": {"share": "income < 50"}, "high": {"share": "income >= 50"}}
    return study(PEOPLE, segments=segments, scenarios={"free": free_bus("income < 50")})


@pytest.mark.parametrize("by", ["income", "home", "phone", "segment", ("home",), None])
def test_a_viewer_gets_only_large_set_groups_and_no_counts(published, by):
    viewer = Audience(published, [FREE_BUS], published)
    assert [*viewer.titles] == ["income", "segment"]
    found = viewer.answer(FREE_BUS, by)
    assert found.grouping.of == "segment" or np.bincount(found.grouping.places).min() >= 20
    assert found.gains.benefit.sum() == pytest.approx(evaluate(published, FREE_BUS).benefit)
    assert len(found.sheet.columns) == 4 and " off" not in found.sentence


def test_a_viewer_cannot_cross_bands_with_another_condition():
    model = study(PEOPLE, scenarios={"old": free_bus("age > 88"), "low": free_bus("income < 9")})
    viewer = Audience(model, [old := model.scenario("old")], model)
    assert viewer.answer(old, "income").names == ["Everyone"]


def test_the_brief_and_workbook_take_her_grouping_unless_she_is_a_viewer(published):
    work = Work.on(published)
    work = replace(work, settings=work.settings.but(choices={CHOICE: "home"}))
    for viewer_of in (None, published):
        report = full_report(work, published=viewer_of)
        for sheets in (report.parts[0].tables, report.data):
            text = "".join(sheet.to_text() + sheet.terms for sheet in sheets)
            assert ("Elm Street" in text) == ("better off" in text) == (viewer_of is None)
