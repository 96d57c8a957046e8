import pytest
from pytest import approx

from core import InputError, evaluate
from core.analysis import new_modes
from core.editing import policies
from core.editing.revise import revise
from core.editing.vehicles import VEHICLES
from core.storage.library import open_published, study_paths
from core.study.schema import Change, Scenario
from tests.editing.test_editing import edited, typed_corridor

CITY = open_published("city_corridor")


def with_cells(study, mode, cells):
    rows = [row | cells if row["key"] == mode else row for row in VEHICLES.rows(study.definition)]
    return revise(study, VEHICLES.apply(study.definition, rows))


@pytest.mark.parametrize("key", study_paths())
def test_an_untouched_vehicles_grid_changes_nothing(key):
    study = open_published(key)
    assert with_cells(study, None, {}).definition == study.definition


def test_vehicles_and_costs_are_typed_in_percent_and_blank_is_unknown():
    cells = {"In traffic (%)": "40%", "Spare room (%)": "1", "Running cost (₹ a day)": ""}
    bus = with_cells(CITY, "bus", cells).definition.modes["bus"]
    assert (bus.in_traffic, bus.spare_capacity, bus.operating_cost) == (0.4, 0.01, None)


@pytest.mark.parametrize(
    "cells", [{"Occupancy": "0.5"}, {"In traffic (%)": "140"}, {"Vehicle-km": "many"}]
)
def test_a_bad_cell_is_named(cells):
    with pytest.raises(InputError, match=f"Car, under '{next(iter(cells))[:9]}"):
        with_cells(CITY, "car", cells)


@pytest.mark.parametrize(("part", "heading"), [("Modes", "Mode"), ("Attributes", "Attribute")])
def test_renaming_keeps_every_policy(part, heading):
    renamed = edited(CITY, part, lambda rows: [r | {heading: f"Our {r[heading]}"} for r in rows])
    for key in CITY.definition.scenarios:
        assert evaluate(renamed, key).to_dict() == evaluate(CITY, key).to_dict()


def test_removing_parking_keeps_the_weight_of_money_and_the_policies():
    left = edited(CITY, "Attributes", lambda rows: rows[:-1]).definition
    assert (left.terms["cost"].value, left.terms["cost"].coefficient) == ("cost", -0.024)
    assert left.scenarios == CITY.definition.scenarios


def test_removing_a_mode_drops_only_the_scenarios_that_use_it():
    left = edited(CITY, "Modes", lambda rows: rows[1:]).definition
    assert CITY.definition.scenarios.keys() - left.scenarios.keys() == {"charge", "package"}
    assert left.modes["bus"] == CITY.definition.modes["bus"]
    with pytest.raises(InputError, match="Congestion needs a private"):
        edited(CITY, "Modes", lambda rows: rows[2:])


def test_a_toll_takes_the_weight_of_a_sum_of_costs():
    toll = {"Attribute": "Toll", "Kind": "Cost", "Paid to": "The public purse"}
    study = edited(CITY, "Attributes", lambda rows: [*rows, toll]).definition
    assert (study.attributes["toll"].paid_to, study.terms["toll"].coefficient) == ("public", -0.024)


def test_the_share_of_new_riders_asked_for_is_the_one_that_the_engine_gives():
    study = policies.with_new_riders_part(typed_corridor(), 0.3)
    after = evaluate(study, Scenario(changes=(Change(mode="bus", frequency=1.001),)))
    gained = after.trips["bus"] - evaluate(study).trips["bus"]
    assert after.new_trips / gained == approx(0.3, abs=1e-3)
    assert policies.new_riders_part(study) == approx(0.3)


def test_a_cleared_field_takes_its_default_and_no_delay_is_no_congestion():
    steep = policies.with_congestion(CITY, power=4)
    assert policies.with_congestion(steep, power=None).definition == CITY.definition
    assert policies.with_congestion(steep, delay=None).definition.congestion is None
    appraisal = policies.with_appraisal(CITY, discount_rate=None).definition.appraisal
    assert (appraisal.discount_rate, appraisal.periods_a_year) == (0.04, 310)


def test_only_a_public_new_mode_takes_captives():
    made = new_modes.with_another_mode(CITY, Scenario())
    assert made.new_modes["new_mode"].captives
    for like in ("car", None):
        assert not new_modes.likened(CITY, made, "new_mode", like).new_modes["new_mode"].captives


def test_new_trips_are_not_counted_as_taken_from_other_modes():
    study = policies.with_congestion(CITY, delay=None)
    sources = new_modes.rider_sources(study, study.scenario("metro"))["metro"]
    assert sources[new_modes.NEW_TRIPS] == approx(evaluate(study, "metro").new_trips)
