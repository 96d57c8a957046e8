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
    expect(planner.page.locator(".ms-chart .js-fill").first).to_be_visible()
    planner.sets("Transit time", -20)
    planner.reads("+56.")  # 1 / 0.8²
    planner.opens("Transit share and trip ends")
    planner.page.get_by_text("3D", exact=True).click()
    expect(planner.page.locator(".ms-chart canvas").first).to_be_visible()
    planner.chooses("Zones", "five zones")
    planner.reads("1.81 times")


@needs_outside
def test_salt_lakes_map_draws_from_its_own_boundaries(visit):
    def files(*names):
        return {name: (OUTSIDE / "salt_lake" / name).read_bytes() for name in names}

    planner = visit("diversion")
    planner.opens("Accessibility")
    planner.chooses("Zones", "My own zones")
    planner.uploads(files("zones.csv"))
    planner.uploads(files("od.csv", "zones.geojson"), place=1)
    planner.sees("Transit: 16,470 of 44,944 pairs")
    expect(planner.page.locator(".ms-chart .scatterlayer .point")).to_have_count(212)
