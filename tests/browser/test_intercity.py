import re
from pathlib import Path

from playwright.sync_api import expect

from core.storage.library import DATA

SAMPLES = Path(__file__).parents[1] / "importing/samples"
CHENNAI = (DATA / "lectures/chennai.csv").read_text()


def test_a_semicolon_file_with_a_title_is_refitted_and_a_broken_one_changes_nothing(visit):
    planner = visit("intercity")
    planner.opens("Data")
    figures = planner.page.locator(".ms-figures")
    expect(figures).to_contain_text("0.804")
    rows = CHENNAI.replace(",", ";").replace("0.", "0,").splitlines()[:19]
    planner.uploads({"mine.csv": "\r\n".join(["Our corridors", "", *rows]).encode("cp1252")})
    expect(figures).to_contain_text("0.839")
    planner.sees("separated by semicolons; headings on row 3")
    planner.uploads({"broken.csv": CHENNAI.replace("2001", "many").encode()})
    planner.sees("holds 'many' where a number is needed (row 2)")
    expect(figures).to_contain_text("0.839")


def test_an_ambiguous_file_gets_a_question_and_an_odd_heading_is_matched_by_hand(visit):
    planner = visit("intercity")
    planner.opens("Data")
    text = "Züge;bus;T;C\n" + "".join(
        f"{2 + i % 3},001;{300 + 70 * i};{i % 4};{i * i % 7}\n" for i in range(9)
    )
    planner.uploads({"odd.csv": text.encode()})
    planner.is_warned("file_not_in_use")
    planner.page.get_by_role("radiogroup").get_by_text("Züge").click()
    planner.page.get_by_text("1,500 is fifteen hundred").click()
    expect(planner.page.locator(".ms-figures").first).to_contain_text("Pairs9")


def test_fares_without_distances_have_a_way_on_and_validation_is_read_as_the_fit_was(visit):
    def sample(name):
        return {f"{name}.csv": (SAMPLES / f"intercity_{name}.csv").read_bytes()}

    planner = visit("intercity")
    planner.opens("Data")
    planner.uploads(sample("no_distance"))
    planner.page.get_by_text("Compare the whole fares as they are").click()
    expect(planner.page.locator(".ms-figures").first).to_contain_text("Pairs16")
    planner.settle()
    planner.uploads(sample("fit"))
    planner.sees("divided by the distance.")
    planner.opens("Validation")
    planner.page.get_by_text("Other cities", exact=True).click()
    planner.settle()
    planner.uploads(sample("validation"))
    expect(planner.headline).to_contain_text(re.compile(r"uploaded cities.* by [01]\.\d points"))


def test_a_faster_train_and_every_view(visit):
    planner = visit("intercity")
    planner.reads("Bus carries 3,465 of 11,636")
    planner.chooses("City pair", "Madurai")
    planner.sets("Rail time", 8.35)
    planner.reads("from 67.7% to 78.9%")
    planner.opens("Fit")
    planner.sees("0.883, which does not follow")
    for tab in (
        "Coefficients",
        "Each variable",
        "Correlations",
        "Observed and predicted",
        "Residuals",
    ):
        planner.opens(tab)
    planner.opens("Validation")
    planner.reads("6.9 points")
    planner.opens("Compare equations")
    planner.chooses("Compare equations for", "A to D")
    planner.reads("Use equation A")
