from playwright.sync_api import expect

from core.storage.study_file import study_bytes
from tests.browser.lecture import on_lecture
from tests.report.made_up import ODD, awkward
from tests.studies import study


def test_a_link_shows_the_same_numbers_in_a_fresh_browser(visit):
    planner = visit(on_lecture())
    planner.click("Rapid transit", "radio")
    planner.sets("Rapid transit frequency", 50)
    planner.keeps("Quick metro", "Keep as new")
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
    planner = visit(on_lecture("compare"))
    kept = planner.page.get_by_role("radiogroup", name="Kept scenarios").get_by_role("radio")
    expect(kept).to_have_text(["Frequent bus", "Rapid transit"])
    planner.types("Rename", "Every five minutes")
    planner.click("Duplicate")
    three = ["Every five minutes", "Rapid transit", "Every five minutes 2"]
    expect(kept).to_have_text(three)
    planner.click("Delete")
    expect(kept).to_have_text(three[:2])
    planner.types("Rename", "Often")
    expect(kept).to_have_text(["Often", "Rapid transit"])
    planner.click("Undo")
    expect(kept).to_have_text(three[:2])
    planner.click("Undo")
    expect(kept).to_have_text(three)
    planner.opens_every_tab()
    planner.click("Challenge it")
    planner.unfolds("How sure are we?")
    planner.sees("which are assumed and not measured")


def test_the_presenters_figure_and_bars_follow_a_held_drag(visit):
    chair = visit(on_lecture("present"))
    big, bar = chair.page.locator(".ms-big b"), chair.page.locator(".ms-now i").nth(1)
    expect(big).to_have_text("27.0%")
    chair.settle()
    width = bar.bounding_box()["width"]
    chair.drags("City bus frequency", to=1, release=False)
    expect(big).to_have_text("33.7%")
    chair.settle()
    assert bar.bounding_box()["width"] > 1.2 * width
    chair.page.mouse.up()
    chair.reads("from 27.0% to 33.7%")
    expect(chair.headline).to_be_visible()
    chair.slider("City bus frequency").press("Home")
    chair.reads("City bus loses")


def test_visitors_never_see_each_others_uploads_and_text_stays_text(visit):
    first, second = visit("model"), visit("model")
    for visitor, model in ((first, awkward()), (second, study(name="Another town"))):
        visitor.uploads({"study.toml": study_bytes(model)})
        visitor.reads(model.name)
    first.goes_to("Compare")
    expect(first.page.get_by_role("radio").first).to_have_text(ODD)
    expect(first.page.locator(".ms-chart text", has_text=ODD).first).to_be_visible()
    first.goes_to("Scenarios")
    first.click(ODD, "radio")
    first.reads(f"{ODD} gains")
    for other in (second, visit("model")):
        other.click("Study", "combobox")
        expect(other.page.get_by_role("option").first).to_be_visible()
        expect(other.page.get_by_text("பேருந்து")).to_have_count(0)


def test_scenarios_on_uploaded_tables_come_back_with_the_study_file(visit):
    files = {"town.zip": study_bytes(study("n\n1\n2\n", name="Our town"))}
    planner = visit("model")
    planner.uploads(files)
    planner.goes_to("Scenarios")
    planner.sets("Bus fare", 1)
    planner.reads("Bus gains")
    answer = planner.headline.inner_text()
    planner = visit(planner.page.url)  # a colleague, who is sent the address and the file
    planner.sees("whose tables cannot travel in a link")
    planner.goes_to("Model")
    planner.uploads(files)
    planner.goes_to("Scenarios")
    expect(planner.headline).to_have_text(answer)
