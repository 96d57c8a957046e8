from playwright.sync_api import expect

from core.files.study_file import study_bytes
from tests.report.test_brief import ODD, awkward
from tests.studies import study


def test_a_link_shows_the_same_numbers_in_a_fresh_browser(visit):
    planner = visit("new_mode")
    planner.sets("Rapid transit waiting", 3)
    planner.goes_to("Compare")
    planner.types("Name this scenario", "Quick metro")
    planner.reads("Of 3 scenarios, Quick metro")
    planner.goes_to("Scenarios")
    planner.sets("Value of time", 60)
    planner.sets("City bus fare", 2)
    planner.reads("Rapid transit wins")
    planner.click("Share")
    link = planner.page.locator("code").inner_text()
    assert link == planner.page.url
    assert b"Quick metro" in planner.downloads("Brief")[1]

    councillor = visit(link, width=390)
    expect(councillor.headline).to_have_text(planner.headline.inner_text())
    councillor.sees("Quick metro")
    visit(link[:-9]).sees("This link is damaged")


def test_kept_scenarios_are_renamed_duplicated_deleted_and_brought_back(visit):
    planner = visit("compare")
    planner.reads("Of 2 scenarios")
    planner.types("Rename", "Every five minutes")
    planner.click("Duplicate")
    planner.reads("Of 3 scenarios")
    planner.click("Delete")
    planner.reads("Of 2 scenarios")
    planner.click("Undo deleting Every five minutes 2")
    planner.reads("Of 3 scenarios")
    planner.opens_every_tab()
    planner.sees("assumed ranges, not measured ones")


def test_the_bars_follow_the_drag_and_the_exact_figure_follows_the_release(visit):
    chair = visit("present")
    big, bar = chair.page.locator(".ms-big b"), chair.page.locator(".ms-now i").nth(1)
    expect(big).to_have_text("27.0%")
    chair.page.wait_for_function("!!window.modalSplitDrag")
    chair.settle()
    width, address = bar.bounding_box()["width"], chair.page.url
    chair.drags("City bus waiting", to=0, release=False)
    expect(big).to_have_text("37.4%")
    assert bar.bounding_box()["width"] > 1.3 * width
    assert chair.page.url == address  # the server has heard nothing yet
    chair.page.mouse.up()
    chair.reads("from 27.0% to 37.4%")
    expect(chair.headline).to_be_visible()
    chair.slider("City bus waiting").press("End")
    chair.reads("City bus loses")


def test_one_click_applies_what_it_would_take(visit):
    chair = visit("present")
    chair.click("What would it take?")
    chair.click("City bus waiting at 10.38 min")
    chair.reads("from 27.0% to 30.0%")


def test_visitors_never_see_each_others_uploads_and_text_stays_text(visit):
    first, second = visit("model"), visit("model")
    for visitor, model in ((first, awkward()), (second, study(name="Another town"))):
        visitor.opens("I have a study file")
        visitor.uploads({"study.toml": study_bytes(model)})
        visitor.reads(model.name)
    first.goes_to("Compare")
    first.reads(f"{ODD} gains")
    expect(first.page.get_by_role("radio")).to_have_text(ODD)
    expect(first.page.locator(".legendtext").last).to_have_text(ODD)
    for other in (second, visit("model")):
        other.click("Study", "combobox")
        expect(other.page.get_by_role("option").first).to_be_visible()
        expect(other.page.get_by_text("பேருந்து")).to_have_count(0)


def test_scenarios_on_uploaded_tables_come_back_with_the_study_file(visit):
    files = {"town.zip": study_bytes(study("n\n1\n2\n", name="Our town"))}
    planner = visit("model")
    planner.opens("I have a study file")
    planner.uploads(files)
    planner.goes_to("Scenarios")
    planner.sets("Bus fare", 1)
    planner.reads("Bus gains")
    answer = planner.headline.inner_text()
    planner.page.reload()
    planner.sees("whose tables cannot travel in a link")
    planner.goes_to("Model")
    planner.opens("I have a study file")
    planner.uploads(files)
    planner.goes_to("Scenarios")
    expect(planner.headline).to_have_text(answer)
