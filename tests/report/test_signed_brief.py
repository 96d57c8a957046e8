"""What a planner checks before she signs: that the words agree with the figures beside them."""

import io
from math import exp

import openpyxl
import pytest

from core.analysis.elsewhere import precedents
from core.editing.policies import with_appraisal
from core.report.bill import bill_sheet
from core.report.comparison import compare, comparison_report, do_nothing_sheet
from core.report.elsewhere import elsewhere_lines
from core.report.full import full_report
from core.report.inputs import input_sheets
from core.report.new_modes import new_mode_lines
from core.report.workbook import workbook
from core.work.work import Work
from tests.report.made_up import CUT, report_of, table
from tests.studies import MODES, study

CAR = MODES["car"] | {"kind": "private", "distance": 10, "co2e": 170}
BUS = MODES["bus"] | {
    "operating_cost": 500,
    "vehicle_km": 100,
    "vehicle_co2e": 1000,
    "distance": 10,
}
TRAM = {"label": "Tram", "like": "bus", "operating_cost": 300, "capital_cost": 250e6}
ELECTRIC = {"changes": [{"mode": "bus", "electric": 1}], "capital_cost": 240_000}
FUTURE = {"year": 2026, "horizons": {2040: {"trips": 1.25}}}


def town(appraisal=(), **keys):
    terms = {"periods_a_year": 300, **dict(appraisal)}
    return study(**{"modes": {"car": CAR, "bus": BUS}} | keys, currency="£", appraisal=terms)


def compared(model):
    return compare(model, model.definition.schemes)


def test_a_charge_that_people_lose_more_by_does_not_pay_for_itself():
    model = town(scenarios={"toll": {"changes": [{"mode": "car", "charge": 20}]}})
    report = compared(model).options[0].report
    assert report["costs"].value < 0 and report.worth.value < 0
    ratio = report["benefit_cost_ratio"]
    assert ratio.text == "Earns, but people lose more"
    assert [*map(ratio.shown, (0.9987, 1.0004, 1, 0.91))] == ["0.999", "1.0004", "1.00", "0.91"]


def test_an_electric_fleets_headline_is_its_carbon():
    report = report_of(town(scenarios={"electric": ELECTRIC}), "electric")
    assert report.headline.startswith(f"CO₂e falls {report['co2e_change'].text.lstrip('−')} a year")


def test_an_electric_winner_leads_with_its_own_caveat_and_its_carbon_asks_for_a_price():
    model = town(scenarios={"cut": CUT | {"yearly_cost": 1e9}, "electric": ELECTRIC})
    report = comparison_report(compared(model))
    assert (report.caveat.code, report.caveat.subjects) == ("electric_saving", ("Electric",))
    assert "carbon_unpriced" in {own.code for own in report.labels}
    for price in (0, 250):
        assert not compared(with_appraisal(model, carbon_price=price)).lacks_carbon_price


def test_the_papers_give_units_and_no_range_for_what_does_not_change():
    report = full_report(Work.on(town(scenarios={"electric": ELECTRIC})))
    assert "riders" not in report.how_sure and "may or may not pay" in report.how_sure
    assert "does not allow for doubt" in report.how_sure  # about the saving, which no draw varies
    book = openpyxl.load_workbook(io.BytesIO(workbook(report)))
    headings = {cell.value for cell in book["Scenarios"][1]}
    assert {"Change in CO₂e a year (kg)", "Net present value (£)", "Benefit-cost ratio"} <= headings
    assert book["Today"]["B2"].value == pytest.approx(1000)


def test_doing_nothing_counts_all_public_transport_and_describes_what_is_committed():
    horizons = {2040: {"trips": 1.25, "committed": "tram"}}
    model = town(year=2026, horizons=horizons, scenarios={"tram": {"new_modes": {"tram": TRAM}}})
    sheet = do_nothing_sheet(model)
    assert sheet.columns[1].values == pytest.approx([1000, 1250])
    assert [own is None for own in sheet["trips.tram"].values] == [True, False]
    for said in (
        "public transport rises",
        "cost is excluded",
        "£250 million",
        "within reach of 100%",
    ):
        assert said in sheet.terms


def test_capital_is_shown_with_its_overrun_and_the_sum():
    model = town(scenarios={"tram": {"new_modes": {"tram": TRAM}, "overrun": 0.45}})
    said = "£250 million, or £362.5 million with an overrun of 45%"
    assert said in " ".join(table(bill_sheet(report_of(model, "tram"))))
    assert said in new_mode_lines(model, model.scenario("tram"))[0]


def test_cycle_routes_are_set_beside_the_record_as_if_all_were_protected_in_the_base_year():
    modes = {"car": CAR, "cycle": {"kind": "active", "attributes": {"time": 40, "cost": 0}}}
    routes = {"routes": {"changes": [{"mode": "cycle", "protected": 0.6}]}}
    model = town(modes=modes, scenarios=routes, **FUTURE)
    odds = 1 / report_of(model, "routes").bars[1].before - 1
    (found,) = precedents(model, model.scenario("routes"))
    assert found.ours == pytest.approx((1 + odds) / (1 + odds * exp(-0.03 * 10)) - 1)
    assert "% in 2026" in elsewhere_lines(model, model.scenario("routes"))[0]


def test_relief_is_not_called_counted_where_there_is_no_congestion():
    rules = next(own for own in input_sheets(town({"relief": True})) if "Rules" in own.title)
    assert "Time saved by other traffic | Not counted" in " ".join(table(rules))


def test_added_service_names_the_spare_room():
    model = town({"when_full": "add_service"}, scenarios={"cut": CUT}, **FUTURE)
    notes = report_of(model.in_year(2040), "cut").notes
    assert "20%" in str(next(own for own in notes if own.code == "service_added"))
