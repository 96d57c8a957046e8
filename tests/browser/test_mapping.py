"""The table in which she corrects how her files were read."""

from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.towns import SHEET
from tests.zones.grids import pairs, shapefiles

SAMPLES = Path(__file__).parents[1] / "importing" / "samples"
GO_ON = "Yes, show the first answer"
NINE = ("Car", "Taxi", "Motorcycle", "Bus", "Tram", "Metro", "Rail", "Ferry", "Zippy")


def nine_modes():
    """Minutes in Q1, prices in Q2 and the choice in Q3, made with a value of time of 9 an hour."""
    random = np.random.default_rng(0)
    minutes, prices = random.integers(10, 60, (3000, 9)), random.uniform(1, 6, (3000, 9)).round(1)
    chosen = (-0.06 * minutes - 0.4 * prices + random.gumbel(size=minutes.shape)).argmax(axis=1)
    columns = {
        f"Q{question}_{mode + 1}": values[:, mode]
        for question, values in ((1, minutes), (2, prices))
        for mode in range(9)
    }
    return pd.DataFrame(columns | {"Q3": chosen + 1}).to_csv(index=False).encode()


def bringing(visit, sample):
    planner = visit("model")
    planner.uploads({sample: (SAMPLES / sample).read_bytes()})
    planner.sees("Is this your city?")
    return planner


def shows(planner, cell, text):
    expect(planner.page.get_by_role("button", name=f"{cell}:")).to_contain_text(text)
    planner.settle()


def fits_with(planner, log_likelihood):
    planner.counts_all_travel()
    planner.click("Estimate")
    planner.reads("A 10% fare cut")
    planner.unfolds("Edit the model")
    planner.opens("Estimation")
    planner.opens("Fit")
    planner.sees(log_likelihood)


def test_nine_modes_under_meaningless_headings_are_mapped_in_twenty_clicks(visit):
    modeller = visit("model")
    modeller.uploads({"nine.csv": nine_modes()})
    modeller.answers("recognised as the travel time", "Q1_1")
    modeller.answers("recognised as the cost", "Q2_1")
    modeller.click("Option 1")
    for code, name in enumerate(NINE, 1):
        modeller.writes(f"Name of {code}", name)
    modeller.answers("What kind of mode is Zippy", "Public transport")
    shows(modeller, "Taxi, riding time", "Q1_2")
    shows(modeller, "Car, fare or running cost", "Q2_1")
    modeller.counts_all_travel()
    modeller.click("Estimate")
    modeller.reads("A 10% fare cut would win")
    assert 1 + modeller.clicks == 16  # with the upload
    figures = modeller.page.locator(".ms-figures").first.inner_text()
    assert 8 < float(figures.split("Value of time")[1].split()[0]) < 10


def test_an_ordinary_sheet_takes_three_clicks_and_must_say_what_it_covers(visit):
    planner = visit("model")
    planner.uploads({"town.csv": SHEET})
    expect(planner.page.get_by_role("button", name=GO_ON)).to_be_disabled()
    planner.answers("What do these trips cover", "Commuters, each counted once")
    shows(planner, "Bus, trips today", "4,000 (20.0%)")
    planner.click(GO_ON)
    planner.sees("20,000 trips")
    assert 1 + planner.clicks == 3


def test_she_adds_a_mode_and_types_amounts_and_a_reload_loses_none_of_it(visit):
    planner = visit("model")
    planner.uploads({"town.csv": SHEET})
    planner.counts_all_travel()
    planner.click("More roles")
    planner.click("Car, parking cost")
    planner.writes("Or type the amount", 2.5)
    planner.click("Bus, waiting time")
    planner.chooses("'Wait (min)' holds", "Time between vehicles")
    planner.click("Bus Public")
    planner.writes("Name of Bus", "Red line")
    planner.writes("Add a mode", "Cycle")
    planner.writes("a trip by Cycle take", 25)
    planner.writes("Cycle's number of trips", 500)
    planner.reloads()
    shows(planner, "Car, parking cost", "$2.50")
    shows(planner, "Red line, waiting time", "3 min")
    shows(planner, "Cycle, riding time", "25 min")
    planner.click(GO_ON)
    planner.sees("10,500 trips")


def test_a_refused_answer_leaves_the_table_and_can_be_taken_back_after_a_reload(visit):
    planner = visit("model")
    planner.uploads({"town.csv": SHEET})
    planner.counts_all_travel()
    planner.click("Bus, riding time")
    planner.writes("Or type the amount", "ages")
    planner.reloads()
    planner.sees("'ages' is not a number")
    shows(planner, "Bus, riding time", "30 min")
    expect(planner.page.get_by_role("button", name=GO_ON)).to_be_disabled()
    planner.click("Take back my last answer")
    planner.click(GO_ON)
    planner.reads("A 10% fare cut")


def test_a_region_is_scaled_to_a_total_or_to_the_riders_of_one_mode(visit):
    planner = visit("model")
    planner.uploads({"od.csv": pairs("car_trips,bus_trips", lambda *_: "300,100")} | shapefiles())
    planner.answers("no travel times", "Estimate with these figures")
    planner.writes("kilometre by Car", 0.2)
    planner.writes("no fare for", 2)
    planner.answers("What do these trips cover", "Commuters, each counted once")
    shows(planner, "Bus, trips today", "12,800")
    shows(planner, "Bus, fare or running cost", "2.00")
    planner.click("Scale the trips")
    planner.writes("Trips in all", "100k")
    shows(planner, "Bus, trips today", "25,000")
    planner.writes("Counted on Bus", 9000)
    shows(planner, "Car, trips today", "27,000")
    planner.page.keyboard.press("Escape")
    planner.click(GO_ON)
    planner.goes_to("Scenarios")
    planner.reads("9,000 of 36,000 trips")


def test_naming_one_column_names_its_family(visit):
    modeller = bringing(visit, "numbered_families.csv")
    for heading, role in (("TVJ1", "Riding time"), ("PRC2", "Fare or running cost")):
        modeller.click(heading)
        modeller.chooses("Holds", role)
        modeller.click("Read it so")
    shows(modeller, "Option 3, riding time", "28 minTVJ3")
    modeller.answers("What are they", "Public transport options")
    fits_with(modeller, "250.6")


def test_she_says_which_code_is_which_mode(visit):
    modeller = bringing(visit, "four_coded_modes.csv")
    modeller.chooses("Which mode is which", "1 is transit, 2 is cycling, 3 is walking")
    modeller.click("The choice")
    modeller.chooses("'1' is", "Walking")
    modeller.chooses("'3' is", "Transit")
    fits_with(modeller, "416.3")


def test_a_diarys_codes_are_named_and_its_costs_typed(visit):
    planner = bringing(visit, "diary_with_coded_modes.csv")
    counts = {"Car": 176, "Bus": 61, "Walk": 47, "Bike": 16}
    for name, count in counts.items():
        planner.writes(f"in {count} rows", name)
    planner.answers("gives the chosen mode", "Borrow weights")
    planner.writes("fuel for a trip by Car", 3)
    planner.writes("fare for a trip by Bus", 2)
    planner.click("Bus, riding time")
    planner.writes("Or type the amount", 40)
    for name, count in counts.items():
        shows(planner, f"{name}, trips today", f"{count} (")
    shows(planner, "Bus, riding time", "40 mintyped")
    planner.counts_all_travel()
    planner.click(GO_ON)
    planner.reads("A 10% fare cut would win")


def test_the_seconds_spent_on_a_form_are_no_travel_time(visit):
    planner = bringing(visit, "form_with_duration.csv")
    planner.answers("gives the chosen mode", "Borrow weights")
    expect(planner.page.get_by_role("button", name="Bus, riding time")).to_have_class("ms-doubt")
    shows(planner, "Bus, riding time", "–")
    for mode, minutes in (("Bike", 20), ("Bus", 30), ("Car", 15), ("Walk", 25)):
        planner.writes(f"a trip by {mode} take", minutes)
    planner.writes("fuel for a trip by Car", 3)
    planner.writes("fare for a trip by Bus", 2)
    planner.counts_all_travel()
    planner.click(GO_ON)
    planner.reads("A 10% fare cut would win")


def test_flows_with_their_own_coordinates_reach_a_map(visit):
    planner = bringing(visit, "flows_with_coordinates.csv")
    planner.answers("What is their unit", "Metres")
    planner.page.get_by_role("radiogroup", name="-999").locator("label").first.click()
    for mode in ("Jog", "Stay"):
        planner.answers(f"What kind of mode is {mode}", "Walking or cycling")
    planner.answers("no travel times", "Estimate with these figures")
    planner.writes("kilometre by Car", 0.2)
    planner.writes("no fare for", 2)
    planner.counts_all_travel()
    shows(planner, "Car, trips today", "755")
    planner.click(GO_ON)
    planner.goes_to("Scenarios")
    expect(planner.page.locator(".ms-map svg")).to_be_visible()
