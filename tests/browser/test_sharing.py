import io
import re
import shutil

import openpyxl
import pytest
from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, free_port, serving
from core.storage.library import DATA
from core.storage.study_file import study_bytes
from tests.browser.lecture import on_lecture
from tests.fitting.panels import answers, panel
from tests.storage.test_saved import SAVED
from tests.studies import study


def scenarios(planner):
    planner.sets("Bus fare", 5)
    return "Bus fare"


def new_mode(planner):
    planner.reads("Rapid transit wins")
    return "Rapid transit opens"


def intercity(planner):
    planner.opens("Data")
    rows = (DATA / "lectures/chennai.csv").read_bytes().splitlines()
    planner.uploads({"ours.csv": b"\n".join(rows[:20])})
    planner.sees("Back to the Chennai pairs")
    planner.opens("What if")
    planner.sets("Rail time", -20)
    planner.reads("Over all 19 pairs, Rail gains")
    return "19 city pairs in ours.csv"


def diversion(planner):
    planner.sets("Transit fare", 0.5)
    planner.reads("Transit gains")
    return "Transit fare 0.5"


def accessibility(planner):
    planner.opens("Accessibility")
    planner.sets("Transit time", -20)
    planner.reads("by transit changes by +")
    return "Transit time −20%"


@pytest.mark.parametrize(
    ("page", "work"),
    [
        ("", scenarios),
        ("new_mode", new_mode),
        ("intercity", intercity),
        ("diversion", diversion),
        ("diversion", accessibility),
    ],
)
def test_the_link_the_brief_the_workbook_and_present_are_about_what_is_on_screen(visit, page, work):
    planner = visit(on_lecture(page) if work is new_mode else page)  # its brief is far quicker
    words = work(planner)
    headline = planner.headline.inner_text()
    planner.click("Share")
    colleague = visit(planner.page.locator("code").inner_text())
    expect(colleague.headline).to_have_text(headline)
    colleague.click("Share")
    assert words in colleague.downloads("Brief")[1].decode()
    book = openpyxl.load_workbook(io.BytesIO(colleague.downloads("Workbook")[1]))
    assert any(words in str(cell) for sheet in book for row in sheet.values for cell in row)
    colleague.page.keyboard.press("Escape")
    colleague.goes_to("Present")
    colleague.page.wait_for_url(re.compile("/present"))
    colleague.reads(headline[:22])
    colleague.page.reload()
    colleague.reads(headline[:22])


def test_levers_leave_the_history_alone_and_undo_many_steps(visit):
    planner = visit(on_lecture("compare"))
    planner.page.get_by_role("button", name="Undo").wait_for()  # its script keeps the history
    planner.goes_to("Scenarios")
    entries, seen = planner.page.evaluate("history.length"), []
    for fare in (2, 4, 9):
        seen.append(planner.headline.inner_text())
        planner.sets("City bus fare", fare)
        expect(planner.headline).not_to_have_text(seen[-1])
    assert planner.page.evaluate("history.length") == entries
    for headline in reversed(seen):
        planner.click("Undo")
        expect(planner.headline).to_have_text(headline)
    planner.click("Redo")
    expect(planner.headline).to_have_text(seen[1])
    planner.page.go_back()
    planner.sees("Side by side")

    planner.goes_to("Diversion")
    diversion(planner)
    planner.click("Undo")
    planner.reads("Transit carries")


def test_a_survey_study_survives_a_killed_server_and_nobody_else_sees_it(visit, tmp_path):
    survey = panel(answers(people=20), name="Our survey").with_coefficients(
        {"time": -0.05, "cost": -0.4}
    )
    # As on her own computer, with the folder for user data moved aside.
    home = {
        name: str(tmp_path) for name in ("XDG_DATA_HOME", "HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
    }
    own, port = home | {"MODALSPLIT_WORKSPACE": ""}, free_port()
    with serving(DASHBOARD, env=own, port=port) as server:
        planner = visit(f"{server.url}/model")
        planner.uploads({"survey.zip": study_bytes(survey)})
        planner.goes_to("Scenarios")
        planner.sets("Car cost", 50)
        planner.reads("Car loses")
        planner.keeps()
        planner.sees("Saved")
        headline, address = planner.headline.inner_text(), planner.page.url
        planner.page.goto("about:blank")
        server.process.kill()
    assert len(list(tmp_path.rglob("study.toml"))) == 1
    with serving(DASHBOARD, env=own, port=port) as server:
        planner.page.goto(address)
        expect(planner.headline).to_have_text(headline)
        planner.page.goto(server.url)
        expect(planner.headline).to_have_text(headline)  # the bare address opens her last study
        planner.sees("Car cost +50%")

        stranger = visit(address)
        stranger.sees("whose tables cannot travel in a link")
        stranger.goes_to("Model")
        expect(stranger.page.get_by_text("My studies")).to_have_count(0)

        planner.goes_to("Model")
        planner.page.get_by_text("My studies", exact=True).click()
        names = planner.page.get_by_label("Name of the study")
        planner.types("Name of the study", "Final")
        planner.click("Duplicate")
        expect(names).to_have_count(2)
        planner.click("Delete")
        expect(names).to_have_value("Final (copy)")
        planner.click("Bring back Final")
        expect(names).to_have_count(2)


def test_two_tabs_fork_only_on_a_clash_and_a_pages_table_outlives_a_reload(visit):
    first = visit("model")
    first.uploads({"town.zip": study_bytes(study("n\n1\n2\n", name="Our town"))})
    first.goes_to("Scenarios")
    second = first.opens_another_tab()
    second.reads("Today")
    first.sets("Bus fare", 1)
    first.reads("Bus gains")
    first.keeps("Cheap")
    second.sets("Bus fare", 3)
    second.sees("now has another tab's changes too")
    second.reads("Bus loses")
    second.click("Cheap", "radio")
    second.sets("Bus fare", 0.5)
    first.sets("Bus fare", 1.5)
    first.keeps(button="Update Cheap")
    second.keeps(button="Update Cheap")
    second.sees("saved as a copy")
    first.goes_to("Intercity")
    intercity(first)
    first.page.goto(first.page.url.partition("intercity")[0] + "model")
    first.page.get_by_text("My studies", exact=True).click()
    expect(first.page.get_by_label("Name of the study")).to_have_count(3)
    first.click("Open")
    first.reads("Over all 19 pairs, Rail gains")


def test_a_hosted_server_without_a_workspace_marks_what_is_unsaved(visit):
    with serving([*DASHBOARD, "--read-only"]) as server:
        viewer = visit(server.url)
        scenarios(viewer)
        viewer.keeps()
        viewer.goes_to("Compare")
        viewer.sees("Not saved")


def test_on_a_phone_the_headline_stays_in_view_while_a_lever_moves(visit):
    councillor = visit(on_lecture(), width=390, height=700)
    councillor.reads("Today")
    for shown in (councillor.headline, councillor.page.get_by_role("radio", name="Rapid transit")):
        expect(shown).to_be_in_viewport(ratio=1)
    last = councillor.page.get_by_role("slider").filter(visible=True).last
    last.evaluate("slider => slider.scrollIntoView({block: 'center'})")
    last.press("End")
    expect(councillor.headline).not_to_contain_text("Today")
    expect(councillor.headline).to_be_in_viewport(ratio=1)
    expect(last).to_be_in_viewport()


def test_a_study_with_tables_is_shared_by_link_only_while_she_allows_it(visit):
    analyst = visit("model")
    analyst.uploads({"town.zip": study_bytes(study("n\n1\n2\n", name="Our town"))})
    analyst.goes_to("Scenarios")
    analyst.sets("Bus fare", 1)
    analyst.reads("Bus gains")
    analyst.click("Share")
    switch = analyst.page.get_by_text("Let anyone with the link open it")
    switch.click()
    link = analyst.page.locator("code").inner_text()
    analyst.settle()
    councillor = visit(link, width=390)
    expect(councillor.headline).to_have_text(analyst.headline.inner_text())
    councillor.sets("Bus fare", 3)
    councillor.reads("Bus loses")
    councillor.page.reload()
    councillor.reads("Bus loses")
    switch.click()
    expect(analyst.page.locator("code")).to_have_count(0)
    visit(link).sees("not shared on this server")


def test_a_stored_link_page_and_workspace_open_with_their_figures(visit, tmp_path):
    rail = "Over all 19 pairs, Rail gains 1,087 trips a day, from 69.9% to 80.1%."
    visit((SAVED / "link_1_intercity.txt").read_text().strip()).reads(rail)
    shutil.unpack_archive(SAVED / "workspace_1.zip", tmp_path)
    with serving([*DASHBOARD, "--workspace", str(tmp_path)]) as server:
        cookie = {
            "name": "modalsplit_visitor",
            "value": "0" * 64,
            "domain": "localhost",
            "path": "/",
        }
        owner = visit(server.url, storage_state={"cookies": [cookie], "origins": []})
        owner.chooses("Study", "My studies: Simulated panel")
        owner.reads("Bus gains about 756 trips a day, from 39.7% to 43.1%")
