from playwright.sync_api import expect


def test_on_present_a_challenge_changes_the_winner_and_is_dropped_in_three_clicks(visit):
    room = visit("present")
    room.click("Challenge it")
    rail = room.slider("Value of time")
    rail.click(position={"x": 0.1 * rail.bounding_box()["width"], "y": 10})
    room.sees("it was Charge, lane and more buses, and is now Fares down 30%")
    room.reads("Challenged")
    room.click("Drop it")
    expect(room.headline).not_to_contain_text("Challenged")
    expect(rail).to_have_value("1")
