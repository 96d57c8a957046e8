import sys

import pytest
from playwright.sync_api import expect

from benchmarks.rig import serving


def test_the_levers_stay_where_they_are_when_one_moves(visit):
    planner = visit()
    planner.chooses("Study", "1990")
    planner.reads("498 of 5,029")
    place = planner.slider("Transit fare").bounding_box()
    planner.drags("Transit fare", 0.1)
    planner.reads("Transit gains")
    assert planner.slider("Transit fare").bounding_box() == place
    expect(planner.page.locator('[aria-live="polite"]', has=planner.headline)).to_have_count(1)
    planner.click("↺ Reset", "radio")
    planner.reads("498 of 5,029")


def test_a_scenario_survives_a_trip_to_new_mode_and_resets(visit):
    planner = visit()
    planner.reads("1,350 of 5,000 trips")
    planner.drags("City bus waiting", to=0)
    planner.reads("from 27.0% to 37.4%")
    planner.goes_to("New mode")
    planner.sees("City bus waiting set to 0 min")
    planner.goes_to("Scenarios")
    planner.reads("from 27.0% to 37.4%")
    expect(planner.slider("City bus waiting")).to_have_value("0")
    planner.click("Reset City bus waiting")
    planner.reads("Today City bus carries")


def test_a_deep_link_opens_on_a_cold_server(visit):
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "app.py",
        "--server.port={port}",
        "--server.headless=true",
    ]
    with serving(command) as cold:
        planner = visit(f"{cold.url}/new_mode")
        planner.reads("Rapid transit wins 1,545 trips")
        planner.goes_to("Scenarios")
        planner.reads("Today City bus")


def test_halving_the_fare_of_real_commuters(visit):
    planner = visit()
    planner.chooses("Study", "Bay Area commute, 1990")
    planner.reads("Today Transit")
    planner.sets("Transit fare", -50)
    planner.reads("from 9.9% to 10.4%; fare revenue falls $342")
    planner.opens_every_tab()
    planner.opens("Who gains")
    planner.sees("Income under $40,000")
    assert b"$70,000 and over" in planner.downloads("Download table")[1]


def test_a_lower_value_of_time_makes_the_lectures_fare_matter(visit):
    planner = visit()
    planner.sees("Fares move few riders here")
    planner.sets("Value of time", 30)
    planner.sets("City bus fare", 0)
    planner.reads("from 27.0% to 30.0%")
    assert planner.page.get_by_role("combobox", name="Study").input_value().endswith("(edited)")


def test_new_modes_join_the_scenario_once_edited(visit):
    planner = visit("new_mode")
    planner.chooses("It is like", "City bus")
    planner.reads("54% of them come from Two-wheeler")
    planner.click("Add another mode")
    planner.reads("New mode wins")
    planner.opens_every_tab()
    planner.goes_to("Scenarios")
    expect(planner.page.locator(".ms-bar")).to_have_count(4)


@pytest.mark.parametrize("path", ["", "new_mode", "intercity", "diversion", "present"])
def test_on_a_phone_the_answer_comes_first_and_nothing_scrolls_sideways(visit, path):
    reader = visit(path, width=390, height=800)
    expect(reader.headline).to_be_in_viewport()
    reader.settle()
    assert (
        reader.headline.bounding_box()["y"]
        < reader.page.locator(".ms-levers").first.bounding_box()["y"]
    )
    assert reader.page.locator('[data-testid="stMain"]').evaluate("main => main.scrollWidth") <= 390
