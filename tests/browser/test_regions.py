from playwright.sync_api import expect

from core.files.library import DATA


def test_uploaded_matrices_are_pivoted_on_charged_mapped_and_exported(visit):
    def files(*names):
        return {name: (DATA / "san_francisco" / name).read_bytes() for name in names}

    planner = visit("model")
    planner.uploads(files("zones.csv", "od.csv"))
    planner.sees("Read a region")
    planner.uploads(files("zones.geojson"))
    planner.sees("zones.geojson")
    planner.page.get_by_text("Add them up", exact=True).click()
    planner.click("Yes, show the first answer")
    planner.reads("A 10% fare cut would win")
    planner.page.get_by_text("Edit the model").click()
    planner.page.get_by_text("The model alone").click()
    planner.opens_every_tab()
    planner.goes_to("Scenarios")
    planner.reads("2,361 of 9,615 trips")
    planner.page.get_by_text("Change for a place or group only").click()
    planner.chooses("Zones", "2")
    planner.page.keyboard.press("Escape")
    planner.click("Add this change")
    planner.reads("Transit gains")
    planner.sees("Transit fare −50% to zone 2")
    planner.opens("Map")
    expect(planner.page.locator(".ms-chart .js-fill").first).to_be_visible()
    for way in ("Top pairs", "By distance", "Export"):
        planner.click(way, "radio")
    assert planner.downloads("Matrices (OMX)")[1].startswith(b"\x89HDF")
