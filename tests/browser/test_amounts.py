from playwright.sync_api import expect


def test_a_sum_is_read_in_words_and_a_refused_one_stays_with_its_reason(visit):
    planner = visit()
    planner.unfolds("Costs, road space and closures")
    box = planner.page.get_by_label("Cost to build (₹)", exact=True)
    planner.types("Cost to build (₹)", "50 million")
    expect(box).to_have_value("5 crore")
    planner.types("Cost to build (₹)", "-3 lakh")
    planner.sees("5 crore still counts")
    expect(box).to_have_value("-3 lakh")
    planner.goes_to("Model")
    planner.unfolds("Edit the model")
    planner.opens("Settings")
    planner.types("Trips in all", "1.2 lakh")
    expect(planner.page.get_by_label("Trips in all", exact=True)).to_have_value("120,000")
