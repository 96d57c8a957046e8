"""Small cities of a planner's own, and the steps that bring them in."""

from playwright.sync_api import expect

from core.storage.study_file import study_bytes
from tests.fitting.panels import answers
from tests.studies import study

SHEET = (
    b"Mode,Share (%),Time (min),Wait (min),Cost ($),Trips\nCar,80,20,0,4,8000\nBus,20,30,6,3,2000\n"
)


def brings_a_sheet(planner):
    planner.uploads({"town.csv": SHEET})
    planner.counts_all_travel()
    planner.click("Yes, show the first answer")
    planner.reads("A 10% fare cut")


def brings_a_survey(planner):
    planner.uploads({"town.csv": answers(people=60).to_csv(index=False).encode()})
    planner.counts_all_travel()
    planner.click("Estimate")
    planner.reads("A 10% fare cut")


def brings_a_study_with_tables(planner):
    planner.uploads({"town.zip": study_bytes(study("n\n1\n2\n", name="Our town"))})
    planner.reads("Our town")


def has_studies(planner, *names):
    """These, and no others, are under My studies on the Model page. The list is left open."""
    planner.unfolds("My studies")
    boxes = planner.page.get_by_label("Name of the study")
    expect(boxes).to_have_count(len(names))
    for place, name in enumerate(names):
        expect(boxes.nth(place)).to_have_value(name)
