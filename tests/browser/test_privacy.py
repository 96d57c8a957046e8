import re

from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, link_text, serving
from core.storage.library import open_published
from core.storage.study_file import study_bytes
from core.study.schema import Scenario
from tests.studies import study
from tests.study.test_privacy import PEOPLE, free_bus

SEGMENTS = {"low": {"share": "income < 50"}, "high": {"share": "income >= 50"}}


def test_a_viewer_of_a_survey_gets_groups_and_never_a_respondent(visit, tmp_path):
    (tmp_path / "a.zip").write_bytes(study_bytes(study(PEOPLE, segments=SEGMENTS)))
    (tmp_path / "b.zip").write_bytes(study_bytes(study(PEOPLE, name="Faulty", trips="home")))
    one = Scenario.model_validate(free_bus("phone == 7"))
    link = link_text(open_published("a", tmp_path), Scenario(), {"one": one}, tmp_path)
    with serving([*DASHBOARD, "--studies", str(tmp_path), "--read-only"]) as server:
        viewer = visit(f"{server.url}/?s={link}")
        viewer.sees("To protect the survey's respondents")
        viewer.opens("Why")
        viewer.unfolds("The working")
        viewer.sees("this server does not show it")
        viewer.page.get_by_text("Change for a place or group only", exact=True).click()
        viewer.chooses("For the group", "income is under 20")
        viewer.click("Add this change")
        viewer.reads("Bus gains")
        viewer.chooses("Study", "Faulty")
        viewer.sees("holds text where a number is needed")
        expect(viewer.page.get_by_text("Elm Street")).to_have_count(0)


def test_a_viewers_year_groups_and_challenge_come_back_and_show_no_respondent(visit, tmp_path):
    future = {"year": 2025, "horizons": {"2040": {"trips": 1.3}}}
    town = study(PEOPLE, segments=SEGMENTS, scenarios={"free": free_bus(None)}, **future)
    (tmp_path / "a.zip").write_bytes(study_bytes(town))
    kept = town.definition.scenarios
    link = link_text(open_published("a", tmp_path), kept["free"], kept, tmp_path)
    withheld = re.compile(r"Elm Street|\bphone\b|\bserved\b|better off|Market, of", re.IGNORECASE)

    def sees_only_totals(visitor, text):
        visitor.sees(text)
        expect(visitor.page.get_by_text(withheld)).to_have_count(0)

    with serving([*DASHBOARD, "--studies", str(tmp_path), "--read-only"]) as server:
        viewer = visit(f"{server.url}/?s={link}")
        viewer.click("2025")
        viewer.click("2040", "radio")
        viewer.page.keyboard.press("Escape")
        viewer.reads("In 2040")
        stated = viewer.headline.inner_text()
        viewer.opens("Why")
        sees_only_totals(viewer, "all from one change")
        viewer.opens("Who gains")
        sees_only_totals(viewer, "set bands of 'income'")
        viewer.click("Group by", "combobox")
        expect(viewer.page.get_by_role("option")).to_have_text(
            [re.compile("income"), re.compile("segment")]
        )
        viewer.click("segment", "option")

        viewer.click("Challenge it")
        viewer.sets("Value of time", 0.5)
        viewer.reads("Challenged")
        for fold, text in (
            ("How sure are we?", "90% interval"),
            ("Every assumption", "Given by"),
            ("Model checks", "Where the weights came from"),
        ):
            viewer.unfolds(fold)
            sees_only_totals(viewer, text)
        expect(viewer.page.get_by_role("button", name="Adopt it")).to_have_count(0)
        viewer.click("Back to the levers")
        sees_only_totals(viewer, "The average gain is")

        figures, colleague = viewer.notes_figures(), visit(viewer.page.url)
        viewer.reloads()
        for visitor in (colleague, viewer):
            expect(visitor.figures).to_have_text(figures)
        colleague.click("Drop it")
        expect(colleague.headline).to_have_text(stated)
