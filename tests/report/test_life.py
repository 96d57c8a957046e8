import io
import re
from dataclasses import replace

import openpyxl
from pytest import approx

from core import evaluate, load_study
from core.report.brief import brief
from core.report.comparison import compare, comparison_report
from core.report.full import full_report
from core.report.scenario import with_variety_weighed
from core.report.workbook import workbook
from core.work.work import Work
from tests.analysis.test_appraisal import KNOWN
from tests.report.made_up import CUT, FASTER, MORE, YEARLY, report_of
from tests.studies import MODES, study

GROWING = load_study("growing_corridor")
COSTED = MODES | {"bus": MODES["bus"] | {"operating_cost": 500}}


def compared(model):
    return compare(model, model.definition.schemes)


def test_compare_ranks_by_net_present_value_and_leaves_out_what_is_committed():
    figures, found = KNOWN["appraise"], compared(GROWING.in_year(2035))
    order = sorted(figures, key=lambda key: -figures[key]["net_present_value"])
    assert [own.key for own in found.options] == order
    ratios = {own.key: own.report["benefit_cost_ratio"].text for own in found.options}
    assert (ratios["metro"], ratios["bus_lane"]) == ("0.59", "Pays for itself")
    assert comparison_report(found).caveat.code == "gridlock"
    assert "CO₂e a year (kg)" in comparison_report(found).summary.to_csv().decode()


def test_with_no_scheme_a_horizon_is_set_against_today():
    report = report_of(GROWING.in_year(2035), GROWING.scenario(None))
    assert report.headline.startswith("If we do nothing, by 2035")
    assert report["traffic_change"].value == approx(486_929.446 / 380_571.429 - 1)
    assert [bar.before for bar in report.bars] == approx([*evaluate(GROWING).shares.values()])


def test_a_schemes_road_times_are_against_the_do_minimum():
    report = report_of(GROWING.in_year(2035), "metro")
    assert report["traffic_change"].detail.endswith("road times −8.1%")  # 1.2088 ÷ 1.3150


def test_a_cycling_scheme_counts_cyclists():
    report = report_of(GROWING, "cycle_routes")
    assert report.tiles[0] == "trips.cycle" and report.headline.startswith("Cycle gains")
    assert "not_yet_open" in report.codes


def test_a_scheme_that_overfills_in_any_year_of_its_running_is_not_named_best():
    def found(**appraisal):
        model = study(
            modes=COSTED,
            year=2025,
            horizons={2035: {"trips": 1.15}},
            appraisal=YEARLY["appraisal"] | appraisal,
            scenarios={"cut": CUT, "toll": toll},
        )
        return compared(model)

    toll = {"changes": [{"mode": "car", "charge": 0.01}]}
    warned = found()
    assert warned.ranked[0].flaw.code == "overfull_in" and warned.best is not warned.ranked[0]
    paid = found(when_full="add_service")
    assert paid.best is paid.ranked[0]


def repainted(**keys):
    car = MODES["car"] | {"kind": "private", "harm": 5, "distance": 10}
    copy = {"like": "bus", "nest_coefficient": 0.6, "operating_cost": 300, "capital_cost": 0} | keys
    scenarios = {"copy": {"new_modes": {"copy": copy}}, "dear": CUT | {"yearly_cost": 1e9}}
    return study(modes=MODES | {"car": car}, scenarios=scenarios, **YEARLY)


def test_a_repainted_bus_is_never_named_best_and_its_sign_is_its_leading_caveat():
    found = compared(model := repainted())
    assert (found.ranked[0].key, found.ranked[0].flaw.code) == ("copy", "nowhere_better")
    assert found.best is found.today and found.ranked[0].report.caveat.code == "rests_on_variety"
    page = with_variety_weighed(report_of(model, "copy"), model, model.scenario("copy"))
    assert page.caveat.code == "rests_on_variety"
    faster = compared(repainted(attributes={"time": 20}))
    assert faster.best.key == "copy" and "rests_on_variety" not in faster.best.report.codes


def test_a_new_mode_that_outgrows_its_stated_service_is_noted():
    metro = next(own for own in compared(GROWING).options if own.key == "metro")
    assert "outgrown" in metro.report.codes


def test_the_brief_draws_each_schemes_line_from_its_opening():
    metro = next(own for own in compared(GROWING).options if own.key == "metro").report.trends[-1]
    assert [year for year, _ in metro.with_it] == [2031, 2031, 2035, 2045]
    assert metro.with_it[2][1] == approx(evaluate(GROWING, "metro", year=2035).shares["metro"])
    two = GROWING.definition.with_schemes({k: GROWING.scenario(k) for k in ("charge", "fare_cut")})
    assert brief(GROWING.with_definition(two)).count('class="ms-trends"') == 2


def worked_out(page, name):
    """A cell's value, with its formula followed as a spreadsheet would."""

    def span(text):
        return [worked_out(page, cell.coordinate) for row in page[text] for cell in row]

    text = page[name].value
    if not (isinstance(text, str) and text.startswith("=")):
        return text
    if found := re.fullmatch(r"=SUM\((.*)\)", text):
        return sum(span(found[1]))
    if found := re.fullmatch(r"=SUMPRODUCT\((.*),(.*)\)", text):
        return sum(a * b for a, b in zip(span(found[1]), span(found[2]), strict=True))
    plain = text[1:].replace("$", "").replace("^", "**")
    return eval(re.sub(r"[A-Z]\d+", lambda cell: f"({worked_out(page, cell[0])})", plain))


def test_the_workbooks_formulas_give_the_present_values():
    work = replace(Work.on(GROWING), kept={"metro": GROWING.scenario("metro")})
    page = openpyxl.load_workbook(io.BytesIO(workbook(full_report(work))))["Flows 1, Metro"]
    found = [worked_out(page, name) for name in ("H33", "O33", "P33", "B34")]
    assert found == approx([4465011630, 7570566480, -3105554850, 0.589785671])
    page["B35"] = 0.0
    assert worked_out(page, "P33") > 0  # the rate is live too


def test_an_unknown_flow_gets_no_formula_that_would_read_it_as_zero():
    model = study(scenarios={"more": MORE, "fast": FASTER}, **YEARLY)
    book = openpyxl.load_workbook(io.BytesIO(workbook(full_report(Work.on(model)))))
    page = next(own for own in book if own.title.endswith("More"))
    assert [page[name].value for name in ("I3", "O3", "P33")] == ["Not known"] * 3
