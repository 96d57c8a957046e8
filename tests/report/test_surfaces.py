"""One result on every surface: the page, Present, Compare, the brief, the workbook and the JSON."""

import io
import json
import re
from contextlib import redirect_stdout
from html import unescape

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from core import Change, Scenario, evaluate, load_study, notes, save_study
from core.analysis.appraisal import life_of
from core.classical.intercity.model import nearest_fit
from core.classical.intercity.pairs import Options
from core.classical.intercity.reading import read_pairs
from core.classical.intercity.what_if import what_if
from core.cli.studies import run
from core.errors import InputError
from core.formats.reader import read_table
from core.logit.bill import GAINS
from core.report.bill import bill_sheet
from core.report.brief import brief, brief_of
from core.report.classical.intercity import what_if_report
from core.report.comparison import compare, comparison_report, shares_sheet
from core.report.describe import kept_title, question
from core.report.full import full_report
from core.report.html import render
from core.report.life import over_its_life
from core.report.workbook import workbook
from core.study.schema import Cover
from core.work.work import Work
from tests.logit.random_studies import random_case
from tests.report.made_up import CUT, report_of, says
from tests.studies import study

CITY = load_study("city_corridor")
FASTER_BUS = Scenario(changes=[Change(mode="bus", attribute="ride", multiply=0.8)])
LOST = Change(mode="ferry", attribute="cost", set=0)
NO_MODE = Scenario(changes=[Change(mode=key, closed=True) for key in CITY.definition.modes])


def holding(model, scenarios, **keys):
    return model.with_definition(model.definition.but(scenarios=scenarios, **keys))


def text_of(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def sheets_of(report):
    """Each sheet of the workbook, as rows by heading, less any unit that ends it."""
    found = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(workbook(report))):
        headings, *rows = sheet.values
        headings = [re.sub(r" \((\W|kg)\)$", "", own) for own in headings]
        found[sheet.title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return found


def json_of(model, key, folder):
    save_study(model, folder / "study.zip")
    with redirect_stdout(io.StringIO()) as printed:
        run(folder / "study.zip", key, as_json=True)
    return json.loads(printed.getvalue())


def drawn(seed, currency="$", times=1):
    """A random study with two scenarios. `times` makes a city of it, whose figures are rounded."""
    model, _, scenario, _ = random_case(seed)
    cut = Scenario(changes=[Change(mode="bus", attribute="fare", multiply=0.7)])
    trips = model.definition.trips
    trips = f"{times} * {trips}" if isinstance(trips, str) else times * trips
    keys = {"currency": currency, "period": "a day", "trips": trips}
    return holding(model, {"drawn": Scenario(**scenario), "cut": cut}, **keys)


def is_rounded_from(text, value):
    """Whether it is `value` to the digits shown, and shows three where it has them."""
    text = text.removeprefix("at least ").removeprefix("at most ")
    if text == "<0.1%":
        return 0 < value < 0.0005
    return says(text, value) or says(text, float(f"{value:.3g}"))


@settings(max_examples=6)
@given(st.integers(0, 10_000), st.sampled_from("$₹"), st.sampled_from([1, 4000]))
def test_every_figure_is_the_same_on_every_surface(tmp_path_factory, seed, currency, times):
    model = drawn(seed, currency, times)
    page, full = report_of(model, "drawn"), full_report(Work.on(model))
    values = {own.key: own.value for own in page.figures}
    for own in page.figures:
        assert (
            own.text == "Not known" if own.value is None else is_rounded_from(own.text, own.value)
        )

    found = compare(model, model.definition.scenarios)
    row = [own.key for own in found.ranked].index("drawn")
    assert found.ranked[row].report.headline == page.headline
    page = over_its_life(page, model, model.scenario("drawn"))
    values = {own.key: own.value for own in page.figures}
    tables = [comparison_report(found).summary, shares_sheet(found)]
    cells = {c.key: c.values[row] for sheet in tables for c in sheet.columns if c.key in values}
    assert {"public_cost", page.worth.key, "riders_gained", "share.bus", "fares"} <= set(cells)
    assert {key: (own.value, own.text) for key, own in cells.items()} == {
        key: (page[key].value, page[key].text) for key in cells
    }

    printed, bill = text_of(brief_of(full, Cover())), bill_sheet(page)
    assert text_of(render("answer", report=page)).removeprefix(page.question) in printed
    for line in (*(list(sheet.rows())[row] for sheet in tables), *bill.rows()):
        assert " ".join(filter(None, line)) in printed

    book = sheets_of(full)
    written = {own["Key"]: own for own in book["Figures"] if own["Of"] == "Drawn"}
    assert {key: own["Value"] for key, own in written.items()} == approx(values)
    assert [own["As shown"] for own in written.values()] == [own.text for own in page.figures]
    for sheet in tables:
        expected = {c.heading: c.unrounded[row] or None for c in sheet.columns}
        assert {k: cell or None for k, cell in book[sheet.title][row].items()} == approx(expected)

    result = json_of(model, "drawn", tmp_path_factory.mktemp("run"))
    stated = {"fares": result["revenue"], "co2e": result["co2e_kg"]}
    for key, mode in result["modes"].items():
        stated |= {f"share.{key}": mode["share"], f"trips.{key}": mode["trips"]}
    if periods := model.definition.appraisal.periods_a_year:
        stated |= {k: n for k, n in result["yearly"].items() if n != 0 or k in values}
        stated |= life_of(model.today, model.scenario("drawn")).to_dict()
    if result["user_benefit"] is not None:
        uncounted = 1 - model.definition.appraisal.variety
        benefit = result["user_benefit"] - uncounted * (result["user_benefit_variety"] or 0)
        stated["travellers"] = benefit * (periods or 1)
    assert {key: values.get(key) for key in stated} == approx(stated, abs=1e-6)


@settings(max_examples=60)
@given(st.integers(0, 10_000), st.sampled_from("$₹"), st.sampled_from([1, 4000]))
@example(7219, "$", 1)  # a mode gains trips, and loses share
def test_the_bill_adds_up_and_no_sentence_contradicts_its_figures(seed, currency, times):
    model = drawn(seed, currency, times)
    page = report_of(model, "drawn")
    lines = {getattr(own, "key", ""): own for own in bill_sheet(page).columns[1].values}

    def total(*keys):
        return sum(lines[key].value for key in keys if key in lines)

    cost, net = page["public_cost"], page["net_benefit"]
    assert all(own.value is not None or own.why_unknown in page.notes for own in (cost, net))
    if net.value is not None:
        assert total("public_cost", *GAINS) == approx(net.value)
    if cost.value is not None:
        assert total("operators", "charges", "capital", "yearly_costs") == approx(-cost.value)
    if said := re.search(r"budget (pays|gains) (.+?)( a year)?\.$", page.headline):
        verb, amount, _ = said.groups()
        assert is_rounded_from(amount, cost.value if verb == "pays" else -cost.value)
        assert amount in [own.text for own in page.main_figures] and "−" not in amount
    if said := re.search(
        r"(gains|loses|rises|falls) (?:[^;,]*, )?from ([\d.]+)% to ([\d.]+)%", page.headline
    ):
        verb, start, end = said.groups()
        assert (float(end) > float(start)) == (verb in ("gains", "rises"))


def test_rewording_every_note_changes_no_behaviour(monkeypatch):
    extra = {"faster": FASTER_BUS, "none": NO_MODE, "lost": Scenario(changes=[LOST])}

    def behaviour():
        models = [holding(load_study("city_corridor"), CITY.definition.scenarios | extra)]
        for model in [*models, *map(drawn, range(5))]:
            found = compare(model, model.definition.scenarios)
            yield [(own.key, own.net) for own in found.ranked]
            for report in (comparison_report(found), *(own.report for own in found.ranked)):
                yield report.headline, [(n.code, n.subjects) for n in report.folded]
                yield report.caveat and (report.caveat.code, report.caveat.subjects)
                yield [
                    (f.key, f.text, f.why_unknown and f.why_unknown.code) for f in report.figures
                ]

    before = list(behaviour())
    reworded = {code: own._replace(sentence="Beware.") for code, own in notes.catalogue().items()}
    monkeypatch.setattr(notes, "catalogue", lambda: reworded)
    assert str(report_of(CITY, FASTER_BUS).caveat) == "Beware."
    assert list(behaviour()) == before


def test_the_parts_of_each_balance_are_its_reports_and_add_up_to_its_worth():
    report = comparison_report(compare(CITY, CITY.definition.scenarios))
    scales = []
    for balance, part in zip(report.balances, report.parts, strict=True):
        details = {bar.label: bar.detail for bar in balance.bars}
        assert details["Travellers"] == part["present.travellers"].text
        scales.append(part.worth.value / sum(bar.share for bar in balance.bars))
    assert scales == approx([scales[0]] * len(scales))


def test_a_faster_bus_at_no_stated_cost_keeps_its_figures_as_bounds_and_is_not_ranked():
    page, model = report_of(CITY, FASTER_BUS), holding(CITY, {"faster": FASTER_BUS})
    assert page.headline.endswith("the public budget gains at most ₹3.62 crore a year.")
    assert page.caveat.code == "unpriced_works"
    (option,) = compare(model, model.definition.scenarios).options
    assert (option.net, option.obstacle.code) == (None, "unpriced_works")
    printed = text_of(brief(model))
    assert "at least −₹3.62 crore" in printed and "at most +₹9.85 crore" in printed
    assert "Not known" not in printed


def test_the_workbook_gives_each_figure_its_period_and_keeps_variety_apart():
    book = sheets_of(full_report(Work.on(holding(CITY, {"metro": CITY.scenario("metro")}))))
    metro, figures = evaluate(CITY, "metro"), {own["Key"]: own for own in book["Figures"]}
    assert [figures[key]["Period"] for key in ("travellers", "fares")] == ["a year", "a day"]
    assert figures["travellers"]["Value"] == approx(
        310 * (metro.user_benefit - metro.user_benefit_variety)
    )
    for title in ("Scenarios", "Shares and fares a day", "Trips by mode", "Yearly figures"):
        amounts = {
            k for row in book[title] for k, n in row.items() if isinstance(n, float) and n > 1
        }
        assert amounts and all(heading.endswith((" a day", " a year")) for heading in amounts)


def test_present_shows_the_cost_to_build_and_the_road_space_lost():
    said = question(CITY.definition, CITY.scenario("package"), most=12)
    assert said.endswith("Road space −5%; ₹25 crore to build; ₹2.5 crore a year")


def test_present_names_a_kept_scenario():
    work = Work.on(CITY).on_levers(CITY.scenario("package"))
    said = question(CITY.definition, work.scenario, name=kept_title(work))
    assert f" · {CITY.scenario('package').label} · " in said
    assert kept_title(work.on_levers(FASTER_BUS)) == ""


def test_a_headline_gives_the_same_trips_as_the_figure_under_it():
    page = report_of(CITY, "fare_cut")
    assert f" {page['riders_gained'].text.lstrip('+')} trips" in page.headline


def test_closing_every_mode_has_no_net_benefit_anywhere(tmp_path):
    page, model = report_of(CITY, NO_MODE), holding(CITY, {"none": NO_MODE})
    assert page["net_benefit"].value is None and "net_benefit" in page.tiles
    assert page.caveat.code == page["net_benefit"].why_unknown.code == "stranded"
    assert json_of(model, "none", tmp_path)["yearly"]["net_benefit"] is None
    book = sheets_of(full_report(Work.on(model)))
    assert book["Scenarios"][1]["Net present value"] == "Not known"
    assert not [own for own in book["Intervals"] if own["Figure"].startswith("Net benefit")]


def test_the_workbook_shows_a_bound_before_a_number_that_is_only_one():
    model = holding(CITY, {"faster": FASTER_BUS, "cut": CITY.scenario("fare_cut")})
    book = openpyxl.load_workbook(io.BytesIO(workbook(full_report(Work.on(model)))))
    page, cut = report_of(CITY, FASTER_BUS), evaluate(CITY, "fare_cut")

    def formats(value):
        cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
        return {c.parent.title: c.number_format for c in cells if c.value == approx(value)}

    net, cost = formats(page["net_benefit"].value), formats(page["public_cost"].value)
    at_most = '"at most "#,##0.00;"at most "-#,##0.00'
    assert net["Yearly figures"] == at_most
    assert net["Figures"] == '"at most "General;"at most "-General'
    assert cost["Scenarios"] == at_most.replace("most", "least")
    assert formats(cut.public_cost)["Scenarios"] == "#,##0.00"


def test_notes_on_compare_name_their_scenarios_and_the_studys_own_name_none():
    report = comparison_report(compare(CITY, CITY.definition.scenarios))
    assert (report.caveat.code, report.caveat.subjects) == ("overfull", ("Bus lane",))
    assert str(report.caveat).startswith("Bus lane: ")
    subjects = [(own.code, own.subjects) for own in report.folded]
    assert ("weaker_than_record", ("Charge, lane and more buses", "Twice the buses")) in subjects
    assert ("one_bottleneck", ()) in subjects


def test_a_scenario_that_cannot_run_is_named_in_the_brief_and_refuses_only_its_own():
    model = holding(study(), {"lost": Scenario(changes=[LOST]), "cut": Scenario(**CUT)})
    html = brief(model)
    assert re.search(r'ms-caveat[^>]*data-code="cannot_run".*Lost: ', html) and "<h2>Cut" in html
    with pytest.raises(InputError, match="^Lost: "):
        brief(model, "lost")


def test_what_if_on_intercity_leads_with_an_unsound_equation():
    headings = "To,Rail trips,Bus trips,Rail time (h),Bus time (h),Distance km,Rail fare,Bus fare"
    rows = (  # the longer the train takes, the more ride it
        f"Town {n},{400 + 90 * n + 35 * (n % 3)},500,{5 + 0.5 * n},6,{300 + 20 * (n % 4)},{40 + n * n % 7},30"
        for n in range(12)
    )
    text = "\n".join([headings, *rows])
    pairs, fit, _ = nearest_fit(read_pairs(read_table(text.encode(), "a.csv"), Options()), False)
    report = what_if_report(fit, what_if(fit, pairs, {}), observed=True)
    assert fit.slope("time") > 0 and report.caveat.code == "equation_unsound"
