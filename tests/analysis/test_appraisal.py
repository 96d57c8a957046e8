import json
from pathlib import Path

import pytest
from pytest import approx

from core import InputError, Scenario, appraise, evaluate, load_study, plan, save_study
from core.analysis.appraisal import life_of
from core.logit.bill import capital_a_year
from core.storage.library import open_published

from ..logit.test_policies import flat
from ..studies import MODES, study

# From an implementation of the same arithmetic that shares nothing with ours.
KNOWN = json.loads((Path(__file__).parents[1] / "logit" / "growing_corridor.json").read_text())
CUT = {"changes": [{"mode": "bus", "attribute": "cost", "multiply": 0.5}]}
YEARLY = {"year": 2025, "appraisal": {"periods_a_year": 300}}
TRAM = {"like": "bus", "nest_coefficient": 0.5, "operating_cost": 100, "attributes": {"time": 25}}


@pytest.mark.parametrize("year", KNOWN["run"])
def test_each_year_of_the_growing_corridor(cli, year):
    for key, wanted in KNOWN["run"][year].items():
        asked = ["--scenario", key] if key else []
        found = dict(flat(cli("run", "growing_corridor", *asked, "--year", year, "--json")[1]))
        for name, figure in flat(wanted):
            assert found[name] == approx(figure, rel=1e-5, abs=1e-6), (key, name)


def test_the_growing_corridor_over_its_life(cli):
    found = cli("appraise", "growing_corridor", "--json")[1]["scenarios"]
    assert list(found) == list(KNOWN["appraise"])  # without the committed ring road
    for key, wanted in KNOWN["appraise"].items():
        for name, figure in wanted.items():
            assert found[key][name] == (figure and approx(figure, rel=1e-5)), (key, name)


def test_with_no_horizons_the_annuity_of_the_present_value_is_the_net_benefit():
    city = open_published("city_corridor")
    for key, figures in appraise(city).items():
        yearly = capital_a_year(figures["net_present_value"], city.definition.appraisal)
        assert yearly == approx(evaluate(city, key).net_benefit, rel=1e-9)


def test_capital_falls_in_the_building_years_and_its_unspent_life_comes_back():
    scheme = CUT | {"capital_cost": 600, "overrun": 0.5, "opens": 2031, "build_years": 3}
    town = study(**YEARLY, scenarios={"s": scheme})
    life = life_of(town, town.scenario("s"))
    assert life.flows["capital"][:7].tolist() == [0, 0, 0, 300, 300, 300, 0]
    assert life.flows["residual"][-1] == approx(-900 * 5 / 30)
    assert (life.flows["travellers"] > 0).tolist() == [False] * 6 + [True] * 25


def test_an_unknown_cost_leaves_the_present_value_unknown():
    town = study(**YEARLY, scenarios={"s": {"changes": [{"mode": "bus", "frequency": 2}]}})
    found = appraise(town)["s"]
    assert (found["costs"], found["net_present_value"], found["benefit_cost_ratio"]) == (None,) * 3


def test_a_committed_mode_is_in_the_do_minimum_and_a_change_to_it_waits_for_it():
    free_tram = {"changes": [{"mode": "tram", "attribute": "cost", "set": 0}]}
    scenarios = {"tram": {"new_modes": {"tram": TRAM}, "capital_cost": 1e6}, "free": free_tram}
    town = study(**YEARLY, horizons={2035: {"committed": "tram"}}, scenarios=scenarios)
    assert evaluate(town, "free").trips == approx(evaluate(town).trips)
    before, after = evaluate(town, year=2035), evaluate(town, "free", year=2035)
    assert after.trips["tram"] > before.trips["tram"] > 0
    assert (after.user_benefit_variety, after.bill.capital) == (0, 0)
    assert evaluate(town, "tram", year=2035).net_benefit == 0  # it is not built twice
    assert list(appraise(town)) == ["free"]


def test_a_copy_beside_a_committed_mode_gains_only_variety():
    copy = {"new_modes": {"copy": {"like": "bus", "operating_cost": 0}}}
    scenarios = {"tram": {"new_modes": {"tram": TRAM}}, "copy": copy}
    town = study(**YEARLY, horizons={2035: {"committed": "tram"}}, scenarios=scenarios)
    after = evaluate(town, "copy", year=2035)
    assert after.user_benefit > 1 and after.benefit == approx(0, abs=1e-9)


def test_a_plan_in_a_horizon_year_is_the_best_for_that_year():
    city, levers = open_published("growing_corridor"), {"charge:car": (0, 200)}
    now, later = plan(city, levers), plan(city, levers, year=2045)
    assert later.changes[0].charge > now.changes[0].charge
    assert evaluate(city, later, year=2045).net_benefit > evaluate(city, now, year=2045).net_benefit


def test_the_horizons_are_saved(tmp_path):
    city = open_published("growing_corridor")
    save_study(city, tmp_path / "city.toml")
    assert load_study(tmp_path / "city.toml").definition == city.definition


SEGMENTS = {"a": {"share": 0.4}, "b": {"share": 0.6}}
ROAD = {"modes": MODES | {"car": MODES["car"] | {"kind": "private"}}}


@pytest.mark.parametrize(
    ("keys", "at"),
    [
        ({"horizons": {2035: {}}}, "horizons.2035"),
        ({"year": 2025, "horizons": {2020: {}}}, "horizons.2020"),
        ({"year": 2025, "horizons": {"soon": {}}}, "horizons.soon"),
        ({"year": 2025, "horizons": {35: {}}}, "horizons.35"),
        ({"year": 2025, "horizons": {2035: {"trips": -1}}}, "horizons.2035.trips"),
        ({"year": 2025, "horizons": {2035: {"trips": "nothing"}}}, "horizons.2035.trips"),
        ({"year": 2025, "horizons": {2035: {"trip": 2}}}, "horizons.2035.trip"),
        ({"year": 2025, "horizons": {2035: {"zones": {"1": 2}}}}, "horizons.2035.zones"),
        ({"year": 2025, "horizons": {2035: {"committed": "x"}}}, "horizons.2035.committed"),
        ({"year": 2025, "horizons": {y: {} for y in range(2030, 2035)}}, "horizons"),
        (
            {"year": 2025, "segments": SEGMENTS, "horizons": {2035: {"segments": {"a": 0.5}}}},
            "horizons.2035.segments",
        ),
        ({"scenarios": {"s": CUT | {"opens": 2030}}}, "scenarios.s.opens"),
        (
            {"year": 2025, "scenarios": {"s": {"opens": 2027, "build_years": 3}}},
            "scenarios.s.opens",
        ),
        ({"year": 2025, "scenarios": {"s": {"opens": 2056}}}, "scenarios.s.opens"),
        ({"year": 2025, "horizons": {"2035": {}, "02035": {}}}, "horizons"),
        (
            {
                "year": 2025,
                "horizons": {2035: {"committed": "s"}},
                "scenarios": {"s": CUT | {"opens": 2036}},
            },
            "horizons.2035.committed",
        ),
        ({"scenarios": {"s": {"build_years": 31}}}, "scenarios.s.build_years"),
        (
            ROAD | {"congestion": {"delay": 1, "other_traffic": 1}, "appraisal": {"relief": True}},
            "appraisal.relief",
        ),
    ],
)
def test_bad_values_are_refused_where_they_stand(keys, at):
    with pytest.raises(InputError) as refused:
        study(**keys)
    assert refused.value.at == at


def test_a_year_that_is_no_horizon_is_refused_with_those_that_are():
    with pytest.raises(InputError, match="2025, 2035 and 2045"):
        evaluate(open_published("growing_corridor"), year=2030)


def test_a_scheme_given_outright_is_appraised():
    town = study(**YEARLY, scenarios={"s": CUT})
    assert appraise(town, Scenario(**CUT))["scenario"] == appraise(town)["s"]
