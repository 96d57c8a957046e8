import re
import sys

from playwright.sync_api import expect

from benchmarks.rig import serving
from core.hosting import BUNDLED
from core.storage.library import open_published
from core.storage.links import link_to
from core.work.work import Work
from tests.browser.lecture import on_lecture


def challenged_in_2035():
    """The address of the growing corridor's metro, with a challenge's sliders open."""
    study = open_published("growing_corridor")
    work = Work.on(study).on_levers(study.definition.scenarios["metro"])
    work = work.with_settings(
        year=2035, challenge={"overrun": 0.8}, tabs={"beside the answer": "Challenge"}
    )
    return f"?s={link_to(work, BUNDLED).text()}"


def test_the_levers_stay_where_they_are_when_one_moves(visit):
    planner = visit()
    planner.chooses("Study", "1990")
    planner.reads("498 of 5,029")
    place = planner.slider("Transit fare").bounding_box()
    planner.drags("Transit fare", 0.1)
    planner.reads("Transit gains")
    assert planner.slider("Transit fare").bounding_box() == place
    expect(planner.page.locator('[aria-live="polite"]', has=planner.headline)).to_have_count(1)
    planner.click("↺ Reset", "radio")
    planner.reads("498 of 5,029")


def test_a_scenario_survives_a_trip_to_new_mode_and_resets(visit):
    planner = visit()
    planner.reads("19,200 of 80,000 trips")
    planner.chooses("Study", "Two-wheeler and city bus")
    planner.reads("1,350 of 5,000 trips")
    planner.page.get_by_label("More levers for City bus").click()
    planner.drags("City bus waiting", to=0)
    planner.reads("from 27.0% to 37.4%")
    planner.goes_to("New mode")
    planner.sees("City bus waiting −100%")
    planner.goes_to("Scenarios")
    planner.reads("from 27.0% to 37.4%")
    expect(planner.slider("City bus waiting")).to_have_value("0")
    planner.click("Reset City bus waiting")
    planner.reads("Today City bus carries")


def test_a_policy_is_dragged_kept_combined_and_costed(visit):
    planner = visit(on_lecture())
    planner.reads("Today City bus")
    planner.drags("City bus frequency", to=1, release=False)
    planner.reads("from 27.0% to 33.7%; fare revenue rises ₹1,686, before running costs")
    planner.page.mouse.up()
    planner.settle()
    planner.keeps()
    planner.click("Today", "radio")
    planner.reads("Today City bus")
    planner.sets("Two-wheeler charge", 10)
    planner.reads("the public budget gains ₹36,405")  # 3,631 riders pay ₹10, and 20 more pay ₹5
    planner.keeps()

    planner.click("Combine")
    for title in ("City bus frequency +200%", "Two-wheeler charge of ₹10"):
        planner.page.get_by_test_id("stCheckbox").filter(has_text=title).locator("label").click()
        planner.settle()
    planner.click("Make a package")
    planner.reads("from 27.0% to 34.2%")
    planner.sees("City bus frequency +200% + Two-wheeler charge of ₹10")
    planner.sees("needs a running cost")

    # Twice more of ₹6,748 ÷ 25%, less ₹1,798 in fares and ₹32,907 in charges.
    planner.types("City bus fares cover what % of its running cost?", 25)
    planner.reads("the public budget pays ₹19,280")
    planner.types("For yearly figures: days a year", 300)
    planner.reads("the public budget pays ₹57.8 lakh a year")
    expect(planner.page.locator(".st-key-missing_costs")).to_have_count(0)


def test_a_deep_link_opens_on_a_cold_server(visit):
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "app.py",
        "--server.port={port}",
        "--server.headless=true",
    ]
    with serving(command) as cold:
        planner = visit(f"{cold.url}/new_mode")
        planner.reads("Metro wins")
        planner.reads("trips a day, or 14.6%")
        planner.goes_to("Scenarios")
        planner.reads("Today Bus")


def test_halving_the_fare_of_real_commuters(visit):
    planner = visit()
    planner.chooses("Study", "Bay Area commute, 1990")
    planner.reads("Today Transit")
    planner.sets("Transit fare", -50)
    planner.reads("from 9.9% to 10.4%; fare revenue falls $342")
    planner.opens_every_tab()
    planner.opens("Who pays")
    planner.sees("Transit agencies")
    assert b"Transit agencies,-342.13" in planner.downloads("Download table")[1]
    planner.opens("Who gains")
    planner.sees("The poorest")
    planner.chooses("Group by", "Grouped by segment")
    planner.unfolds("Each segment's shares, fares and carbon")
    planner.sees("Income under $40,000")
    assert b"$70,000 and over" in planner.downloads("Download table")[1]


def test_a_lower_value_of_time_makes_the_lectures_fare_matter(visit):
    planner = visit(on_lecture())
    planner.sees("Fares move few riders here")
    planner.sets("Value of time", 30)
    planner.sets("City bus fare", 0)
    planner.reads("from 27.0% to 30.0%")
    picker = planner.page.get_by_role("combobox", name="Study")
    expect(picker).to_have_value(re.compile("^My studies: Two-wheeler and city bus"))


def test_new_modes_join_the_scenario_once_edited(visit):
    planner = visit(on_lecture("new_mode"))
    planner.reads("Rapid transit wins 1,545 trips")
    planner.page.get_by_text("Name, rival and vehicles").click()
    planner.sees("Its appeal is measured against")
    planner.chooses("It is like", "City bus")
    planner.reads("54% of them come from Two-wheeler")
    planner.click("Add another mode")
    planner.reads("New mode wins")
    planner.opens_every_tab()
    planner.goes_to("Scenarios")
    expect(planner.page.locator(".ms-bar")).to_have_count(4)


def test_a_new_mode_is_described_and_costed_and_has_the_same_range_on_compare(visit):
    planner = visit("new_mode")
    planner.click("Tram", "radio")
    planner.types("To build (₹)", "a lot")
    planner.sets("Cut to Bus service", 30)
    planner.sees("'a lot' is not an amount")
    planner.types("To build (₹)", "2 billion")
    planner.sees("Our assumption, and it decides the forecast")
    planner.types("To run a day (₹)", "310 million a year")
    planner.reads("it costs the public")
    planner.sets("Tram headway", 10)
    expect(planner.page.get_by_label("To run a day (₹)", exact=True)).to_have_value("10 lakh")
    planner.sets("Tram headway", 5)
    planner.sees("At this headway that becomes ₹20 lakh")
    planner.click("It costs ₹10 lakh at this headway")
    expect(planner.page.get_by_label("To run a day (₹)", exact=True)).to_have_value("10 lakh")
    spread = planner.page.get_by_text("likely ").inner_text().removeprefix("likely ")
    planner.goes_to("Compare")
    planner.click("Challenge it")
    planner.chooses(re.compile("For$"), "Tram")
    planner.unfolds("How sure are we?")
    planner.sees(f"with a 90% interval of {spread}")


def test_kept_and_current_new_modes_follow_a_value_of_time(visit):
    planner = visit(on_lecture())
    planner.click("Rapid transit", "radio")
    planner.sets("Value of time", 30)
    planner.reads("Rapid transit wins 1,471 trips")  # its odds × exp(−0.028 × 2.5)
    expect(planner.page.get_by_role("radio", name="Rapid transit")).to_be_checked()


def test_on_a_phone_the_answer_and_its_caveat_come_first_and_nothing_scrolls_sideways(visit):
    reader = visit(width=390, height=800)
    home, main = reader.page.url.partition("?")[0], reader.page.get_by_test_id("stMain")

    def top_of(part):
        return reader.page.locator(part).first.bounding_box()["y"]

    def fits(path):
        expect(reader.headline).to_be_in_viewport()
        reader.settle()
        assert top_of(".ms-headline") < top_of(".ms-levers"), path
        assert main.evaluate("main => main.scrollWidth") <= 390, path

    fits("")
    reader.click("Bus lane", "radio")
    reader.is_warned("overfull")
    assert top_of(".ms-headline") < top_of(".ms-caveat") < top_of(".ms-levers")
    for path in ("new_mode", "intercity", "diversion", "present"):
        reader.page.goto(home + path)
        fits(path)
    reader.page.goto(home + challenged_in_2035())
    reader.reads("Challenged")
    fits("a challenge")
    reader.click("Back to the levers")
    for tab, text in (("Why", "The working"), ("Who gains", "of the trips are better off")):
        reader.opens(tab)
        reader.sees(text)
        assert main.evaluate("main => main.scrollWidth") <= 390, tab


def test_a_typed_comma_is_a_decimal_mark_unless_it_marks_thousands(visit):
    planner = visit()

    def keys(label, text):
        box = planner.page.get_by_label(label, exact=True)
        box.click(click_count=3)
        box.press_sequentially(text, delay=30)
        box.press("Enter")
        planner.settle()
        return box

    for text, value in (("12,80", "12.8"), ("1,500", "1500"), ("0,125", "0.125"), ("7.5", "7.5")):
        expect(keys("Bus fare, exact value", text)).to_have_value(value)
    planner.goes_to("New mode")
    planner.page.get_by_text("Name, rival and vehicles").click()
    expect(keys("Vehicle-km a day", "18,5")).to_have_value("18.5")
