from playwright.sync_api import expect

from benchmarks.rig import link_text
from core import Scenario
from core.storage.library import open_published


def link(key):
    return f"?s={link_text(open_published(key), Scenario(), {})}"


def test_a_typed_value_outside_a_levers_limits_is_refused_beside_it(visit):
    planner = visit(link("city_corridor"))
    planner.reads("Today")
    before, fare = planner.notes_figures(), planner.slider("Bus fare").input_value()
    planner.sets("Bus fare", -50)
    planner.sees("−50 was not used. The least is ₹0.")
    expect(planner.page.get_by_label("Bus fare, exact value")).to_have_value(fare)
    assert planner.notes_figures() == before
    with planner.changing_figures():
        planner.sets("Bus fare", 10)
    expect(planner.page.get_by_text("was not used")).to_have_count(0)


def test_a_refusal_goes_with_her_next_action_even_if_that_leaves_its_lever_alone(visit):
    planner = visit(link("city_corridor"))
    for action in (lambda: planner.sets("Bus fare", 10), lambda: planner.click("Reset", "radio")):
        planner.sets("Bus frequency", -100)
        planner.sees("−100 was not used.")
        action()
        expect(planner.page.get_by_text("was not used")).to_have_count(0)


def test_a_limited_change_is_not_added_with_an_amount_that_was_refused(visit):
    planner = visit(link("bay_area"))
    planner.unfolds("Change for a place or group only")
    planner.types("Limit", 40)
    planner.types("How much (%)", -150)
    planner.sees("The least is −100%.")
    planner.click("Add this change")
    expect(planner.page.locator('[class*="st-key-limited"]')).to_have_count(0)
    planner.types("How much (%)", "-25%")
    planner.click("Add this change")
    planner.sees("Transit fare −25% where")
