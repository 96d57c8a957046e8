from playwright.sync_api import expect

from core.storage.study_file import study_bytes
from tests.report.made_up import FASTER, MORE, YEARLY
from tests.studies import MODES, study


def test_no_winner_is_named_until_the_costs_are_given(visit):
    scenarios = {"more": MORE, "faster": FASTER, "tram": {"new_modes": {"tram": {"like": "bus"}}}}
    modes = MODES | {"bus": MODES["bus"] | {"spare_capacity": 0.5}}  # so that none overfills it
    town = study(
        name="Our town", currency="$", period="a day", modes=modes, scenarios=scenarios, **YEARLY
    )
    planner = visit("model")

    def gives(label, cost):
        box = planner.page.get_by_label(label)
        box.fill(str(cost))
        box.press("Enter")

    planner.uploads({"study.toml": study_bytes(town)})
    planner.reads("Our town")
    planner.goes_to("Compare")
    planner.reads("Of 3 scenarios, none can be named best")
    caveat = planner.page.locator('.ms-caveat[data-code="uncosted"]')
    expect(caveat).to_contain_text("More: ")
    gives("Bus fares cover", 60)
    planner.reads("1 can be ranked, and doing nothing is best")
    gives("Cost of making trips faster", 1000)
    planner.reads("2 can be ranked, and Faster has the highest net present value")
    gives("Cost of running Tram", 500)
    planner.reads("Of 3 scenarios, Faster has the highest net present value")
    balances = planner.page.get_by_role("list", name="benefits and costs")
    expect(balances).to_contain_text("Tram")
