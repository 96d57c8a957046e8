from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, link_text, serving
from core.storage.library import open_published
from core.storage.study_file import study_bytes
from core.study.schema import Scenario
from tests.studies import study
from tests.study.test_privacy import PEOPLE, free_bus


def test_a_viewer_of_a_survey_gets_groups_and_never_a_respondent(visit, tmp_path):
    segments = {"low": {"share": "income < 50"}, "high": {"share": "income >= 50"}}
    (tmp_path / "a.zip").write_bytes(study_bytes(study(PEOPLE, segments=segments)))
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
