from benchmarks.rig import link_text
from core import Scenario
from core.storage.library import open_published
from core.words import periods_a_year


def test_the_room_applies_a_single_policy_and_then_the_best_package(visit):
    chair = visit("present")
    chair.click("What would it take?")
    chair.sees("cheapest first")
    chair.click("Two-wheeler charge at")
    chair.reads("to 30.0%")
    chair.click("Apply this package")
    chair.reads("to 39.1%")
    chair.sees("The levers reach this target as they stand.")
    chair.types("At (%)", 90)
    chair.sees("No package reaches 90.0%")


def test_a_metro_left_on_screen_does_not_hide_the_package_at_no_extra_cost(visit):
    chair = visit("new_mode")
    chair.types("To build (₹)", "900 billion")
    chair.goes_to("Present")
    chair.click("What would it take?")
    chair.sees("no package keeps to the budget. Starting from today")
    chair.click("Apply this package")
    chair.reads("to 39.1%")


def test_a_budget_is_typed_in_words_and_may_ask_for_an_income(visit):
    chair = visit("present")
    chair.click("What would it take?")
    chair.unfolds("Budget and levers")
    chair.types("Most extra public cost a year (₹)", "50 million")
    chair.sees("Best package within ₹5 crore a year")
    chair.types("Most extra public cost a year (₹)", "Rs -2 cr a year")
    chair.sees("Best package that brings in ₹2 crore a year or more")


def test_a_package_asks_for_what_it_lacks(visit):
    lecture = open_published("two_wheeler_and_bus")
    chair = visit(f"present?s={link_text(lecture, Scenario(), {})}")
    chair.click("What would it take?")
    chair.types("City bus fares cover what % of its running cost?", 60)
    chair.types(f"For yearly figures: {periods_a_year(lecture.definition.period)}", 300)
    chair.sees("Best package at no extra cost")
