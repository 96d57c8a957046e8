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
