import json
from pathlib import Path

import pytest
from core.report.answer import scenario_answer
from core.report.charts.ranking import cost_chart
from core.report.ranking import rank, ranking_answer, ranking_sheet, unranked_lines
from pytest import approx

from core import Change, Scenario, evaluate, load_study
from core.report.comparison import results
from core.report.outcomes import short_title
from core.words import count
from tests.studies import MODES, TERMS, study

CUT = {"changes": [{"mode": "bus", "attribute": "cost", "multiply": 0.5}]}
MORE = {"changes": [{"mode": "bus", "frequency": 2}]}
FASTER = {"changes": [{"mode": "bus", "attribute": "time", "multiply": 0.5}]}
YEARLY = {"appraisal": {"periods_a_year": 300}}


def ranked(model):
    found, faults = results(model, model.definition.scenarios)
    assert not faults
    return rank(model.definition, found)


def test_the_city_corridor_is_ranked_as_the_independent_results_are():
    model = load_study("city_corridor")
    known = json.loads((Path(__file__).parents[1] / "logit" / "city_corridor.json").read_text())
    nets = {"Today": 0} | {
        scenario.title(key): known[key]["yearly"]["net_benefit"]
        for key, scenario in model.definition.scenarios.items()
    }
    order, ranking = sorted(nets, key=nets.get, reverse=True), ranked(model)
    names, riders, traffic, cost, net, variety = ranking_sheet(ranking).columns
    assert names.values == order and net.values == approx([nets[n] for n in order], rel=1e-5)
    assert (riders.heading, cost.heading) == ("Riders a day", "Public cost a year")
    assert traffic.values[order.index("Today")] == 0 < variety.values[order.index("Metro")]
    assert f"{order[0]} has the highest net benefit" in ranking_answer(ranking).headline
    spent, bought = (bars["x"] for bars in cost_chart(ranking)["data"])
    gaps = [gain - paid for paid, gain in zip(spent, bought, strict=True)]
    assert gaps == approx([nets[n] for n in order if n != "Today"], rel=1e-5)


def test_today_wins_when_nothing_is_worth_its_cost():
    dear = {"a": CUT | {"yearly_cost": 9e6}, "b": CUT | {"yearly_cost": 1e6}}
    answer = ranking_answer(ranked(study(scenarios=dear, **YEARLY)))
    assert "Today is best" in answer.headline and answer.figures[0].change == "a year: B"


@pytest.mark.parametrize(
    ("scenario", "keys", "reason"),
    [
        (MORE, YEARLY, "cost of running Bus is not known"),
        (FASTER, YEARLY, "cost of its faster or better trips"),
        (CUT | {"capital_cost": 5}, {}, "need the number of"),
        (CUT, {"terms": {"time": TERMS["time"]}}, "no value in money"),
        (CUT, {"appraisal": {"carbon_price": 50}}, "CO₂e is not known"),
    ],
)
def test_no_best_is_named_on_an_unknown(scenario, keys, reason):
    ranking = ranked(study(scenarios={"a": scenario, "b": scenario}, **keys))
    assert "none can be named best" in ranking_answer(ranking).headline
    assert [reason in line for line in unranked_lines(ranking)] == [True, True]


def test_a_scenario_that_strands_trips_is_not_crowned():
    ranking = ranked(
        study(
            modes=MODES | {"bus": MODES["bus"] | {"operating_cost": 1e5}},
            segments={"captive": {"share": 0.1, "modes": ["bus"]}, "rest": {"share": 0.9}},
            scenarios={
                "close": {"changes": [{"mode": "bus", "closed": True}]},
                "faster": FASTER | {"yearly_cost": 1},
            },
            **YEARLY,
        )
    )
    faster, close = (own.result.outcome.net_benefit for own in ranking.scenarios)
    assert close > faster
    assert "1 can be ranked, and Faster has the highest" in ranking_answer(ranking).headline
    assert unranked_lines(ranking)[0].startswith("Close is not ranked: it leaves 100 trips")


def test_riders_never_share_an_axis_with_money():
    ranking = ranked(study(scenarios={"a": CUT}, terms={"time": TERMS["time"]}))
    assert [bars.get("xaxis") for bars in cost_chart(ranking)["data"]] == [None, "x2"]


@pytest.mark.parametrize(("dearer", "close"), [(1, True), (9e6, False)])
def test_a_near_tie_is_called_one(dearer, close):
    both = {"a": FASTER | {"yearly_cost": 1}, "b": FASTER | {"yearly_cost": 1 + dearer}}
    headline = ranking_answer(ranked(study(scenarios=both, **YEARLY))).headline
    assert "A has the highest" in headline and ("B is close behind" in headline) == close


def test_a_cut_to_several_fares_is_named_and_answered_as_one():
    model = load_study("sydney_melbourne")
    (fare,) = model.definition.costs_paid_to("operator")
    cut = Scenario(changes=[Change(mode=m, attribute=fare, multiply=0.7) for m in ("bus", "train")])
    assert short_title(model.definition, cut) == "Bus and Train fare −30%"
    today, after = evaluate(model), evaluate(model, cut)
    headline = scenario_answer(model.definition, cut, today, after).headline
    assert headline.startswith(
        f"Public transport gains {count(after.public_trips - today.public_trips)} "
    )
