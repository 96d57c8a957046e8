import numpy as np
import pytest
from pytest import approx

from core import InputError, evaluate
from core.editing.grids import GRIDS
from core.editing.policies import with_appraisal, with_congestion
from core.editing.revise import horizon_notes, revise
from core.editing.starting_values import (
    following,
    lacks_starting_values,
    starting_notes,
    with_factors,
    with_starting_values,
)
from core.editing.trips import with_total_trips
from core.editing.vehicles import EFFECTS
from core.fitting.cost_weight import with_value_of_time
from core.fitting.estimate import estimate
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.report.inputs import borrowed_sheet, input_sheets
from core.storage.library import open_published, study_paths
from core.study.schema import Change, NewMode, Scenario
from core.study.study import build_study
from core.study.validation import read_definition

GROWING = open_published("growing_corridor")
SHEET = b"Mode,Trips a day,Riding (min),Fare\nCar,600,20,3\nBus,300,30,2\n"


def corridor(**keys):
    """An hour is worth 20, so money is twice the sources'."""
    raw = {
        "format": 1,
        "trips": 1000,
        "attributes": {"ride": {"kind": "in_vehicle_time"}, "cost": {"kind": "cost"}},
        "terms": {
            "ride": {"value": "ride", "coefficient": -0.03},
            "cost": {"value": "cost", "coefficient": -0.09},
        },
        "modes": {
            "car": {"attributes": {"ride": 20, "cost": 3}, "kind": "private", "occupancy": 1.25},
            "bus": {"attributes": {"ride": 30, "cost": 2}, "operator": "City"},
            "walk": {"attributes": {"ride": 25}},
        },
    }
    return build_study(read_definition(raw | keys))


def with_cells(study, grid, key, cells):
    rows = [row | cells if row["key"] == key else row for row in grid.rows(study.definition)]
    return revise(study, grid.apply(study.definition, rows))


def without_row(study, grid, key):
    rows = [row for row in grid.rows(study.definition) if row["key"] != key]
    return revise(study, grid.apply(study.definition, rows))


def test_each_mode_gets_the_sources_values_in_the_studys_money():
    study = with_starting_values(corridor())
    car, bus, walk = study.definition.modes.values()
    assert (car.distance, car.co2e, car.harm) == (10, 170 / 1.25, 0.06 * 1.25 * 2)
    assert (bus.distance, bus.co2e, bus.vehicle_co2e, bus.harm) == (9, 97, 97 * 15, 0.66)
    assert bus.vehicle_km == approx(evaluate(study).trips["bus"] * 9 / 15, rel=1e-3)
    assert (walk.kind, walk.distance, walk.co2e, walk.health) == ("active", 2, 0, 0.74)
    appraisal = study.definition.appraisal
    assert (appraisal.relief, appraisal.when_full, appraisal.overrun) == (True, "add_service", 0.2)


def test_a_walk_is_not_as_long_as_the_corridor():
    modes = with_starting_values(corridor(distance=12)).definition.modes
    assert [mode.distance for mode in modes.values()] == [None, None, 2]


def test_what_is_stated_stays_even_if_it_is_the_default():
    study = with_starting_values(corridor(appraisal={"relief": False, "overrun": 0.5}))
    appraisal = study.definition.appraisal
    assert (appraisal.relief, appraisal.when_full, appraisal.overrun) == (False, "add_service", 0.5)
    assert appraisal.source_of("when_full") and appraisal.is_hers("relief")


@pytest.mark.parametrize("key", study_paths())
def test_starting_values_move_no_trip_and_are_given_once(key):
    before = open_published(key)
    after = with_starting_values(before)
    assert not lacks_starting_values(after) and evaluate(after).co2e_kg > 0
    assert with_starting_values(after).definition == after.definition
    assert after.revised(after.definition).definition == after.definition
    for name in before.definition.scenarios:
        was, now = (evaluate(study, study.scenario(name)) for study in (before, after))
        assert now.trips == approx(was.trips)


def test_a_fare_cut_that_runs_no_more_buses_adds_no_bus_emissions():
    study = with_starting_values(corridor())
    cut = evaluate(study, Scenario(changes=(Change(mode="bus", attribute="cost", multiply=0.9),)))
    assert cut.trips["bus"] > evaluate(study).trips["bus"]
    assert cut.tally.co2e[0, 1] == approx(evaluate(study).tally.co2e[0, 1])


def test_a_survey_is_valued_once_estimated_and_a_faster_ride_is_no_shorter():
    draw = np.random.default_rng(1)
    times, costs = draw.uniform(10, 50, (2, 300, 2))
    picks = (draw.gumbel(size=(300, 2)) - 0.05 * times - 0.1 * costs).argmax(axis=1)
    lines = ["person,mode,chosen,ride,cost"] + [
        f"{n},{mode},{int(picks[n] == m)},{times[n, m]:.0f},{costs[n, m]:.0f}"
        for n in range(300)
        for m, mode in enumerate(("car", "bus"))
    ]
    answers = {"column:ride": "ride,,minutes"}
    draft = propose(Uploads({"trips.csv": "\n".join(lines).encode()}), answers).study
    assert not lacks_starting_values(draft) and draft.definition.modes["car"].harm is None
    fit = estimate(draft)
    assert "borrowed_distance" in [own.code for own in fit.remarks]
    assert fit.study.definition.modes["car"].source_of("harm")
    # With the bus closed everyone drives, so only the trips' lengths could differ.
    closed, faster = Change(mode="bus", closed=True), Change(mode="car", attribute="ride", set=1)
    for changes in ((closed,), (closed, faster)):
        km = evaluate(fit.study, Scenario(changes=changes)).tally.km[0, 0]
        assert km == approx(times[:, 0].round().sum() * 30 / 60)


def test_private_modes_with_no_time_or_no_like_still_load_the_road():
    modes = corridor().definition.plain()["modes"] | {"taxi": {"kind": "private"}}
    study = with_congestion(with_starting_values(corridor(modes=modes)), delay=0.5)
    pod = NewMode(kind="private", attributes={"ride": 15, "cost": 4})
    outcome = evaluate(study, with_factors(study, Scenario(new_modes={"pod": pod})))
    assert outcome.road_time_change > 0 and outcome.co2e_kg > 0


def test_borrowed_values_follow_an_edit_and_hers_do_not():
    study = with_cells(
        with_starting_values(corridor()), EFFECTS, "bus", {"Harm (money a vehicle-km)": "5"}
    )
    dearer = following(study, with_value_of_time(study, 40))
    assert [mode.harm for mode in dearer.definition.modes.values()] == [0.3, 5, None]
    assert [own.is_hers("harm") for own in dearer.definition.modes.values()] == [False, True, False]
    km = [
        own.definition.modes["bus"].vehicle_km
        for own in (study, following(study, with_total_trips(study, 3000)))
    ]
    assert km[1] == approx(3 * km[0], rel=1e-3)


def test_a_value_of_ours_that_she_clears_stays_cleared():
    study = with_starting_values(corridor())
    cleared = with_cells(study, EFFECTS, "car", {"Harm (money a vehicle-km)": ""})
    assert following(study, cleared).definition.modes["car"].harm is None


@pytest.mark.parametrize(
    "cells", [{"Own distance (km)": "0"}, {"Health (money a person-km)": "-1"}]
)
def test_an_impossible_distance_or_value_is_refused(cells):
    with pytest.raises(InputError, match="Walk, under"):
        with_cells(corridor(), EFFECTS, "walk", cells)


def test_a_mode_that_she_adds_gets_its_own():
    study = with_starting_values(corridor())
    added = {"Mode": "Tram", "Ride (min)": "30", "Cost ": "2", "Fares go to": "City"}
    raw = GRIDS["Modes"].apply(study.definition, [*GRIDS["Modes"].rows(study.definition), added])
    tram = following(study, revise(study, raw)).definition.modes["tram"]
    assert (tram.co2e, tram.distance) == (29, 10)


def test_a_carbon_price_brings_emission_factors_and_nothing_else():
    study = corridor()
    assert following(study, edited := with_total_trips(study, 5)) is edited
    priced = following(study, with_appraisal(study, carbon_price=100))
    assert evaluate(priced).co2e_kg > 0 and lacks_starting_values(priced)
    assert priced.definition.modes["car"].harm is None
    codes = [own.code for own in starting_notes(study.definition, priced.definition)]
    assert codes == ["borrowed_values", "borrowed_distance"]


def test_unknown_carbon_names_each_mode_and_what_it_lacks():
    raw = corridor().definition.plain()
    raw["modes"]["car"]["co2e"], raw["modes"]["walk"]["co2e"] = 170, 0
    raw["modes"]["bus"]["vehicle_km"] = 100
    study = corridor(modes=raw["modes"], appraisal={"carbon_price": 50})
    notes = evaluate(study, Scenario(changes=(Change(mode="car", charge=1),))).remarks
    (gaps,) = (own.values["gaps"] for own in notes if own.code == "carbon_unknown")
    assert gaps == ["Car a distance", "Bus its CO₂e a vehicle-km"]


@pytest.mark.parametrize(
    ("name", "answers", "year"),
    [
        ("town.csv", {}, None),
        ("town_2019.csv", {}, 2019),
        ("town_2019.csv", {"year": "2022"}, 2022),
        ("town_2090.csv", {}, None),
    ],
)
def test_an_import_has_starting_values_and_the_year_that_is_said(name, answers, year):
    study = propose(Uploads({name: SHEET}), answers).study
    assert study.definition.year == year and study.definition.modes["car"].source_of("harm")


def test_a_year_that_is_none_is_refused():
    with pytest.raises(InputError, match="not a year"):
        propose(Uploads({"town.csv": SHEET}), {"year": "19"})


def test_the_tables_tell_borrowed_from_hers_and_list_the_horizons():
    names = borrowed_sheet(with_starting_values(GROWING)).to_csv().decode()
    assert "Cycle: distance, km" in names and "Cycle: health, a person-km" not in names
    (years,) = (own for own in input_sheets(GROWING) if own.title == "Base year and horizons")
    assert (
        f"{max(GROWING.definition.horizons)}: growth in trips,All trips +45%"
        in years.to_csv().decode()
    )


def test_horizons_follow_an_edit_of_the_segments():
    segments = {"a": {"share": 0.5}, "b": {"share": 0.3}, "c": {"share": 0.2}}
    horizons = {2040: {"segments": {"a": 0.6, "b": 0.2, "c": 0.2}}}
    study, grid = corridor(segments=segments, year=2025, horizons=horizons), GRIDS["Segments"]
    renamed = with_cells(study, grid, "a", {"Segment": "Owners"}).definition
    assert renamed.horizons == study.definition.horizons
    assert not list(horizon_notes(study.definition, renamed))
    first, second, _ = grid.rows(study.definition)
    fewer = revise(
        study, grid.apply(study.definition, [first | {"Share": "70%"}, second])
    ).definition
    assert fewer.horizons[2040].segments == approx({"a": 0.75, "b": 0.25})
    assert [own.code for own in horizon_notes(study.definition, fewer)] == ["horizon_shares_moved"]


def test_a_mode_that_a_committed_scenario_needs_cannot_be_removed():
    scenarios = {"toll": {"changes": [{"mode": "car", "charge": 1}]}}
    study = corridor(year=2025, horizons={2040: {"committed": "toll"}}, scenarios=scenarios)
    assert "toll" in without_row(study, GRIDS["Modes"], "walk").definition.committed
    with pytest.raises(InputError, match="Toll happens anyway"):
        without_row(study, GRIDS["Modes"], "car")
