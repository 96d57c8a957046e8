from playwright.sync_api import expect

from core.storage.library import DATA
from tests.zones.grids import pairs, shapefiles


def test_uploaded_matrices_are_pivoted_on_charged_mapped_and_exported(visit):
    def files(*names):
        return {name: (DATA / "san_francisco" / name).read_bytes() for name in names}

    planner = visit("model")
    planner.uploads(files("zones.csv", "od.csv"))
    planner.sees("Read a region")
    planner.uploads(files("zones.geojson"))
    planner.sees("zones.geojson")
    planner.page.get_by_text("Add them up", exact=True).click()
    planner.counts_all_travel()
    planner.click("Yes, show the first answer")
    planner.reads("A 10% fare cut would win")
    planner.unfolds("Edit the model")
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
    expect(planner.page.locator(".ms-zones path").first).to_be_visible()
    for way in ("Largest flows", "By distance", "Export"):
        planner.click(way, "radio")
    assert planner.downloads("Matrices (OMX)")[1].startswith(b"\x89HDF")


def click_zone(planner, place):
    box = planner.page.locator(".ms-zones path").nth(place).bounding_box()
    planner.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    planner.settle()


def test_trips_and_a_shapefile_reach_a_cordon_a_line_and_a_brief_with_a_map(visit):
    planner = visit("model")
    planner.uploads({"od.csv": pairs("car_trips,bus_trips", lambda *_: "300,100")} | shapefiles())
    planner.page.get_by_text("Estimate with these figures").click()
    for question, answer in (("kilometre by Car", "0.2"), ("no fare for", "2")):
        planner.writes(question, answer)
    planner.counts_all_travel()
    planner.click("Yes, show the first answer")
    planner.goes_to("Scenarios")
    planner.reads("6,400 of 25,600 trips")
    planner.sees("estimated from straight-line distances")
    for place in (1, 2):
        click_zone(planner, place)
    planner.sees("2 zones")
    planner.click("Apply")
    planner.reads("Car loses")
    planner.sees("to zones 102 and 103")
    planner.goes_to("New mode")
    planner.sees("Click to add a stop")
    for place in (0, 3, 1):  # the last falls between the others
        click_zone(planner, place)
    planner.sees("The line is 3.0 km long with 3 stops")
    planner.types("Stops: click the map, or type zones", "105, 107")
    planner.sees("The line is 2.0 km long with 2 stops")
    planner.click("Share")
    assert planner.downloads("Brief")[1].count(b'class="ms-stop"') == 2
    planner.page.keyboard.press("Escape")
    planner.goes_to("Diversion and accessibility")
    planner.opens("Accessibility")
    planner.reads("Access to today's destinations by transit changes by +")


def test_a_tap_on_a_phone_does_not_change_a_drawn_line(visit):
    councillor = visit()
    councillor.chooses("Study", "San Francisco")
    councillor.goes_to("New mode")
    councillor.sees("and 6 stops")
    councillor = visit(councillor.page.url, width=390, height=844)
    councillor.sees("and 6 stops")
    stop = councillor.page.locator(".ms-stop").nth(2)
    stop.click(force=True)
    councillor.settle()
    expect(councillor.page.locator(".ms-stop")).to_have_count(6)
    councillor.click("Edit stops")
    stop.click(force=True)
    councillor.sees("and 5 stops")
