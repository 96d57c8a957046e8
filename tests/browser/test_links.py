"""On every page, a link in a fresh browser and a reload show the figures that she left on screen."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.lecture import on_lecture


@pytest.fixture
def comes_back(visit):
    """Check her figures in a fresh browser and after a reload. `then` reopens a popover."""

    def check(planner, then=lambda visitor: None):
        figures = planner.notes_figures()
        colleague = visit(planner.page.url)
        planner.reloads()
        for visitor in (colleague, planner):
            then(visitor)
            expect(visitor.figures).to_have_text(figures)

    return check


def drops_the_first(visitor, label):
    """Take the first choice out of a list of several."""
    box = visitor.page.get_by_test_id("stMultiSelect").filter(has_text=label)
    box.get_by_role("button", name=re.compile("^Remove")).first.click()


def test_scenarios_with_a_lever_and_the_maps_mode(visit, comes_back):
    planner = visit()
    planner.chooses("Study", "San Francisco")
    planner.sees("The numbers")
    with planner.changing_figures():
        planner.sets("Transit fare", -50)
    planner.click("By distance", "radio")
    planner.click("By destination", "radio")
    planner.chooses("Mode shown", "Walk")
    zones = planner.page.locator(".ms-zones path")
    colours = "paths => paths.map(path => getComputedStyle(path).fill)"
    planner.unfolds("The numbers")
    expect(planner.page.get_by_role("columnheader", name="Walk").first).to_be_visible()
    drawn = zones.evaluate_all(colours)
    comes_back(planner, lambda visitor: visitor.unfolds("The numbers"))
    assert len(set(drawn)) > 1
    assert zones.evaluate_all(colours) == drawn


def test_new_mode_with_its_cost_and_the_assumed_range_which_the_brief_prints(visit, comes_back):
    planner = visit(on_lecture("new_mode"))
    planner.sees("likely ")
    with planner.changing_figures():
        planner.sets("Rapid transit headway", 12)
    planner.types("To build (₹)", "2 billion")
    planner.click("Challenge it")
    planner.unfolds("How sure are we?")
    sentence = planner.page.get_by_text("with a 90% interval of")
    usual = sentence.inner_text()
    planner.types("Assume each weight may be off by (%)", 80)
    expect(sentence).not_to_have_text(usual)
    planner.sees("likely ")
    comes_back(planner, lambda visitor: visitor.unfolds("How sure are we?"))
    interval = sentence.inner_text().partition("with a ")[2]
    planner.click("Share")
    brief = planner.downloads("Brief")[1].decode()
    assert interval in brief
    assert "×0.2 to ×1.8" in brief


def test_compare_with_its_target_budget_and_package_levers(visit, comes_back):
    planner = visit("compare")
    planner.opens("What would it take?")
    planner.sees("cheapest first")
    with planner.changing_figures():
        planner.types("At (%)", 33)
    planner.unfolds("Budget and levers")
    with planner.changing_figures():
        drops_the_first(planner, "Levers to set")
    with planner.changing_figures():
        planner.types("Most extra public cost a year (₹)", "5 crore")
    planner.click("Keep in the study")
    expect(planner.page.get_by_role("button", name="Remove", exact=True)).to_be_visible()
    comes_back(planner, lambda visitor: visitor.unfolds("Budget and levers"))


def test_present_with_its_chosen_levers_and_target(visit, comes_back):
    chair = visit(on_lecture("present"))
    with chair.changing_figures():
        chair.sets("City bus frequency", 50)
    chair.click("Choose levers")
    drops_the_first(chair, "Levers to show")
    sliders = chair.page.get_by_role("slider")
    expect(sliders).to_have_count(2)
    chair.page.keyboard.press("Escape")
    chair.click("What would it take?")
    with chair.changing_figures():
        chair.chooses("Target", "Two-wheeler share")
    with chair.changing_figures():
        chair.types("At (%)", 72)

    def asks(visitor):
        expect(visitor.page.get_by_role("slider")).to_have_count(2)
        visitor.click("What would it take?")

    comes_back(chair, asks)


def test_intercity_with_its_pair_method_and_significance(visit, comes_back):
    planner = visit("intercity")
    with planner.changing_figures():
        planner.chooses("City pair", "Madurai")
    with planner.changing_figures():
        planner.sets("Rail time", 8.35)
    planner.opens("Fit")
    for choice in ("Binomial fit", "1% level"):
        with planner.changing_figures():
            planner.click(choice, "radio")
    fit = planner.notes_figures()
    planner.opens("What if")
    planner.reads("Madurai")
    comes_back(planner)
    planner.opens("Fit")
    expect(planner.figures).to_have_text(fit)


def test_diversion_with_its_journey_and_accessibility_with_its_decay(visit, comes_back):
    planner = visit("diversion")
    with planner.changing_figures():
        planner.chooses("Income group", "High income")
    planner.sets("Transit ride", 22)
    planner.click("Make this today's journey")
    with planner.changing_figures():
        planner.sets("Transit fare", 0.5)
    journey = planner.notes_figures()
    planner.opens("Accessibility")
    planner.opens("Ranked zones")
    with planner.changing_figures():
        planner.click("Exponential", "radio")
    for lever, value in (("Rate a minute", 0.2), ("Transit time", -20)):
        with planner.changing_figures():
            planner.sets(lever, value)
    with planner.changing_figures():
        planner.page.get_by_text("Count a zone's own attractions").click()

    def looks_at_both(visitor):
        visitor.opens("Diversion curves")
        expect(visitor.figures).to_have_text(journey)
        visitor.opens("Accessibility")

    comes_back(planner, looks_at_both)


def test_a_typed_study_half_way_and_finished(visit, comes_back):
    planner = visit("model")
    planner.click("Type a study")
    planner.fills_row(0, ["80", "20", "4", "0", "4"], x=480)
    planner.reloads()
    planner.sees("Type your modes")
    planner.fills_row(1, ["20", "30", "6", "6", "3"], x=480)
    planner.writes("In which currency are the costs?", "$")
    planner.page.get_by_role("textbox", name="How many trips").fill("10000")
    planner.page.keyboard.press("Enter")
    expect(planner.page.get_by_role("row", name="Car").last).to_contain_text("8,000 (80.0%)")
    comes_back(planner)
    planner.click("Yes, show the first answer")
    planner.reads("A 10% fare cut")
    planner.goes_to("Scenarios")
    planner.reads("2,000 of 10,000 trips")
    comes_back(planner)
