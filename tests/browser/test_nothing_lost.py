"""What she has typed or fitted outlasts her next step, and stays with the city that it was for."""

from playwright.sync_api import expect

from core.storage.library import DATA
from tests.browser.towns import brings_a_survey


def test_keep_takes_the_example_mode_and_the_brief_takes_words_just_typed(visit):
    planner = visit()
    planner.sets("Bus fare", 5)
    planner.goes_to("New mode")
    planner.reads("Metro wins")
    planner.sees("An example: it joins your scenario")
    planner.keeps("With the metro")
    planner.goes_to("Scenarios")
    planner.click("Today", "radio")
    planner.reads("Today")
    planner.click("With the metro", "radio")
    planner.reads("Metro wins")
    planner.click("Share")
    planner.unfolds("Title, author and recommendation")
    planner.page.get_by_label("Your recommendation").fill("Build it by 2035.")
    assert b"Build it by 2035." in planner.downloads("Brief")[1]


def test_two_fits_outlive_a_reload_and_using_one_keeps_her_calibration(visit):
    modeller = visit("model")
    brings_a_survey(modeller)
    modeller.unfolds("Edit the model")
    for mode, share in (("Car", 70), ("Bus", 20), ("Rail", 10)):
        modeller.types(mode, share)
    modeller.click("Calibrate")
    modeller.sees("As minutes after")
    modeller.opens("Estimation")
    modeller.click("Estimate")
    modeller.opens("Terms")
    modeller.click("Add the term")
    modeller.click("Estimate")
    contest = modeller.page.get_by_text("Likelihood-ratio test")
    verdict = contest.inner_text()
    modeller.reloads()
    modeller.unfolds("Edit the model")
    expect(contest).to_have_text(verdict)
    modeller.click("Use this model")
    expect(modeller.page.get_by_role("button", name="Use this model")).to_have_count(0)
    modeller.click("Try scenarios")
    for place, share in enumerate(("70.0%", "20.0%", "10.0%")):
        expect(modeller.page.locator(".ms-bar").nth(place)).to_contain_text(share)


def test_a_lines_hours_leave_her_running_cost_alone(visit):
    planner = visit()
    planner.chooses("Study", "San Francisco")
    planner.goes_to("New mode")
    planner.sees("and 6 stops")
    cost = planner.page.get_by_role("textbox", name="To run")
    hours = planner.page.get_by_role("spinbutton", name="Hours of service")
    for box, text in ((cost, "7000"), (hours, "11")):
        box.fill(text)
        box.press("Enter")
        planner.settle()
    planner.sees("The running cost above stands")
    planner.reloads()
    expect(hours).to_have_value("11")
    expect(cost).to_have_value("7000")


def test_levers_do_not_carry_over_to_another_citys_files(visit):
    planner = visit("intercity")
    planner.chooses("City pair", "Madurai")
    planner.sets("Rail time", 8.35)
    planner.reads("Rail gains")
    planner.opens("Data")
    rows = (DATA / "lectures/chennai.csv").read_bytes().splitlines()
    planner.uploads({"ours.csv": b"\n".join(rows[:20])})
    planner.sees("Back to the Chennai pairs")
    planner.opens("What if")
    planner.reads("Bus carries")
    expect(planner.page.get_by_role("combobox", name="City pair")).to_have_value(
        "All 19 city pairs"
    )

    def brings_zones(minutes):
        times = f"from,to,car_time,transit_time\n1,2,10,{minutes}\n2,1,10,{minutes}\n"
        planner.uploads({"zones.csv": b"zone,jobs\n1,100\n2,300\n", "od.csv": times.encode()})

    planner.goes_to("Diversion")
    planner.opens("Accessibility")
    planner.sets("Transit time", -20)
    planner.chooses("Zones", "My own zones")
    brings_zones(20)
    planner.reads("4.0 times")
    expect(planner.slider("Transit time")).to_have_value("0")
    planner.sets("Transit time", -20)
    planner.reads("+56.")
    brings_zones(30)
    planner.reads("9.0 times")
    expect(planner.slider("Transit time")).to_have_value("0")
