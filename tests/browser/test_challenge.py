from dataclasses import replace

from playwright.sync_api import expect

from core.hosting import BUNDLED
from core.storage.library import open_published
from core.storage.links import link_to
from core.work.work import Work


def test_on_present_a_challenge_changes_the_winner_and_is_dropped_in_three_clicks(visit):
    room = visit("present")
    room.click("Challenge it")
    rail = room.slider("Value of time")
    rail.click(position={"x": 0.1 * rail.bounding_box()["width"], "y": 10})
    room.sees("it was Charge, lane and more buses, and is now Fares down 30%")
    room.reads("Challenged")
    room.click("Drop it")
    expect(room.headline).not_to_contain_text("Challenged")
    expect(rail).to_have_value("1")


def test_a_challenge_reaches_a_new_mode_that_is_still_only_an_example(visit):
    study = open_published("city_corridor")
    link = link_to(replace(Work.on(study, study), kept={}), BUNDLED)
    planner = visit(f"new_mode?s={link.text()}")
    planner.click("Challenge it")
    planner.unfolds("More")
    with planner.changing_figures():
        planner.sets("Added appeal of New mode", 10)
    planner.reads("Challenged")
