from dataclasses import replace

import pytest
from pytest import approx

from core import InputError, Scenario, evaluate, load_study
from core.hosting import BUNDLED
from core.logit.demand import trip_growth
from core.logit.evaluate import TODAY
from core.report.describe import as_study
from core.report.years import growth_words
from core.storage.library import open_published
from core.storage.links import link_to, read_link, work_in
from core.work import future
from core.work.work import Work

from ..studies import study

CITY = open_published("city_corridor")


def ahead():
    work = future.with_future(Work.on(CITY, CITY), 2025, {}, None)
    work = future.with_horizon(work, 2035, trips=1.2)
    return future.with_horizon(work, 2045, value_of_time=1.5)


def test_a_new_horizon_starts_as_the_one_before_it_and_is_on_show():
    work = ahead()
    assert (work.in_year.year, work.in_year.horizon.trips) == (2045, 1.2)


def test_a_committed_scenario_leaves_the_kept_ones_and_comes_back():
    work = future.with_committed(ahead().on_levers(CITY.scenario("metro")), 2035, "metro")
    assert "metro" not in work.kept and work.scenario == TODAY
    assert "metro" in evaluate(work.study, year=2045).trips
    assert as_study(work).definition.scenarios.keys() == CITY.definition.scenarios.keys()
    assert future.with_committed(work, 2035, None).kept["metro"] == CITY.scenario("metro")


def test_the_year_and_what_is_committed_travel_in_the_link():
    work = future.with_committed(ahead(), 2035, "metro")
    opened = work_in(read_link(link_to(work, BUNDLED).text()), BUNDLED)
    assert opened.in_year.year == 2035 and opened.kept == work.kept
    assert evaluate(opened.in_year, opened.kept["charge"]).net_benefit == approx(
        evaluate(work.in_year, work.kept["charge"]).net_benefit
    )


def test_a_base_year_that_a_scheme_cannot_keep_to_is_refused():
    work = Work.on(load_study("growing_corridor"))
    with pytest.raises(InputError) as refused:
        future.with_future(work, 2027, work.study.definition.horizons, None)
    assert refused.value.at.endswith(".opens")


def test_a_horizon_is_moved_or_removed_and_never_written_over():
    assert list(future.with_horizon_moved(ahead(), 2035, 2050).study.definition.horizons) == [
        2045,
        2050,
    ]
    assert future.with_horizon_moved(ahead(), 2045, None).in_year.year == 2025
    with pytest.raises(InputError):
        future.with_horizon_moved(ahead(), 2035, 2045)


def test_one_segments_share_leaves_the_others_in_proportion():
    shares = future.shares_with({"a": 0.1, "b": 0.3, "c": 0.6}, "c", 0.8)
    assert shares == approx({"a": 0.05, "b": 0.15, "c": 0.8})


def test_growth_from_a_column_of_totals():
    region = Work.on(load_study("san_francisco"))
    formula = future.growth_formula("total", ["jobs", "jobs"])
    same = future.with_horizon(region, 2100, trips=formula)
    assert evaluate(same.in_year).trips == approx(evaluate(region.study).trips, rel=1e-5)


def two_zones(**growth):
    files = {
        "od.csv": b"origin,destination,n\na,a,300\na,b,100\n",
        "zones.csv": b"zone,People,People 2040\na,100,110\nb,100,190\n",
    }
    town = study(files=files, region={"matrices": ["od.csv"], "zones": "zones.csv"}, trips="n")
    return future.with_horizon(future.with_future(Work.on(town), 2025, {}, None), 2040, **growth)


def test_a_total_scales_the_zones_own_growth():
    work = two_zones(trips=1.2, zones={"b": 2})  # 300 × 1.2 + 100 × 1.6 = 520
    assert growth_words(work.in_year) == "All trips +30%; +100% in zone b; +20% elsewhere"
    scaled = future.with_growth(work, 2040, 1.95).in_year.horizon
    assert (scaled.trips, scaled.zones) == (approx(1.8), approx({"b": 3}))


def test_a_total_scales_a_column_however_often_it_is_typed():
    formula = future.growth_formula("total", ["people_2040", "people"])
    work = two_zones(trips=formula)  # 300 × 1.1 + 100 × 1.5 = 480
    for total in (1.8, 1.5):
        work = future.with_growth(work, 2040, total)
        assert trip_growth(work.in_year) == approx(total)
    assert work.in_year.horizon.trips.endswith(f" * ({formula})")
    said = "All trips +50%; by zone, following “People 2040” and “People”"
    assert growth_words(work.in_year) == said
    assert "origin.people / 50" in growth_words(two_zones(trips="origin.people / 50").in_year)


def test_todays_column_is_the_one_named_like_the_futures():
    columns = ["latitude", "jobs", "population_2035", "population", "population_2040"]
    assert future.todays_column("population_2040", columns) == "population"
    assert future.todays_column("latitude", columns) is None


def committed(work, year=2040):
    scheme = Scenario(road_capacity=0.9, opens=2031)
    return future.with_committed(replace(work, kept={"works": scheme}), year, "works")


def lines(work):
    return {
        own.year: (approx(trip_growth(own)), own.horizon.committed)
        for own in work.study.in_each_year[1:]
    }


def phased(work, year):
    return "committed_phased" in {own.code for own in evaluate(work.study, year=year).remarks}


@pytest.mark.parametrize(
    "growth", [{"trips": 1.3}, {"trips": 1.2, "zones": {"b": 2}}, {"trips": "1.3 * n / n"}]
)
def test_a_committed_opening_is_marked_kept_in_step_and_unmarked(growth):
    work = committed(two_zones(**growth, value_of_time=1.15))
    assert lines(work) == {2030: (1.1, None), 2031: (1.12, "works"), 2040: (1.3, "works")}
    assert work.study.in_year(2030).horizon.value_of_time == approx(1.05)
    assert not phased(work, 2031) and not phased(work, 2040)
    work = future.with_growth(work, 2040, 1.6)
    assert lines(work) == {2030: (1.2, None), 2031: (1.24, "works"), 2040: (1.6, "works")}
    for year in (2031, 2040):
        assert lines(future.with_committed(work, year, None)) == {2040: (1.6, None)}
    assert not future.with_horizon_moved(work, 2040, None).study.definition.horizons


def test_growth_that_she_gives_beside_an_opening_stays():
    work = future.with_growth(committed(two_zones(trips=1.3)), 2031, 1.06)
    work = future.with_growth(work, 2040, 1.6)
    assert lines(work) == {2030: (1.05, None), 2031: (1.06, "works"), 2040: (1.6, "works")}


def test_an_opening_with_no_room_to_mark_it_is_said_to_be_phased_in():
    work = future.with_horizon(future.with_horizon(two_zones(), 2045), 2050)
    assert list(lines(work := committed(work))) == [2040, 2045, 2050]
    assert phased(work, 2040)
