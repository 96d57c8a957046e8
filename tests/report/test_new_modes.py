import pytest
from pytest import approx

from core import Change, NewMode, Scenario, brief, evaluate
from core.analysis.lines import with_stops
from core.analysis.mode_types import as_type
from core.analysis.new_modes import baseline_for, with_another_mode
from core.report import new_modes
from core.report.bill import bill_sheet, operators_sheet
from core.report.comparison import compare, comparison_report
from core.report.outcomes import segments_sheet
from core.report.report import Report
from core.report.scenario import checked
from core.storage.library import open_published
from tests.report.made_up import TOWN, outcome, report_of, table, tiles
from tests.studies import MODES, study

BEFORE, AFTER = outcome([600, 400], 800), outcome([550, 250, 200], 500)
SOURCES = {"car": 50, "bus": 150}


def tram(after, sources):
    scenario = Scenario(new_modes={"tram": NewMode(like="bus")})
    return new_modes.newcomer_report(TOWN, scenario, "tram", BEFORE, after, sources)


def newcomer(model, scenario, key):
    sides = evaluate(model, baseline_for(scenario, key)), evaluate(model, scenario)
    return new_modes.newcomer_report(model, scenario, key, *sides, {})


def test_the_headline_names_the_main_source_of_riders():
    report = tram(AFTER, SOURCES)
    assert report.headline == "Tram wins 200 trips a day, or 20.0%; 75% of them come from Bus."
    assert tiles(report)["trips.tram"] == ("200", "a day")


def test_the_cost_is_spread_over_those_who_are_new_to_public_transport():
    city = open_published("city_corridor")
    before, after = evaluate(city), evaluate(city, "metro")
    each = after.public_cost / 310 / (after.public_trips - before.trips["bus"])
    report = newcomer(city, city.scenario("metro"), "metro")
    assert tiles(report)["cost_a_rider"] == (f"₹{each:.0f}", "a trip")


def test_an_unknown_running_cost_gives_no_cost_a_rider():
    lecture = open_published("two_wheeler_and_bus")
    report = newcomer(lecture, lecture.scenario("rapid_transit"), "rapid_transit")
    assert report.headline == "Rapid transit wins 1,545 trips a day, or 30.9%."
    assert [own.why_unknown.code for own in report.main_figures[2:]] == ["uncosted"] * 2


def test_two_new_modes_each_cost_what_they_add():
    city = open_published("city_corridor")
    metro = city.scenario("metro")
    small = NewMode(like="bus", nest_coefficient=0.5, operating_cost=2e5, capital_cost=1e8)
    both = metro.but(new_modes=metro.new_modes | {"tram": small})
    whole, report = evaluate(city, both).public_cost, newcomer(city, both, "tram")
    assert report["public_cost"].value == approx(whole - evaluate(city, metro).public_cost)
    assert report.headline.endswith("it costs the public ₹5.43 crore a year.")
    assert "with the other changes, the public budget pays ₹60.4 crore" in (
        report_of(city, both).headline
    )


def test_a_new_mode_has_no_net_benefit_while_the_rest_of_the_scenario_strands_trips():
    city = open_published("city_corridor")
    metro = city.scenario("metro").new_modes["metro"].but(captives=False)
    scenario = Scenario(new_modes={"metro": metro}, changes=[Change(mode="bus", closed=True)])
    report = newcomer(city, scenario, "metro")
    assert report["net_benefit"].value is None and report.caveat.code == "stranded"


def test_a_new_mode_has_no_net_benefit_where_it_serves_trips_that_its_baseline_strands():
    city = open_published("city_corridor")
    metro = city.scenario("metro").new_modes["metro"].but(captives=True, reach=1.0)
    scenario = Scenario(new_modes={"metro": metro}, changes=[Change(mode="bus", closed=True)])
    report = newcomer(city, scenario, "metro")
    net = report["net_benefit"]
    assert (net.value, net.why_unknown.values) == (None, {"trips": approx(6400)})
    assert (report.caveat.code, report["travellers"].bound) == ("newly_served", "at least")
    assert report_of(city, scenario)["net_benefit"].value is not None  # today they have the bus


def test_a_new_mode_has_no_net_benefit_where_it_serves_trips_with_no_mode_today():
    modes = {key: mode | {"available": "road", "operating_cost": 0} for key, mode in MODES.items()}
    island = study("road\n1\n0\n", modes=modes, appraisal={"periods_a_year": 300})
    ferry = NewMode(like="bus", available=1, operating_cost=100, capital_cost=0)
    scenario = Scenario(new_modes={"ferry": ferry})
    after, report = evaluate(island, scenario), report_of(island, scenario)
    assert (after.unserved_trips, after.net_benefit) == (0, None) and after.public_cost is not None
    assert report["net_benefit"].why_unknown.values == {"trips": evaluate(island).unserved_trips}
    assert report.caveat.code == "newly_served" and "net_benefit" in report.tiles
    compared = comparison_report(compare(island, {"ferry": scenario}))
    assert not compared.balances and compared.summary["travellers"].values[1].bound == "at least"
    cut = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])
    assert evaluate(island, cut).net_benefit is not None  # they have no mode before or after


def test_the_brief_gives_all_that_a_new_mode_rests_on():
    text = brief(open_published("captive_corridor"))
    assert (
        "Metro: riding 20 min, walking 12 min, waiting 4 min, fare ₹35; appeal the same as Bus; a "
        "rival of Bus (nest coefficient 0.6); within reach of 100% of trips; "
        "open to all except No vehicle (captive)."
    ) in text
    nested = {"tram": {"new_modes": {"tram": {"like": "bus", "nest_coefficient": 0.5}}}}
    assert "from a nested logit model" in brief(study(scenarios=nested))


def test_a_repainted_or_worse_bus_earns_variety_alone():
    corridor = open_published("captive_corridor")
    copy = {"blue": NewMode(like="bus", nest_coefficient=0.6)}
    worse = [Change(mode="blue", attribute=key, add=5) for key in ("ride", "cost")]
    for changes in ([], worse):
        report = report_of(corridor, Scenario(new_modes=copy, changes=changes))
        assert report["travellers"].text == "₹0" and report["variety"].value > 0


def test_a_share_is_of_the_trips_that_have_a_mode():
    modes = {key: mode | {"available": "served"} for key, mode in MODES.items()}
    model = study("served,n\n1,800\n0,200\n", modes=modes, trips="n")
    headline = report_of(model, Scenario()).headline
    assert "331 of 800 trips that have a mode, or 41.3%" in headline


def test_the_tables_of_a_new_mode():
    assert table(new_modes.flows_sheet({"tram": SOURCES}, AFTER.labels))[1:] == [
        "Car | Tram | 50 | 25.0%",
        "Bus | Tram | 150 | 75.0%",
    ]
    red_bus = new_modes.red_bus_sheet(BEFORE, outcome([400, 300, 300]), AFTER, ["bus", "tram"])
    assert table(red_bus)[-1] == "Bus and Tram together | 40.0% | 60.0% | 45.0%"


def test_one_trip_is_not_trips():
    assert tram(outcome([600, 399, 1]), {}).headline == "Tram wins 1 trip a day, or 0.1%."


def metro_and_bikes(model):
    scenario = Scenario()
    for kind in ("metro", "shared_bike"):
        scenario = with_another_mode(model, scenario)
        scenario = as_type(model, scenario, [*scenario.new_modes][-1], kind)
    return scenario


def test_a_second_new_mode_leaves_the_first_ones_nest_coefficient():
    assert [own.nest_coefficient for own in metro_and_bikes(TOWN).new_modes.values()] == [0.6, 0.6]


def test_a_new_mode_beside_another_says_what_it_is_set_against():
    both = metro_and_bikes(TOWN)
    report = newcomer(TOWN, both, "new_mode_2")
    assert "against_the_rest" in report.codes and "without Shared bike" in report.against
    assert report.against in bill_sheet(report).columns[0].heading
    alone = newcomer(TOWN, baseline_for(both, "new_mode_2"), "new_mode")
    assert "against_the_rest" not in alone.codes and alone.against == "today"


def test_the_groups_gains_from_a_new_mode_add_up_to_its_own_and_not_the_scenarios():
    model = study(segments={"a": {"share": 0.5}, "b": {"share": 0.5}})
    changes = [Change(mode=key, attribute="time", multiply=0.5) for key in ("car", "tram")]
    scenario = Scenario(new_modes={"tram": NewMode(like="bus")}, changes=changes)
    sides = evaluate(model, baseline_for(scenario, "tram")), evaluate(model, scenario)
    gains = segments_sheet(model.definition, *sides, "tram").columns[4].values
    assert sum(gains) == approx(newcomer(model, scenario, "tram")["travellers"].value)


def test_copied_figures_and_a_mode_that_is_not_public_are_noted_in_a_comparison():
    both = metro_and_bikes(TOWN)
    copy = both.new_modes["new_mode_2"].but(attributes={})
    both = both.but(new_modes=both.new_modes | {"new_mode_2": copy})
    report = comparison_report(compare(TOWN, {"both": both}))
    for code in ("copied_figures", "not_public"):
        assert [own.values["mode"] for own in report.notes if own.code == code] == ["Shared bike"]
    assert report.caveat.code == "nowhere_better"


def test_a_shared_bike_with_no_running_cost_is_not_shown_as_free_to_run():
    both = metro_and_bikes(TOWN)
    sheet = operators_sheet(TOWN.definition, evaluate(TOWN), evaluate(TOWN, both))
    assert sheet.columns[2].values[1:] == ["Not known", "Not counted"]
    assert "cost_left_out" in report_of(TOWN, both).codes


DOWNTOWN = open_published("san_francisco")


def line_notes(period=None, label="Tram", reach=None, **line):
    model = DOWNTOWN.with_definition(DOWNTOWN.definition.but(period=period))
    mode = model.scenario("market_street_tram").new_modes["tram"]
    mode = mode.but(label=label, reach=reach, line=mode.line.but(**line))
    scenario = Scenario(new_modes={"tram": mode})
    riders = evaluate(model, scenario).trips["tram"] / model.markets.line_km(mode.line)
    notes = checked(Report(""), model, scenario).notes
    return riders, [own.values for own in notes if own.code == "thin_line"]


@pytest.mark.parametrize(
    ("period", "hours", "days"),
    [("a day", 3, 1), ("a week", 3, 7), (None, 4, 0.25), (None, None, 1)],
)
def test_a_thin_rail_line_is_flagged_by_its_riders_a_day(period, hours, days):
    riders, (found,) = line_notes(period, reach=0.2, hours=hours)
    assert found["riders"] == approx(riders / days)
    assert bool(found["basis"]) == (period != "a day")


def test_a_busy_line_or_a_bus_is_not_flagged():
    assert line_notes("an hour")[1] == line_notes("a day", "Rapid bus", 0.2)[1] == []


def test_a_drawn_metro_emits_by_the_vehicle_and_says_what_is_assumed():
    model = DOWNTOWN.with_definition(DOWNTOWN.definition.but(period="a day"))
    metro = as_type(model, with_another_mode(model, Scenario()), "new_mode", "metro")
    assert {"reach_assumed", "typical_values"} <= checked(Report(""), model, metro).codes
    drawn = with_stops(model, metro, "new_mode", ["1", "9"])
    line, after = drawn.new_modes["new_mode"].line, evaluate(model, drawn)
    assert (line.speed, line.headway) == (33, 5) and after.co2e_kg is not None
    assert after.supply["new_mode"].vehicle_km == approx(2 * model.markets.line_km(line) * 16 * 12)
    assert "reach_assumed" not in checked(Report(""), model, drawn).codes


def test_large_zones_are_a_cause_only_where_they_dwarf_the_walk_to_a_stop():
    near, far = (line_notes("a day", catchment=km)[1][0]["causes"] for km in (0.1, 0.5))
    assert near.startswith(far) and near != far
