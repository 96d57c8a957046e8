import pytest
from pytest import approx

from core import InputError, evaluate, load_study
from core.hosting import BUNDLED
from core.logit.evaluate import TODAY
from core.report.describe import as_study
from core.storage.library import open_published
from core.storage.links import link_to, read_link, work_in
from core.work import future
from core.work.work import Work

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
