from playwright.sync_api import expect

from tests.studies import OUTSIDE, needs_outside


def test_a_lever_in_each_view_moves_its_answer(visit):
    planner = visit("diversion")
    planner.reads("575 of 1,000 trips")
    planner.sets("Transit ride", 22)
    planner.reads("from 57.5% to 75.3%")
    for tab in ("The two journeys", "Evidence", "Split my pairs", "My own curves"):
        planner.opens(tab)
    planner.opens("Accessibility")
    expect(planner.page.locator(".ms-zones path").first).to_be_visible()
    planner.sets("Transit time", -20)
    planner.reads("+56.")  # 1 / 0.8²
    planner.opens("Transit share and trip ends")
    planner.page.get_by_text("3D", exact=True).click()
    expect(planner.page.locator(".ms-chart canvas").first).to_be_visible()
    planner.click("Fit to my zones")
    expect(planner.page.get_by_role("dialog")).to_contain_text("trips_transit")
    planner.page.keyboard.press("Escape")
    planner.chooses("Zones", "five zones")
    planner.reads("1.81 times")


def test_her_pairs_and_her_zones_take_the_headline_once_the_questions_are_answered(visit):
    planner = visit("diversion")
    planner.opens("Split my pairs")
    pairs = "From,To,Trips,Ride (s),Wait,Fare,Drive,Car walk,Fuel\nA,B,100,1800,10,2,16,4,2\n"
    pairs += "A,C,50,,,,16,4,2\nA,D,0,1800,10,2,16,4,2\nA,E,9,1800,10,-9,16,4,2\n"
    planner.uploads({"mine.csv": pairs.encode()})
    expect(planner.page.get_by_text("'Fare' is -9 in row 5")).to_be_in_viewport()
    expect(planner.headline).to_have_count(0)
    planner.page.get_by_text("leave those rows out").click()
    planner.reads("55 of 150 trips")  # log-odds of 4.73 − 1.62 × 2 − 1.40 ln 2.5, on the 100
    expect(planner.page.locator('[data-code="pairs_without_trips"]')).to_contain_text("A → D")

    planner.opens("Accessibility")
    planner.chooses("Zones", "My own zones")
    planner.uploads({"zones.csv": b"zone,jobs\n1,100\n2,300\n"})
    expect(planner.page.get_by_text("Now add the times")).to_be_in_viewport()
    planner.uploads({"od.csv": b"from,to,car_time,x\n1,2,10,20\n2,1,10,20\n"})
    expect(planner.headline).to_have_count(0)
    planner.page.get_by_role("radiogroup").get_by_text("x", exact=True).click()
    planner.reads("4.0 times")


@needs_outside
def test_salt_lakes_map_draws_from_its_own_boundaries(visit):
    def files(*names):
        return {name: (OUTSIDE / "salt_lake" / name).read_bytes() for name in names}

    planner = visit("diversion")
    planner.opens("Accessibility")
    planner.chooses("Zones", "My own zones")
    planner.uploads(files("zones.csv", "od.csv", "zones.geojson"))
    planner.unfolds("3 notes")
    planner.sees("Transit: 16,470 of 44,944 pairs")
    expect(planner.page.locator('.ms-zones path[d^="M"]')).to_have_count(212)
