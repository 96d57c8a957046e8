"""The travellers' benefit by what changed, and where riders come from."""

import math

import pytest

from core.analysis import why
from core.analysis.challenge import assuming
from core.analysis.why import benefit_by_cause, scaled, sources_of
from core.logit.evaluate import evaluate
from core.report.scenario import scenario_report
from core.report.why import benefit_parts, riders_sentence, why_words
from core.storage.study_file import load_study
from core.study.schema import Change, NewMode, Scenario

from ..logit.random_studies import random_case
from ..studies import TERMS, study

FARE_CUT = Change(mode="bus", attribute="cost", multiply=0.5)
FASTER = Change(mode="bus", attribute="time", add=-2)
CITY, GROWING = load_study("city_corridor"), load_study("growing_corridor")


@pytest.mark.parametrize("future", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_the_parts_add_up_to_the_figure_on_the_page(seed, future):
    model, _, raw, _ = random_case(seed, future)
    model, scenario = model.in_each_year[-1], Scenario.model_validate(raw)
    before, after = evaluate(model), evaluate(model, scenario)
    shown = scenario_report(model, scenario, before, after)["travellers"]
    whole, parts = benefit_parts(model, scenario, before, after)
    assert (whole.value, whole.text) == (shown.value, shown.text)
    assert sum(own.value for own in parts) == pytest.approx(shown.value or 0, rel=1e-6, abs=0.02)
    assert abs((benefit_by_cause(model, scenario) or {}).get(why.OTHER, 0)) < 1e-6
    for mode, trips in after.trips.items():
        found = sources_of(mode, before, after)
        gain = sum(found.modes.values()) + found.new_trips + found.unserved
        assert gain == pytest.approx(trips - before.trips.get(mode, 0), abs=1e-6)


def test_one_change_is_the_whole_change_in_the_logsum():
    model, weight = study(), TERMS["cost"]["coefficient"]
    today, fare = evaluate(model), model.definition.modes["bus"].attributes["cost"]
    gain = math.log(1 + today.shares["bus"] * math.expm1(-weight * fare / 2))
    parts = benefit_by_cause(model, Scenario(changes=[FARE_CUT]))
    assert parts == {why.FARES: pytest.approx(today.total_trips * gain / -weight)}


def test_each_part_is_its_saving_for_the_mean_of_the_riders_before_and_after():
    model, scenario = study(), Scenario(changes=[FARE_CUT, FASTER])
    riders = (evaluate(model).trips["bus"] + evaluate(model, scenario).trips["bus"]) / 2
    minute = TERMS["time"]["coefficient"] / TERMS["cost"]["coefficient"]
    fare = model.definition.modes["bus"].attributes["cost"]
    by_hand = {why.FARES: riders * fare / 2, why.RIDING: riders * 2 * minute}
    assert benefit_by_cause(model, scenario) == pytest.approx(by_hand, rel=0.01)


def test_without_a_weight_for_money_the_parts_are_minutes():
    model, scenario = study(terms={"time": TERMS["time"]}), Scenario(changes=[FASTER])
    after = evaluate(model, scenario)
    _, (part,) = benefit_parts(model, scenario, evaluate(model), after)
    assert (part.unit, part.value) == ("min", pytest.approx(after.user_benefit_minutes))


def test_a_charge_costs_drivers_about_what_they_pay_and_clears_the_road():
    scenario = Scenario(changes=[Change(mode="car", charge=30)])
    parts = benefit_by_cause(CITY, scenario)
    before, after = evaluate(CITY), evaluate(CITY, scenario)
    paid = 30 * (before.trips["car"] + after.trips["car"]) / 2 / after.occupancies["car"]
    assert parts.keys() == {why.CHARGES, why.TRAFFIC}
    assert parts[why.CHARGES] == pytest.approx(-paid, rel=0.05) and parts[why.TRAFFIC] > 0


@pytest.mark.parametrize("whole", [-2, 0, 2])
def test_parts_that_nearly_cancel_keep_their_sign_and_size(whole):
    parts = {why.CHARGES: -100.0, why.TRAFFIC: 100.1}
    assert sum(scaled(parts, whole).values()) == pytest.approx(whole)
    assert scaled(parts, whole) == pytest.approx(parts, rel=0.02)


def test_what_no_factor_explains_is_named_apart():
    assert scaled({why.FARES: 1.0}, -2.0) == {why.FARES: 1.0, why.OTHER: -3.0}


def test_a_closure_is_weighed_with_the_mode_that_replaces_it():
    tram = Scenario(new_modes={"tram": NewMode(like="bus", attributes={"time": 5})})
    both = tram.but(changes=(Change(mode="bus", closed=True),))
    parts = benefit_by_cause(study(), both)
    assert parts[why.NEW_MODE] == pytest.approx(evaluate(study(), tram).benefit)
    assert parts[why.CLOSURES] <= 1e-9


def test_under_a_challenge_in_a_horizon_year():
    model = assuming(GROWING.in_each_year[-1], {"value_of_time": 0.5})
    metro = model.scenario("metro")
    parts = benefit_by_cause(model, metro)
    assert sum(parts.values()) == pytest.approx(evaluate(model, metro).benefit)
    assert parts[why.NEW_MODE] > 0 and parts[why.TRAFFIC] > 0


def test_the_riders_of_one_of_two_modes_all_come_from_the_other():
    model, scenario = study(), Scenario(changes=[FARE_CUT])
    asked = model, scenario, evaluate(model), evaluate(model, scenario)
    assert "Car (100%)" in riders_sentence(*asked)
    assert riders_sentence(*asked) in why_words(*asked)
