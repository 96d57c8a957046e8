"""A study stays one study, and hers, through reloads, tabs and browsers."""

from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, serving
from core.hosting import owner_key
from tests.browser.towns import (
    brings_a_sheet,
    brings_a_study_with_tables,
    brings_a_survey,
    has_studies,
)


def test_a_reload_after_rename_duplicate_or_open_makes_no_twin(visit):
    planner = visit("model")
    brings_a_survey(planner)
    has_studies(planner, "Town")
    planner.types("Name of the study", "Final")
    planner.reloads()
    has_studies(planner, "Final")
    planner.click("Duplicate")
    planner.reloads()
    has_studies(planner, "Final", "Final (copy)")
    planner.page.get_by_role("button", name="Open", exact=True).nth(1).click()
    planner.reads("Today")
    planner.reloads()
    picker = planner.page.get_by_role("combobox", name="Study")
    expect(picker).to_have_value("My studies: Final (copy)")
    planner.sets("Bus fare", 1)
    planner.goes_to("Model")
    has_studies(planner, "Final", "Final (copy)")


def test_back_to_her_city_keeps_the_one_study_with_her_scenarios_and_edits(visit):
    planner = visit("model")
    brings_a_sheet(planner)
    planner.unfolds("Edit the model")
    planner.opens("Costs and traffic")
    planner.types("Days a year", 123)
    planner.click("Try scenarios")
    planner.sets("Bus fare", 0)
    planner.keeps("Free buses")
    planner.goes_to("Model")
    planner.click("Back to your city")
    planner.click("Scale the trips")
    planner.types("Trips in all", 20_000)
    planner.page.keyboard.press("Escape")
    planner.click("Yes, show the first answer")
    planner.reloads()
    has_studies(planner, "Town")
    planner.click("Try scenarios")
    expect(planner.page.get_by_role("radio", name="Free buses")).to_be_checked()
    planner.reads("fare revenue falls $1.48 million a year")  # 4,000 × $3 × 123 days


def test_switching_sharing_off_closes_the_link_whatever_another_tab_has_done(visit):
    first = visit("model")
    brings_a_study_with_tables(first)
    first.goes_to("Scenarios")
    first.click("Share")
    switch = first.page.get_by_text("Let anyone with the link open it")
    switch.click()
    link = first.page.locator("code").inner_text()
    first.settle()
    councillor = visit(link)
    councillor.sees("Our town")
    second = first.opens_another_tab()
    second.sets("Bus fare", 1)
    second.reads("Bus gains")
    switch.click()
    expect(first.page.locator("code")).to_have_count(0)
    second.sets("Bus fare", 3)  # a later save from there must not open it again
    second.reads("Bus loses")
    councillor.page.goto(link)
    councillor.sees("not shared on this server")


def test_the_launchers_key_opens_her_studies_in_any_browser_and_nothing_else_does(visit, tmp_path):
    def has_none(visitor):
        visitor.reads("City corridor")
        expect(visitor.page.get_by_text("My studies")).to_have_count(0)
        assert "key=" not in visitor.page.url

    with serving([*DASHBOARD, "--workspace", str(tmp_path)]) as server:
        bare = f"{server.url}/model"
        first = visit(bare)
        brings_a_study_with_tables(first)
        with_key = f"{bare}?key={owner_key(tmp_path)}"
        first.page.goto(with_key)
        first.reads("Our town")
        second = visit(with_key)
        has_studies(second, "Our town")
        for owner in (first, second):
            assert "key=" not in owner.page.url
        second.page.goto(bare)  # the key has become its cookie
        second.reads("Our town")

        stranger = visit(bare)
        has_none(stranger)
        stranger.page.goto(f"{bare}?key={'1' * 64}")
        has_none(stranger)
