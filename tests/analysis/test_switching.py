"""Swings and switching values, against the same values put in as a challenge."""

import re

import pytest
from pytest import approx

from core import Change, Scenario, appraise, evaluate, load_study
from core.analysis import draws
from core.analysis.appraisal import life_of
from core.analysis.assumptions import assumptions
from core.analysis.challenge import assuming
from core.analysis.switching import USUAL, swings, switching_values, tipping_point, what_matters
from core.report.comparison import compare
from core.report.full import full_report
from core.report.switching import _condition, switching_lines, winner_line
from core.work.work import Work
from tests.analysis.test_ranges_over_life import SCHEME, thin_pivot, town
from tests.logit.random_studies import random_case
from tests.studies import study

GROWING = load_study("growing_corridor")
METRO = GROWING.scenario("metro")
HALF_FARE = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])


def worth(model, scenario, **values):
    return life_of(assuming(model, values, [scenario]).today, scenario).net_present_value


def case(seed):
    model, _, scenario, _ = random_case(seed, future=True)
    return model, Scenario.model_validate(scenario)


def test_the_growing_corridors_switching_overruns():
    scenarios = [GROWING.scenario(key) for key in ("metro", "cycle_routes", "bus_lane")]
    found = [own["overrun"] for own in switching_values(GROWING, scenarios, ["overrun"])]
    assert found == [approx(-0.186, abs=5e-4), approx(8.82, abs=5e-3), None]


@pytest.mark.parametrize("tried", [{}, {"growth": 1.2, "harm": 2, "overrun": 0.3}])
def test_each_of_the_metros_switching_values_gives_zero(tried):
    found = appraise(assuming(GROWING, tried), "metro")["metro"]["switching"]
    assert list(found) == [*USUAL] and sum(value is not None for value in found.values()) >= 5
    for name, value in found.items():
        if value is not None:
            assert worth(GROWING, METRO, **tried | {name: value}) == approx(0, abs=5e3), name


@pytest.mark.parametrize("seed", range(4))
def test_switching_values_give_zero_on_random_studies(seed):
    model, scenario = case(seed)
    scenario = scenario.but(capital_cost=1e4)
    if (now := worth(model, scenario)) is None:
        assert set(switching_values(model, [scenario])[0].values()) == {None}
        return
    for name, value in switching_values(model, [scenario])[0].items():
        if value is not None:
            assert worth(model, scenario, **{name: value}) == approx(0, abs=1e-4 * abs(now)), name


@pytest.mark.parametrize("seed", range(4))
def test_a_swing_is_what_a_challenge_gives(seed):
    model, scenario = case(seed)
    last = model.in_each_year[-1]
    for name, (own, ((_, got),)) in swings(last, [scenario]).items():
        tried = assuming(last, {name: own.likely[1]}, [scenario])
        before, after = evaluate(tried).trips, evaluate(tried, scenario).trips
        wanted = {mode: now - before.get(mode, 0) for mode, now in after.items()}
        assert got.trips == approx(wanted, abs=5e-3 * max(map(abs, wanted.values())) + 1e-6), name
        if (value := life_of(tried.today, scenario).net_present_value) is not None:
            assert got.worth == approx(value, rel=5e-3), name


def test_a_samples_swings_are_near_those_of_all_markets(monkeypatch):
    def found():
        model, tram = thin_pivot(None)
        model = assuming(model, {"growth": 2})
        return {k: v.ends[0][1].trips["tram"] for k, v in swings(model, [tram]).items()}

    exact = found()
    monkeypatch.setattr(draws, "MOST_MARKETS", 2_000)
    assert found() == approx(exact, rel=0.03)


def test_what_matters_goes_by_the_first_scenario_and_leaves_out_what_moves_nothing():
    assert [own.name for own in what_matters(GROWING, [METRO])][:2] == ["overrun", "reach.metro"]
    assert [own.name for own in what_matters(study(), [HALF_FARE])] == ["value_of_time"]


def test_a_factor_is_said_as_the_thing_that_it_multiplies():
    assert switching_lines(GROWING.in_year(2035), METRO, "Metro") == [
        "Metro will pay if the discount rate is 2.55%, not 6%. That is outside the likely range.",
        "Metro will pay if building costs 19% less than its estimate, not 45% more. That is outside the "
        "likely range.",
        "Metro will pay if trips grow 41% by 2035, not 25%. That is outside the likely range.",
    ]


def test_the_winner_changes_only_where_a_likely_value_changes_it():
    model = town()
    gain = worth(model, SCHEME.but(capital_cost=0))
    close, safe = (
        SCHEME.but(label="Works", capital_cost=gain * part / 1.2) for part in (0.95, 0.01)
    )
    said = winner_line(compare(model, {"a": close}))
    overrun = switching_values(model, [close])[0]["overrun"]
    assert f"to doing nothing if building costs overrun by {overrun:.0%}, not 20%" in said
    assert "within the likely range" in switching_lines(model, close, "Works")[0]
    assert winner_line(compare(model, {"a": safe})).startswith("No likely value")


def test_two_options_are_worth_the_same_where_the_winner_changes():
    model, free = town(), Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.99)])
    lead = worth(model, SCHEME.but(capital_cost=0)) - worth(model, free)
    built = SCHEME.but(capital_cost=0.9 * lead / 1.2)
    value = tipping_point(model, built, free, "overrun", 0.75)
    assert worth(model, built, overrun=value) == approx(worth(model, free), rel=1e-4)
    assert tipping_point(model, built, free, "overrun", 0) is None


def test_without_a_switching_value_it_says_how_far_off_the_scheme_is():
    model, dear = town(), SCHEME.but(capital_cost=1e12)
    (said,) = switching_lines(model, dear, "Tram")
    times = float(said.split("benefits would have to be ")[1].split()[0].replace(",", ""))
    assert times == approx(1 / life_of(model, dear).benefit_cost_ratio, rel=0.05)


@pytest.mark.parametrize("name", USUAL)
def test_a_switching_value_never_reads_as_the_value_in_use(name):
    own = assumptions(GROWING, [METRO])[name]
    now = own.value or 0.5
    figures = re.findall(r"(?<!\d)(?!20\d\d)\d[\d.]*", _condition(GROWING, own, now * 1.0002, now))
    assert len({*map(float, figures)}) == len(figures) and figures != ["1"]


def test_the_brief_gives_switching_values():
    model = town()
    schemes = model.definition.scenarios | {"cut": SCHEME, "dear": SCHEME.but(capital_cost=1e9)}
    report = full_report(Work.on(model.with_definition(model.definition.but(scenarios=schemes))))
    assert "winner" in report.if_wrong[0] and all(own.if_wrong for own in report.parts)
    assert " in 2025 " in report.how_sure or " in 2035 " in report.how_sure
