import io
import re
import zipfile
from datetime import date

import openpyxl
import pandas as pd
from pytest import approx

from core import evaluate
from core.report.brief import brief
from core.report.full import full_report
from core.report.outcomes import modes_sheet
from core.report.workbook import workbook
from core.storage.library import open_published
from core.study.schema import Cover
from core.work.work import Work
from tests.report.made_up import ODD, awkward
from tests.studies import MODES, study


def book_of(model):
    return workbook(full_report(Work.on(model)))


def codes_in(html):
    return re.findall(r'data-code="(\w+)"', html)


def test_users_text_stays_text_in_the_brief_the_workbook_and_downloads():
    html = brief(awkward())
    assert "<b>*x*" not in html and "=1+1 &lt;b&gt;*x*&lt;/b&gt; ($) and ($) பேருந்து gains" in html
    book = openpyxl.load_workbook(io.BytesIO(book_of(awkward())))
    assert {
        cell.data_type
        for sheet in book
        for row in sheet.rows
        for cell in row
        if "=1+1" in str(cell.value)
    } == {"s"}
    outcome = evaluate(awkward())
    assert f"'{ODD}" in modes_sheet(awkward().definition, outcome, outcome).to_csv().decode()


def test_the_brief_leads_with_the_finding_and_needs_no_network(cli, tmp_path):
    assert (
        cli(
            "brief",
            "two_wheeler_and_bus",
            "--scenario",
            "frequent_bus",
            "--out",
            tmp_path / "b.html",
        )[0]
        == 0
    )
    html = (tmp_path / "b.html").read_text("utf-8")
    order = [
        html.index(text)
        for text in (
            "City bus gains 337",
            'class="ms-bars',
            "<h2>Notes and limits",
            "<h2>Sources",
            "<h2>Assumptions",
            "<h3>Checks",
        )
    ]
    assert order == sorted(order)
    assert not any(outside in html for outside in ("http:", "https:", "<script", "<link", "url("))


def test_the_workbook_holds_the_unrounded_results(cli, tmp_path):
    assert cli("brief", "bay_area", "--out", tmp_path / "b.xlsx")[0] == 0
    sheet = pd.read_excel(tmp_path / "b.xlsx", "Figures", engine="openpyxl")
    values = sheet.set_index(["Of", "Key"])["Value"]["Half fare"]
    assert values[["share.transit", "travellers"]].tolist() == approx([0.104266, 375.88], rel=1e-5)


def test_limits_and_assumptions_follow_what_the_study_has():
    of_a_plain_study = {"trips_fixed", "times_fixed", "running_cost_not_given"}
    assert of_a_plain_study <= set(codes_in(brief(study())))
    modes = {
        "car": MODES["car"] | {"kind": "private"},
        "bus": MODES["bus"] | {"operating_cost": 900},
    }
    full = study(modes=modes, new_trips=0.1, congestion={"delay": 0.5, "power": 4})
    codes = codes_in(brief(full))
    assert of_a_plain_study.isdisjoint(codes) and codes.count("net_benefit_leaves_out") == 1
    sheets = pd.read_excel(io.BytesIO(book_of(full)), None, index_col=0, engine="openpyxl")
    road, services = sheets["Assumptions"], sheets["Vehicles and services"]
    ours = ["30%", "15% to 45%", "Our assumption", "Modal Split"]
    assert road.loc["Traffic outside the study"].tolist() == ours
    assert road.loc["How steeply delay grows", "Given by"] == "The study"
    assert road.loc["Spare room in vehicles", "Value"] == "20%"
    assert services.loc["Bus: vehicle-km", "Basis"] == "Not given"


def test_page_one_stands_alone_and_holds_her_words_and_none_of_our_jargon():
    city = open_published("city_corridor")
    cover = Cover(title="Fares <or> a metro?", author="Transport unit", recommendation="Do both.")
    first, rest = brief(city.with_definition(city.definition.but(brief=cover))).split(
        "</section>", 1
    )
    first = first.partition("<main>")[2]
    wanted = [
        "Fares &lt;or&gt; a metro?",
        str(date.today().year),
        "Transport unit",
        "What would each of",
    ]
    wanted += ["Change in riders", "Change in car-km", "Change in CO₂e", "Net present value"]
    wanted += ["Benefit-cost ratio", "nine chances in ten", city.definition.caveat[:20], "Do both."]
    assert [words for words in wanted if words not in first] == []
    assert not any(word in first for word in ("seeded", "draws", "logit", "λ"))
    assert all(words in rest for words in ("Operators", "Elsewhere, ", "seeded draws"))
    assert "Recommendation" not in brief(city)


def test_the_workbook_has_intervals_yearly_figures_and_charts():
    city = open_published("city_corridor")
    data, metro = book_of(city), evaluate(city, "metro")
    title = city.scenario("metro").title("metro")
    sheets = pd.read_excel(
        io.BytesIO(data), ["Yearly figures", "Intervals"], index_col=[0, 1], engine="openpyxl"
    )
    assert sheets["Yearly figures"].loc[title].loc["Net benefit"].item() == approx(
        metro.net_benefit
    )
    central, low, high, unit = sheets["Intervals"].loc[title].loc["Change in Metro trips a day"]
    assert unit == "trips"
    assert low < central == approx(metro.trips["metro"]) and central < high
    assert sum("charts/chart" in name for name in zipfile.ZipFile(io.BytesIO(data)).namelist()) == 2
