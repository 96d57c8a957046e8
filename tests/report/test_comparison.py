import json
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from core import Change, Scenario, evaluate, load_study
from core.logit.bill import capital_a_year
from core.report import comparison
from core.report.comparison import Comparison, Option, compare, comparison_report
from core.report.describe import short_title
from core.report.scenario import scenario_report
from core.words import count
from tests.report.made_up import CUT, FASTER, MORE, TOWN, YEARLY, outcome, report_of, table
from tests.studies import MODES, TERMS, study

FREE = Scenario(changes=[Change(mode="bus", attribute="cost", set=0)])
ROOMY = MODES | {"bus": MODES["bus"] | {"spare_capacity": 1}}


def compared(today, *outcomes):
    def option(key, scenario, after):
        report = replace(scenario_report(TOWN, scenario, today, after), title=key or "Today")
        return Option(key, scenario, after, report)

    first = option(None, Scenario(), today)
    plans = (option(f"Plan {n}", FREE, after) for n, after in enumerate(outcomes))
    return Comparison(TOWN, first, [first, *plans], [])


def ranked(model):
    found = compare(model, model.definition.scenarios)
    assert not found.failed
    return found


def headline(model):
    return comparison_report(ranked(model)).headline


def test_one_scenario_is_compared_with_today():
    found = compared(outcome([600, 400], 800), outcome([500, 500]))
    assert comparison_report(found).headline.startswith(
        "Bus gains 100 trips a day, from 40.0% to 50.0%"
    )
    assert table(comparison.changes_sheet(found))[1:] == ["Plan 0 | Bus fare set to $0."]


def test_with_no_scenario_the_answer_is_today():
    report = comparison_report(compared(outcome([600, 400])))
    assert report.headline.startswith("Today Bus carries 400")


def test_a_scenario_that_cannot_run_is_named_and_the_rest_still_do():
    lost = Scenario(changes=[Change(mode="ferry", attribute="cost", set=0)])
    found = compare(study(), {"lost": lost, "free": FREE})
    assert [own.title for own in found.options] == ["Free"]
    caveat = comparison_report(found).caveat
    assert (caveat.code, caveat.subjects) == ("cannot_run", ("Lost",))


def test_scenarios_with_one_name_are_told_apart():
    labels = {"a": "Plan", "b": "Plan", "c": "Today"}
    report = comparison_report(compare(study(), {k: FREE.but(label=n) for k, n in labels.items()}))
    assert [own.title for own in report.balances] == ["Plan", "Plan 2", "Today 2"]


def test_the_scenarios_side_by_side():
    found = compared(
        outcome([600, 400], 800, co2e=90, unserved=20), outcome([500, 300, 200], 600, 150, co2e=75)
    )
    assert table(comparison.shares_sheet(found)) == [
        "Scenario | Car | Bus | Tram | Riders a day | Fare revenue a day | CO₂e (kg) a day"
        " | Unserved trips a day",
        "Today | 60.0% | 40.0% | – | 400 | $800 | 90 | 20",
        "Plan 0 | 50.0% | 30.0% | 20.0% | 300 | $600 | 75 | –",
    ]


def test_the_city_corridor_is_ranked_as_the_independent_results_are():
    model = load_study("city_corridor")
    known = json.loads((Path(__file__).parents[1] / "logit" / "city_corridor.json").read_text())
    nets = {"Today": 0} | {
        scenario.title(key): known[key]["yearly"]["net_benefit"]
        for key, scenario in model.definition.scenarios.items()
    }
    order, report = sorted(nets, key=nets.get, reverse=True), comparison_report(ranked(model))
    sheet = report.summary
    assert sheet.columns[0].values == order
    a_year = capital_a_year(1, model.definition.appraisal)
    worth = [nets[name] / a_year for name in order]
    assert sheet["net_present_value"].unrounded == approx(worth, rel=1e-5)
    assert [sheet[key].heading for key in ("riders_gained", "car_km", "public_cost")] == [
        "Change in riders a day",
        "Change in car-km a year",
        "Public cost a year",
    ]
    assert sheet["car_km"].unrounded[order.index("Today")] == 0


def test_today_wins_when_nothing_is_worth_its_cost():
    dear = {"a": CUT | {"yearly_cost": 9e6}, "b": CUT | {"yearly_cost": 1e6}}
    report = comparison_report(ranked(study(scenarios=dear, **YEARLY)))
    assert "doing nothing is best" in report.headline and report.worth.detail == "over 30 years: B"


@pytest.mark.parametrize(
    ("scenario", "keys", "code"),
    [
        (MORE, YEARLY, "uncosted"),
        (FASTER, YEARLY, "unpriced_works"),
        (CUT | {"capital_cost": 5}, {}, "needs_year"),
        (CUT, {"terms": {"time": TERMS["time"]}}, "no_money_weight"),
        (CUT, {"appraisal": {"carbon_price": 50}}, "carbon_unknown"),
    ],
)
def test_no_best_is_named_on_an_unknown(scenario, keys, code):
    found = ranked(study(scenarios={"a": scenario, "b": scenario}, **keys))
    report = comparison_report(found)
    assert "none can be named best" in report.headline
    assert [(own.net, own.obstacle.code) for own in found.options] == [(None, code)] * 2
    assert [own.subjects for own in report.notes if own.code == code] == [("A",), ("B",)]
    assert [bool(why) for why in report.summary["remark"].values] == [False, True, True]


def test_a_scenario_that_strands_trips_is_not_crowned():
    model = study(
        modes=MODES | {"bus": MODES["bus"] | {"operating_cost": 1e5, "spare_capacity": 1}},
        segments={"captive": {"share": 0.1, "modes": ["bus"]}, "rest": {"share": 0.9}},
        scenarios={
            "close": {"changes": [{"mode": "bus", "closed": True}]},
            "faster": FASTER | {"yearly_cost": 1},
        },
        **YEARLY,
    )
    faster, close = ranked(model).options
    assert -close.outcome.public_cost > faster.outcome.net_benefit
    assert "1 can be ranked, and Faster has the highest" in headline(model)
    assert (close.obstacle.code, close.obstacle.values) == ("stranded", {"trips": approx(100)})


def test_minutes_never_share_a_scale_with_money():
    model = study(
        scenarios={"a": FASTER | {"yearly_cost": 1}}, terms={"time": TERMS["time"]}, **YEARLY
    )
    report = comparison_report(ranked(model))
    assert not report.balances and report.summary["travellers"].values[1].unit == "min"


@pytest.mark.parametrize(("dearer", "close"), [(1, True), (9e6, False)])
def test_a_near_tie_is_called_one(dearer, close):
    both = {"a": FASTER | {"yearly_cost": 1}, "b": FASTER | {"yearly_cost": 1 + dearer}}
    said = headline(study(scenarios=both, modes=ROOMY, **YEARLY))
    assert "A has the highest" in said and ("B is close behind" in said) == close


def test_a_cut_to_several_fares_is_named_and_answered_as_one():
    model = load_study("sydney_melbourne")
    (fare,) = model.definition.costs_paid_to("operator")
    cut = Scenario(changes=[Change(mode=m, attribute=fare, multiply=0.7) for m in ("bus", "train")])
    assert short_title(model.definition, cut) == "Bus and Train fare −30%"
    gain = evaluate(model, cut).public_trips - evaluate(model).public_trips
    assert report_of(model, cut).headline.startswith(f"Public transport gains {count(gain)} ")
