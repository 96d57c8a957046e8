import io

import pandas as pd
from playwright.sync_api import expect

from core.storage.library import DATA
from tests.fitting.panels import answers

MESSY = """Travel mode;Modal share;Time (h);Walk to stop;Headway (min);Fare / fuel (€);CO2 (g)
Car;55%;0,4;2;-;3,20;2100
Zippy;30%;0,6;8;12;1,50;600
Bike;15%;0,5;;;;0
Total;100%;;;;;
""".encode()


def test_a_messy_sheet_reaches_a_fare_answer_in_five_clicks_and_is_corrected_afterwards(visit):
    planner = visit("model")
    planner.uploads({"our town.csv": MESSY})
    zippy = planner.page.get_by_role("row", name="Zippy")
    expect(zippy).to_contain_text("30.0%Modal share36 minTime (h)")
    planner.answers("What kind of mode is Zippy", "Public transport")
    planner.writes("How many trips", "100,000")
    planner.counts_all_travel()
    expect(zippy).to_have_text(
        "ZippyPublic30,000 (30.0%)Modal share36 minTime (h)8 minWalk to stop"
        "6 minHeadway (min)€1.50Fare / fuel (€)"
    )
    planner.click("Yes, show the first answer")
    planner.reads("win about 910 riders a day")  # the odds of 3 to 7, times exp(0.03 ÷ 0.7)
    assert 1 + planner.clicks == 5  # with the upload

    planner.click("Back to your city")
    planner.click("Zippy, waiting time")
    planner.chooses("Add a column", "Walk to stop")
    expect(zippy).to_contain_text("8 minWalk to stop€1.50")
    planner.click("Yes, show the first answer")
    planner.click("Try scenarios")
    planner.reads("100,000 trips")


def test_a_typed_study_is_asked_about_edited_and_answers_a_slider(visit):
    planner = visit("model")
    planner.click("Type a study")
    planner.fills_row(0, ["80", "20", "4", "0", "4"], x=480)
    planner.fills_row(1, ["20", "30", "6", "6", "3"], x=480)
    planner.writes("In which currency are the costs?", "$")
    planner.page.get_by_role("textbox", name="How many trips").fill("10000")
    planner.page.keyboard.press("Enter")
    planner.unfolds("Name, purpose and value of time")
    planner.types("Or value of an hour", 10)
    planner.click("Yes, show the first answer")
    planner.reads("A 10% fare cut")
    planner.unfolds("Edit the model")
    planner.click("Calibrate")
    planner.sees("As minutes after")
    planner.opens_every_tab()
    planner.opens("Costs and traffic")
    planner.types("Days a year", 300)
    planner.goes_to("Scenarios")
    expect(planner.page.get_by_role("combobox", name="Study")).to_have_value("My studies: My city")
    planner.sets("Bus fare", 0)
    planner.reads("from 20.0% to 28.2%")  # the odds of 1 to 4, times exp(0.15 × 3)
    planner.reads("fare revenue falls $1.8 million a year")  # 2,000 × $3 × 300 days


def test_a_failed_or_unfinished_upload_leaves_the_open_study_alone(visit):
    planner = visit("model")
    planner.reads("City corridor")
    before = planner.headline.inner_text()
    study = planner.page.get_by_role("combobox", name="Study").input_value()
    planner.uploads({"broken.toml": b"format = 1\nnmae = 'x'"})
    planner.sees("Did you mean 'name'")
    planner.click("Cancel")
    expect(planner.headline).to_have_text(before)
    planner.uploads({"our town.csv": MESSY})
    planner.sees("What kind of mode is Zippy?")
    planner.goes_to("Scenarios")
    expect(planner.page.get_by_role("combobox", name="Study")).to_have_value(study)
    planner.goes_to("Model")
    planner.sees("What kind of mode is Zippy?")


def test_a_survey_with_a_question_is_estimated_used_saved_and_reopened(visit):
    frame = pd.read_csv(DATA / "bay_area/commuters.csv").replace("transit", "Zippy")
    frame.to_csv(survey := io.BytesIO(), index=False)
    modeller = visit("model")
    modeller.uploads({"ours.csv": survey.getvalue()})
    modeller.sees("What kind of mode is Zippy?")
    modeller.page.get_by_text("Public transport", exact=True).first.click()
    modeller.counts_all_travel()
    modeller.click("Estimate")
    modeller.reads("A 10% fare cut would win")
    modeller.unfolds("Edit the model")
    modeller.opens("Estimation")
    modeller.sees("Fitted to 5,029 choices")
    modeller.opens("Terms")
    modeller.click("Add the term")
    modeller.click("Estimate")
    modeller.sees("Likelihood-ratio test")
    modeller.opens_every_tab(inner=True)
    modeller.click("Use this model")
    modeller.click("Try scenarios")
    modeller.sets("Zippy fare", -50)
    modeller.reads("Zippy gains")
    answer = modeller.headline.inner_text()
    modeller.goes_to("Model")
    name, saved = modeller.downloads("Save the study")

    colleague = visit("model")
    colleague.uploads({name: saved})
    colleague.reads("Ours")
    colleague.goes_to("Scenarios")
    colleague.page.get_by_text("Zippy fare −50%").click()
    expect(colleague.headline).to_have_text(answer)


def test_a_panel_gets_a_mixed_logit_and_a_forecast(visit):
    modeller = visit("model")
    modeller.uploads({"panel.csv": answers(time=0.04).to_csv(index=False).encode()})
    modeller.counts_all_travel()
    modeller.click("Estimate")
    modeller.unfolds("Edit the model")
    modeller.opens("Estimation")
    modeller.sees("by 400 people")
    modeller.page.get_by_text("Weights that differ between people").click()
    modeller.chooses("Riding", "Differs (normal)")
    modeller.click("Estimate")
    modeller.sees("keep the larger model")
    modeller.sees("The value of an hour differs between people")
    modeller.click("Use this model")
    modeller.goes_to("Scenarios")
    modeller.sets("Bus fare", -50)
    modeller.reads("Bus gains")
