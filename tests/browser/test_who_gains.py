from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, link_text, serving
from core import import_study
from core.storage.library import open_published
from core.storage.study_file import study_bytes
from core.study.schema import Scenario
from tests.studies import OUTSIDE, needs_outside


@needs_outside
def test_salt_lakes_fare_cut_is_shown_by_income(visit, tmp_path):
    files = [OUTSIDE / "salt_lake" / name for name in ("od.csv", "zones.csv", "zones.geojson")]
    county = import_study(*files, answers={"covers": "commuters", "share:Transit": 4, "fare": 2.5})
    (tmp_path / "county.zip").write_bytes(study_bytes(county))
    fare = county.definition.attributes_of("cost")[0]
    cut = Scenario.model_validate({"changes": [{"mode": "transit", "attribute": fare, "set": 1}]})
    link = link_text(open_published("county", tmp_path), cut, {"cut": cut}, tmp_path)
    with serving([*DASHBOARD, "--studies", str(tmp_path)]) as server:
        planner = visit(f"{server.url}/?s={link}")
        planner.click("Benefit", "radio")
        planner.sees("Benefit a household a day, by home zone")
        planner.opens("Who gains")
        planner.sees("The poorest fifth, by home zone, gains")
        planner.sees("hh_income_under_35k")
        planner.page.get_by_text("These trips start at home").click()
        planner.sees("a trip")
        expect(planner.page.get_by_text("The poorest fifth")).to_have_count(0)
