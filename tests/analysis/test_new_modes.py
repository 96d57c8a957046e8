import pytest
from pytest import approx

from core import Change, NewMode, Scenario, evaluate
from core.analysis import mode_types, new_modes
from core.analysis.levers import levers
from core.analysis.mode_types import as_type, type_of
from core.storage.library import open_published
from tests.studies import study

LECTURE = open_published("two_wheeler_and_bus")


def test_a_plain_logit_draws_new_riders_in_proportion():
    (sources,) = new_modes.rider_sources(LECTURE, LECTURE.scenario("rapid_transit")).values()
    assert sources == approx(
        {mode: 0.309041 * trips for mode, trips in evaluate(LECTURE).trips.items()}, rel=1e-5
    )


def test_several_new_modes_draw_most_from_their_own_kind_and_the_flows_balance():
    new = {
        "taxi": NewMode(like="car", nest_coefficient=0.2),
        "tram": NewMode(like="bus", nest_coefficient=0.2),
    }
    flows, after = (
        new_modes.rider_sources(study(), Scenario(new_modes=new)),
        evaluate(study(), Scenario(new_modes=new)),
    )
    assert flows["tram"]["bus"] > 5 * flows["tram"]["car"]
    assert sum(flows["tram"].values()) == approx(after.trips["tram"])
    assert flows["taxi"]["bus"] + flows["tram"]["bus"] == approx(
        evaluate(study()).trips["bus"] - after.trips["bus"]
    )


def coefficients(scenario):
    return {key: mode.nest_coefficient for key, mode in scenario.new_modes.items()}


TWO = Scenario(
    new_modes={
        "taxi": NewMode(like="car", nest_coefficient=0.2),
        "tram": NewMode(like="bus", nest_coefficient=0.4),
    },
    changes=[Change(mode=mode, attribute="cost", add=1) for mode in ("tram", "bus")],
)


def test_new_modes_like_the_same_mode_share_a_coefficient():
    added = new_modes.with_new_mode(TWO, "rail", NewMode(like="bus", nest_coefficient=0.7))
    assert coefficients(added) == {"taxi": 0.2, "tram": 0.7, "rail": 0.7}
    assert coefficients(new_modes.likened(study(), TWO, "taxi", "bus")) == {
        "taxi": 0.4,
        "tram": 0.4,
    }


def test_another_mode_is_like_the_one_with_a_fare_and_closer_than_its_nest():
    nested = study(nests={"road": {"members": ["car", "bus"], "coefficient": 0.5}})
    assert new_modes.with_another_mode(nested, Scenario()).new_modes == {
        "new_mode": NewMode(like="bus", nest_coefficient=0.3, captives=True)
    }


def test_a_mode_that_comes_to_stand_alone_keeps_what_it_had_taken():
    tram = new_modes.likened(study(), TWO, "tram", None).new_modes["tram"]
    assert tram == NewMode(
        constant=-0.3, against="bus", operator="Buses", attributes={"time": 35, "cost": 2}
    )


def test_removing_a_new_mode_removes_its_changes_only():
    left = new_modes.without_new_mode(TWO, "tram")
    assert (list(left.new_modes), left.changes) == (["taxi"], TWO.changes[1:])


@pytest.mark.parametrize(
    ("name", "like", "closeness", "in_traffic", "captives"),
    [
        ("metro", "bus", 0.5, 0, True),
        ("express_bus", "bus", 0.5, 1, True),
        ("shared_bike", "cycle", 0.5, 0, None),
    ],
)
def test_a_kind_of_mode_sets_starting_values_and_keeps_the_planners(
    name, like, closeness, in_traffic, captives
):
    city = open_published("city_corridor")
    mode = as_type(city, city.scenario("metro"), "metro", name).new_modes["metro"]
    assert (mode.like, mode.nest_coefficient, mode.in_traffic, mode.captives) == (
        like,
        closeness,
        in_traffic,
        captives,
    )
    assert (type_of("metro", mode), mode.reach, mode.attributes["ride"]) == (name, 0.6, 16)


def test_a_shorter_wait_costs_more():
    mode = new_modes.with_service_scaled(NewMode(operating_cost=100, capital_cost=5), 2)
    assert mode == NewMode(operating_cost=200, capital_cost=5)


def _metro_with(*changes, **fields):
    city = open_published("city_corridor")
    metro = city.scenario("metro")
    mode = metro.new_modes["metro"].but(**fields)
    return city, metro.but(new_modes={"metro": mode}, changes=changes)


def test_riders_are_traced_to_the_bus_as_it_was_before_its_cut():
    city, cut = _metro_with(Change(mode="bus", frequency=0.1))
    sources = new_modes.rider_sources(city, cut)["metro"]
    assert sources["bus"] > 0.6 * sum(sources.values())


def test_a_cut_that_looks_painless_is_flagged():
    def flagged(reach):
        outcome = evaluate(*_metro_with(Change(mode="bus", frequency=0.5), reach=reach))
        return any("harm nobody" in note for note in outcome.notes)

    assert (flagged(1), flagged(0.6)) == (True, False)


def test_a_typed_time_stays_when_the_mode_that_it_is_like_changes():
    def riding(scenario):
        return next(x for x in levers(city, scenario) if x.key == "metro/ride")

    city, scenario = _metro_with(attributes={})
    other = new_modes.likened(city, riding(scenario).moved(scenario, 12), "metro", "car")
    assert riding(other).moves.typical != riding(scenario).moves.typical
    assert riding(other).position(other) == approx(12)


def test_a_new_modes_shorter_wait_costs_more_on_every_page_and_comes_back():
    city = open_published("city_corridor")
    metro = city.scenario("metro")
    wait = next(x for x in levers(city, metro) if x.key == "metro/wait")
    cost = metro.new_modes["metro"].operating_cost
    halved = new_modes.with_lever(metro, wait, wait.base / 2)
    assert halved.new_modes["metro"].operating_cost == approx(2 * cost)
    back = new_modes.with_lever(new_modes.with_lever(halved, wait, 0), wait, wait.base)
    assert back.new_modes["metro"].operating_cost == approx(cost, rel=1e-5)


def test_a_cut_of_30_leaves_70_percent_of_the_service():
    city, scenario = _metro_with()
    (cut,) = new_modes.service_cuts(city, scenario)
    after = cut.moved(scenario, 30)
    assert (cut.title, cut.position(after)) == ("Cut to Bus service", 30)
    assert evaluate(city, after).supply["bus"].level == approx(0.7)
    assert cut.refusal(-30) and cut.refusal(100)


GROWING = open_published("growing_corridor")


def started(model, name, scenario=None):
    scenario = new_modes.with_another_mode(model, scenario or Scenario())
    return as_type(model, scenario, "new_mode", name)


def test_a_metro_starts_as_a_metro_whether_picked_or_named():
    scenario = started(GROWING, "metro")
    mode = scenario.new_modes["new_mode"]
    assert mode.attributes == {"ride": 16.4, "walk": 12, "wait": 2.5}  # 9 km at 33 km/h
    assert (mode.reach, mode.riding_weight, mode.co2e, scenario.overrun) == (0.2, 0.8, 28, 0.45)
    assert 0 < mode.harm < GROWING.definition.modes["bus"].harm
    blank = new_modes.with_another_mode(GROWING, Scenario())
    assert mode_types.renamed(GROWING, blank, "new_mode", "Metro") == scenario


@pytest.mark.parametrize("name", mode_types.TYPES)
@pytest.mark.parametrize("model", [GROWING, open_published("san_francisco")])
def test_another_kind_leaves_nothing_of_the_first(model, name):
    first = mode_types.renamed(model, started(model, "tram"), "new_mode", "Blue line")
    scenario = as_type(model, first, "new_mode", name)
    assert scenario == started(model, name)
    assert type_of("new_mode", scenario.new_modes["new_mode"]) == name


def test_what_she_has_set_outlasts_a_change_of_kind():
    metro = started(GROWING, "metro")
    metro = next(x for x in levers(GROWING, metro) if x.key == "new_mode/ride").moved(metro, 20)
    hers = metro.new_modes["new_mode"].but(reach=0.5, co2e=5.0)
    bus = as_type(
        GROWING, metro.but(new_modes={"new_mode": hers}, overrun=0.1), "new_mode", "rapid_bus"
    )
    mode, now = bus.new_modes["new_mode"], {x.key: x.position(bus) for x in levers(GROWING, bus)}
    assert (now["new_mode/ride"], now["new_mode/wait"]) == approx((20, 3))
    assert (mode.reach, mode.co2e, mode.riding_weight, bus.overrun) == (0.5, 5, None, 0.1)
    assert mode_types.typical_values(GROWING, bus, "new_mode") == ["walk", "wait", "harm"]


def test_with_one_time_and_no_distance_a_metro_is_timed_from_door_to_door():
    mode = started(study(), "metro").new_modes["new_mode"]
    assert mode.attributes == {"time": approx((35 - 14) * 18 / 33 + 12 + 2.5, abs=0.05)}


def test_a_riding_weight_wins_what_a_shorter_ride_would_and_leaves_its_time_as_stated():
    def metro(**fields):
        return Scenario(new_modes={"metro": NewMode(like="bus", **fields)})

    weighted = metro(attributes={"ride": 20}, riding_weight=0.8)
    shorter = metro(attributes={"ride": 16})
    assert evaluate(GROWING, weighted).trips == approx(evaluate(GROWING, shorter).trips)
    assert next(x for x in levers(GROWING, weighted) if x.key == "metro/ride").base == 20


def test_a_committed_mode_is_a_source_of_riders_and_sets_the_nest():
    definition = GROWING.definition
    horizons = {2035: definition.horizons[2035].but(committed="metro")}
    schemes = {"metro": definition.scenarios["metro"]}
    future = GROWING.revised(definition.but(horizons=horizons, scenarios=schemes)).in_year(2035)
    tram = started(future, "rapid_bus")
    sources, after = new_modes.rider_sources(future, tram)["new_mode"], evaluate(future, tram)
    assert sum(sources.values()) == approx(after.trips["new_mode"])
    assert sources["metro"] == approx(
        evaluate(future).trips["metro"] - after.trips["metro"], rel=0.02
    )
    family, plain, nested = new_modes.plain_and_nested(future, tram, "new_mode")
    assert family == ["bus", "metro", "new_mode"] and plain.trips["car"] < nested.trips["car"]


def test_a_value_that_the_file_states_is_hers_though_it_equals_ours():
    metro = GROWING.scenario("metro")
    assert metro.new_modes["metro"].co2e == mode_types.TYPES["metro"].usual.co2e
    assert "co2e" not in mode_types.typical_values(GROWING, metro, "metro")
