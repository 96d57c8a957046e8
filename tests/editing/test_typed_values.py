import pytest
from pytest import approx

from core import InputError, evaluate, load_study
from core.editing.costs import with_periods_a_year
from core.editing.grids import GRIDS, attribute_headings
from core.editing.periods import check_hours_of_service
from core.editing.revise import revise
from core.editing.trips import can_set_total, with_total_trips
from core.editing.vehicles import VEHICLES, vehicle_headings
from core.fitting.population import weighted_to
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.study.study import Study

CORRIDOR = load_study("two_wheeler_and_bus")
MODES = GRIDS["Modes"]


def typed(study: Study, grid, heading, text):
    rows = grid.rows(study.definition)
    rows[-1][heading] = text
    return revise(study, grid.apply(study.definition, rows))


def heading_of(kind):
    return attribute_headings(CORRIDOR.definition)[CORRIDOR.definition.attributes_of(kind)[0]]


def test_the_total_that_is_typed_is_the_total_that_travels():
    survey = load_study("sydney_melbourne")
    each_25 = survey.revised(survey.definition.but(trips=25.0))
    weighted = weighted_to(survey, dict.fromkeys(survey.definition.modes, 0.25), 90_000)
    for study in (CORRIDOR, survey, each_25, weighted):
        after = with_total_trips(study, 100_000)
        assert evaluate(after).total_trips == approx(100_000)
        assert evaluate(after).shares == approx(evaluate(study).shares)
        assert after.definition.covariance == study.definition.covariance


def test_a_region_takes_its_total_from_its_matrices():
    region = load_study("san_francisco")
    assert not can_set_total(region.definition)
    with pytest.raises(InputError, match="from its data"):
        with_total_trips(region, 100_000)


@pytest.mark.parametrize("total", [None, 0, -5])
def test_a_study_cannot_be_left_without_trips(total):
    with pytest.raises(InputError, match="above 0"):
        with_total_trips(CORRIDOR, total)


@pytest.mark.parametrize("kind", ["cost", "in_vehicle_time"])
@pytest.mark.parametrize("text", ["−50", "0-50", "10 - 60", "-(50)", "2 * -25", "min(-50, 1)"])
def test_a_negative_cost_or_time_is_refused_in_a_grid(kind, text):
    with pytest.raises(InputError, match="cannot be -50"):
        typed(CORRIDOR, MODES, heading_of(kind), text)


def test_a_sum_that_is_not_negative_stays_as_it_was_typed():
    *_, mode = typed(CORRIDOR, MODES, heading_of("cost"), "50-10").definition.modes.values()
    assert "50-10" in mode.attributes.values()


def test_a_stored_negative_fare_does_not_block_other_edits():
    raw, (*_, mode) = CORRIDOR.definition.plain(), CORRIDOR.definition.modes
    fare = CORRIDOR.definition.attributes_of("cost")[0]
    raw["modes"][mode]["attributes"][fare] = -5
    after = typed(revise(CORRIDOR, raw), MODES, heading_of("in_vehicle_time"), "33")
    assert after.definition.modes[mode].attributes[fare] == -5


def test_a_grid_reads_amounts_as_a_box_does():
    *_, mode = CORRIDOR.definition.modes
    heading = vehicle_headings(CORRIDOR.definition)["operating_cost"]
    for text, cost in (("1.5 lakh", 150_000), ("5m", 5e6), ("15,000", 15_000)):
        after = typed(CORRIDOR, VEHICLES, heading, text)
        assert after.definition.modes[mode].operating_cost == cost
    after = typed(CORRIDOR, MODES, heading_of("cost"), "1.2k")
    assert 1200 in after.definition.modes[mode].attributes.values()


def test_the_importer_reads_trips_in_lakh():
    sheet = b"Mode,Share,Riding,Cost\nCar,70%,20,4\nBus,30%,30,2\n"
    found = propose(Uploads({"modes.csv": sheet}), {"value_of_time": "10", "trips": "2 lakh"})
    assert evaluate(found.study).total_trips == approx(200_000)


@pytest.mark.parametrize(
    ("period", "most"),
    [("a day", 24), ("an average weekday", 24), ("the peak hour", 1), ("a week", 168)],
)
def test_a_line_runs_no_longer_than_its_period(period, most):
    check_hours_of_service(most, period)
    with pytest.raises(InputError, match=f"up to {most}"):
        check_hours_of_service(most + 1, period)


def test_a_year_has_no_more_than_366_days():
    assert with_periods_a_year(CORRIDOR, 366).definition.appraisal.periods_a_year == 366
    with pytest.raises(InputError, match="up to 366"):
        with_periods_a_year(CORRIDOR, 3000)
