"""What must hold in any horizon year, on the seeded studies."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import Change, Scenario, evaluate, export_trips, load_study
from core.analysis.appraisal import life_of
from core.analysis.goals import Goal, ways_to
from core.analysis.packages import best_package, package_levers
from core.analysis.places import places
from core.analysis.response import response
from core.analysis.uncertainty import Runs, _with_ratio, intervals
from core.analysis.working import working
from core.logit.bill import capital_a_year
from core.logit.elasticities import elasticities
from core.study.validation import read_definition
from core.study.variants import GROWTH

from ..studies import MODES, TERMS, study
from . import test_observed as thin
from .random_studies import random_case
from .remarks import remarks
from .test_policies import flat

SEEDS = range(100, 108)
YEAR = 2040
IDLE = Scenario(changes=[Change(mode="bus", attribute="fare", multiply=1)])
FARE_CUT = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])


def case(seed, **keys):
    """A study with these keys replaced, and its scheme."""
    model, _, scenario, _ = random_case(seed, future=True)
    if keys:
        model = model.revised(read_definition(model.definition.plain() | keys))
    return model, Scenario.model_validate(scenario)


def figures(outcome):
    return {name: np.nan if x is None else x for name, x in flat(outcome.to_dict())}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_horizon_that_changes_nothing_equals_today(seed):
    model, scheme = case(seed)
    model = model.revised(
        read_definition(model.definition.plain() | {"horizons": {YEAR: {}}} | {"scenarios": {}})
    )
    scheme = scheme.but(changes=tuple(c for c in scheme.changes if c.mode != "metro"))
    for asked in (None, scheme):
        later, today = evaluate(model, asked, year=YEAR), evaluate(model, asked)
        assert figures(later) == approx(figures(today), rel=1e-7, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_do_minimum_and_a_scheme_that_does_nothing_change_nothing(seed):
    for model in case(seed)[0].in_each_year:
        for outcome in (evaluate(model), evaluate(model, IDLE)):
            found = [outcome.user_benefit, outcome.new_trips, *outcome.to_dict()["yearly"].values()]
            assert found == approx([0] * 9, abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_horizons_the_annuity_of_the_present_value_is_the_net_benefit(seed):
    model, scheme = case(seed, horizons={}, scenarios={})
    own = tuple(c for c in scheme.changes if c.mode != "metro")
    scheme = scheme.but(changes=own, opens=None, build_years=1)
    whole = life_of(model, scheme).net_present_value
    yearly = whole and approx(capital_a_year(whole, model.definition.appraisal))
    assert evaluate(model, scheme).net_benefit == yearly


@pytest.mark.parametrize("seed", SEEDS)
def test_growth_on_an_empty_road_scales_every_trip_and_gain(seed):
    model, scheme = case(seed, horizons={YEAR: {"trips": 1.5}}, scenarios={}, congestion=None)
    scheme = scheme.but(changes=tuple(c for c in scheme.changes if c.mode != "metro"))
    today, later = (evaluate(model, scheme, year=year).tally for year in (None, YEAR))
    for name in ("trips", "revenue", "charges", "benefit", "variety", "new_trips", "unserved"):
        assert getattr(later, name) == approx(1.5 * getattr(today, name), nan_ok=True), name


@pytest.mark.parametrize("pivot", [False, True, "shrunk"])
def test_segments_reach_their_shares_and_make_no_trips_by_it(pivot):
    frame = thin.sample()
    frame[thin.MODES[1:]] += 20 * (pivot is True)  # an exact pivot needs room for its captives
    horizon = {"trips": "1 + km / 4", "segments": {"held": 0.04, "rest": 0.96}}
    keys = {"year": 2025, "horizons": {YEAR: horizon}, "trips": "car + bus + walk"}
    later = evaluate(thin.region(frame, pivot, **thin.CAPTIVES, **keys), year=YEAR)
    assert later.total_trips == approx(frame[thin.MODES].sum(axis=1) @ (1 + frame.km / 4))
    assert later.segments["held"].total_trips / later.total_trips == approx(0.04)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_batch_of_draws_at_the_stated_values_equals_the_plain_run(seed):
    today, scheme = case(seed)
    stated = today.definition.coefficients() | {GROWTH: 1}
    values = {name: np.full(2, value, float) for name, value in stated.items()}
    for model in today.in_each_year:
        runs = Runs(model, 1, over_life=model is today, count=2, values=values, committed={})
        (drawn,), plain = runs.of([(scheme, {})], None), _with_ratio(runs.central(scheme))
        assert drawn == approx(np.array([plain, plain]), rel=1e-5, abs=1e-2, nan_ok=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_scheme_that_does_nothing_gains_nothing_in_any_draw(seed):
    (found,) = intervals(case(seed)[0].in_each_year[-1], [IDLE], draws=4)
    for figure in ("riders", "benefit", "net_benefit"):
        assert found.of(figure) == approx((0, 0, 0), abs=1e-2)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_export_and_the_map_add_up_to_the_outcome(seed, tmp_path):
    today, scheme = case(seed)
    model = today.in_each_year[-1]
    before, after = evaluate(model).trips, evaluate(model, scheme).trips
    export_trips(today, tmp_path / "trips.csv", scheme, year=model.year)
    assert pd.read_csv(tmp_path / "trips.csv")[list(after)].sum().to_dict() == approx(after)
    for mode in after if today.definition.region else ():
        shown, both = places(model, scheme, mode), approx([before.get(mode, 0), after[mode]])
        assert shown.by_origin.sum(axis=1) == both
        assert shown.by_band[..., list(after).index(mode)].sum(axis=1) == both


@pytest.mark.parametrize("pivot", [False, True])
def test_the_working_adds_up_to_the_benefit_against_the_do_minimum(pivot):
    frame = thin.sample(zones=2)
    frame[thin.MODES] += 20
    anyway = {"new_modes": {"tram": {"like": "bus", "attributes": {"time": 8}}}}
    horizon = {"trips": 1.4, "value_of_time": 1.5, "committed": "anyway"}
    keys = {"new_trips": 0.3, "congestion": {"delay": 0.5}, "scenarios": {"anyway": anyway}}
    model = thin.region(frame, pivot, year=2025, horizons={YEAR: horizon}, **keys).in_year(YEAR)
    worked = [working(model, FARE_CUT, market) for market in range(4)]
    outcome = evaluate(model, FARE_CUT)
    assert sum(own.benefit.whole for own in worked) == approx(outcome.user_benefit)
    assert sum(own.benefit.trips for own in worked) == approx(evaluate(model).total_trips)
    for own in worked:
        weights = np.exp([mode.utility for mode in own.modes])
        assert [mode.share for mode in own.modes] == approx(weights / weights.sum())


def test_curves_goals_and_packages_are_of_the_year_that_they_are_asked_in():
    today, nothing = load_study("growing_corridor"), Scenario()
    model = today.in_year(2045)
    fare = package_levers(model)["fare:bus"]

    def at(position):
        return evaluate(today, fare.moved(nothing, position), year=2045)

    curve = response(model, nothing, fare, points=3)
    assert [own.trips for own in curve.outcomes] == [approx(at(x).trips) for x in curve.positions]
    (way,) = ways_to(model, nothing, Goal(("bus",), at(-40).shares["bus"]), [fare])
    assert (way.position, way.cost) == approx((-40, at(-40).public_cost), rel=1e-3)
    best = best_package(model, nothing, [fare], budget=at(-20).public_cost)
    assert best.outcome.net_benefit == approx(at(-20).net_benefit, rel=1e-3)


def with_committed(anyway, **keys):
    keys |= {"year": 2025, "horizons": {YEAR: {"committed": "anyway"}}}
    return study(scenarios={"anyway": anyway}, **keys).in_year(YEAR)


def test_a_committed_scenario_is_not_applied_twice_in_its_elasticities():
    model = with_committed(FARE_CUT.plain())
    assert elasticities(model, "bus", "cost", FARE_CUT) == approx(
        elasticities(model, "bus", "cost")
    )


def test_a_copy_gains_only_variety_though_it_tightens_a_committed_modes_nest():
    model = with_committed({"new_modes": {"tram": {"like": "bus"}}})
    copy = Scenario(new_modes={"copy": {"like": "bus", "nest_coefficient": 0.3}})
    assert evaluate(model, copy).benefit == approx(0, abs=1e-9)


def test_relief_is_unknown_where_money_has_no_weight():
    modes = MODES | {"car": MODES["car"] | {"kind": "private"}}
    keys = {"congestion": {"delay": 0.5}, "appraisal": {"relief": True}}
    town = study(modes=modes, terms={"time": TERMS["time"]}, **keys)
    assert evaluate(town, Scenario(road_capacity=1.2)).bill.relief is None


@pytest.mark.parametrize(
    ("horizon", "doubts"),
    [
        ({"trips": 2.5, "value_of_time": 0.9, "committed": "cut"}, set()),
        ({"trips": 25, "committed": "cut"}, {"odd_growth"}),
        ({"trips": "1 / 4", "committed": "cut"}, {"odd_growth"}),
        ({"value_of_time": 0.3, "committed": "cut"}, {"odd_growth"}),
        ({}, {"committed_lapses"}),
    ],
)
def test_a_horizon_that_was_probably_not_meant_is_doubted(horizon, doubts):
    horizons = {2030: {"committed": "cut"}, YEAR: horizon}
    town = study(year=2025, horizons=horizons, scenarios={"cut": FARE_CUT.plain()})
    for asked in (None, Scenario(yearly_cost=1)):
        found = remarks(evaluate(town, asked, year=YEAR))
        assert {"odd_growth", "committed_lapses"}.intersection(found) == doubts
