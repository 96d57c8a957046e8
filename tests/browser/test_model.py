from playwright.sync_api import expect

from core.files.library import DATA


def test_a_blank_study_gets_three_modes_is_calibrated_and_answers_a_slider(visit):
    planner = visit("model")
    planner.click("Start a blank study")
    planner.reads("My corridor")
    planner.adds_row(["Metro", "18", "6", "4", "3", "Metro company"], under=2)
    for mode, share in (("Car", 55), ("Bus", 25), ("Metro", 20)):
        planner.types(mode, share)
    planner.click("Calibrate")
    planner.sees("As minutes after")
    planner.opens("Vehicles and costs")
    planner.sees("which is our assumption")
    planner.opens("Traffic and appraisal")
    planner.types("Days a year", 300)
    planner.goes_to("Scenarios")
    expect(planner.page.get_by_role("combobox", name="Study")).to_have_value("My corridor")
    planner.sets("Metro fare", 0)
    planner.reads("from 20.0% to 28.2%")  # the odds of 1 to 4, times exp(0.15 × 3)
    planner.reads("pays $2 million a year")  # (2,000 × $3 + 255 bus fares × $2) × 300 days


def test_a_survey_is_estimated_used_saved_and_reopened(visit):
    modeller = visit("model")
    modeller.opens("I have a survey")
    modeller.reads("Fitted to 210 choices")
    modeller.uploads({"ours.csv": (DATA / "bay_area/commuters.csv").read_bytes()})
    modeller.reads("5,029 travellers and 6 modes")
    modeller.click("Estimate")
    modeller.reads("Fitted to 5,029 choices")
    modeller.opens("Weights")
    modeller.click("Add the term")
    modeller.click("Estimate")
    modeller.sees("Likelihood-ratio test")
    modeller.opens_every_tab(inner=True)
    modeller.click("Use this model")
    modeller.goes_to("Scenarios")
    modeller.sets("Transit fare", -50)
    modeller.reads("Transit gains")
    answer = modeller.headline.inner_text()
    modeller.goes_to("Model")
    modeller.opens("I have a study file")
    name, saved = modeller.downloads("Save the study")

    colleague = visit("model")
    colleague.opens("I have a study file")
    colleague.uploads({"broken.toml": b"format = 1\nnmae = 'x'"})
    colleague.sees("Did you mean 'name'")
    colleague.reads("City corridor")
    colleague.click("Remove broken.toml")
    colleague.uploads({name: saved})
    colleague.reads("Model of ours")
    colleague.goes_to("Scenarios")
    colleague.page.get_by_text("My scenario").click()
    expect(colleague.headline).to_have_text(answer)
