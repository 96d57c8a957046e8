import pytest

from core import Change, NewMode, Scenario, evaluate
from core.report.bill import bill_sheet, operators_sheet
from core.report.outcomes import segments_sheet
from core.storage.library import open_published
from tests.report.made_up import CUT, FASTER, report_of, table
from tests.studies import MODES, study

TWICE = Scenario(changes=[Change(mode="bus", frequency=2)])
COSTED = MODES | {"bus": MODES["bus"] | {"operating_cost": 900}}


def bill(of, scenario):
    return bill_sheet(report_of(of, scenario))


def operators(of, scenario):
    return operators_sheet(of.definition, evaluate(of), evaluate(of, scenario))


@pytest.mark.parametrize("key", ["fare_cut", "more_buses", "bus_lane", "metro", "package"])
def test_the_lines_add_up_to_the_headlines_figures(key):
    city = open_published("city_corridor")
    after = evaluate(city, key)
    lines = bill(city, key).columns[1]
    names, amounts = [own.key for own in lines.values], lines.unrounded
    public, net = names.index("public_cost"), names.index("net_benefit")
    assert sum(operators(city, key).columns[-1].values) == pytest.approx(amounts[0])
    assert [sum(amounts[:public]), amounts[public]] == pytest.approx([-after.public_cost] * 2)
    assert [sum(amounts[public:net]), amounts[net]] == pytest.approx([after.net_benefit] * 2)
    assert len(names) - net == (2 if key == "metro" else 1)


def test_a_metros_fares_do_not_hide_the_bus_companys_loss():
    names, fares, *_ = operators(open_published("city_corridor"), "metro").columns
    assert names.values == ["City buses", "Metro company"]
    assert fares.values[0] < 0 < fares.values[1]


def test_an_unknown_cost_is_not_zero():
    assert table(operators(study(), TWICE))[1] == "Buses | 0 | Not known | Not known"
    rows = table(bill(study(), TWICE))
    assert {"The public budget, in all | Not known", "Net benefit | Not known"} <= set(rows)


def test_a_faster_bus_with_no_running_cost_has_that_change_uncounted_and_not_zero():
    faster, costed = Scenario(**FASTER), study(modes=COSTED)
    assert "cost_left_out" in report_of(study(), faster).codes
    assert operators(study(), faster).columns[2].values == ["Not counted"]
    assert "cost_left_out" not in report_of(costed, faster).codes
    assert operators(costed, faster).columns[2].values == pytest.approx([-900 * 0.6 * 0.5])
    assert "cost_left_out" not in report_of(study(), Scenario(**CUT)).codes


def test_no_line_of_the_bill_has_a_figures_label_with_the_opposite_sign():
    report = report_of(study(modes=COSTED), TWICE)
    lines = {own.label: own.value for own in bill_sheet(report).columns[1].values[:2]}
    assert report["public_cost"].value == 900 and report["public_cost"].label not in lines
    assert list(lines.values()) == [-900, -900]


def test_without_a_year_the_bill_is_a_periods_and_yearly_costs_stay_out_of_it():
    daily = study(modes=COSTED, currency="$", period="a day")
    rows = table(bill(daily, TWICE))
    assert (rows[0], rows[-1]) == ("Against today | Gain or loss a day", "Net benefit | −$900")
    assert table(bill(daily, TWICE.but(yearly_cost=5000)))[2:4] == [
        "Other yearly costs (yearly) | −$5,000 a year",
        "The public budget, in all | Not known",
    ]


def test_a_repainted_bus_gives_a_segment_variety_and_nothing_else():
    split = study(segments={"all": {"share": 1}})
    after = evaluate(split, Scenario(new_modes={"blue": NewMode(like="bus")}))
    sheet = segments_sheet(split.definition, evaluate(split), after, "blue")
    found = {c.heading: c.values[0] for c in sheet.columns}
    assert found["Benefit"] == pytest.approx(0, abs=1e-6)
    variety = found["Uncounted worth of more choice"]
    assert variety == pytest.approx(1729.85, rel=1e-3)  # 1000 × ln 1.4134 ÷ 0.2


def test_only_what_she_did_not_give_is_called_our_assumption():
    def notes(**keys):
        mine = study(modes=COSTED, **keys)
        found = report_of(mine, TWICE).notes
        return " ".join(own.values["assumptions"] for own in found if own.code == "our_assumptions")

    assert "60%" in notes()
    assert "60%" not in notes(appraisal={"cost_by_time": 0.6})
