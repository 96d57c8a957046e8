import numpy as np
import pandas as pd
import pytest

from core import InputError, estimate, evaluate, save_study
from core.cli.studies import run
from core.report.estimation import estimation_report
from tests.logit.remarks import remarks
from tests.studies import study


def survey(cost_weight=-0.3):
    random = np.random.default_rng(1)
    table = pd.DataFrame(random.integers(10, 60, (600, 2)), columns=["car_time", "bus_time"])
    table["fare"] = random.integers(1, 7, 600)
    gain = -0.04 * (table.bus_time - table.car_time) + cost_weight * (table.fare - 3)
    return table.assign(choice=np.where(random.logistic(size=600) < gain, "bus", "car"))


def written(table, time="bus_time", cost="fare", **bus):
    modes = {
        "car": {"attributes": {"time": "car_time", "cost": 3}},
        "bus": {"attributes": {"time": time, "cost": cost}, **bus},
    }
    return study(table, modes=modes, markets={"chosen": "choice"})


def coded(column, code):
    table = survey()
    table.loc[:13, column] = code
    return table


@pytest.mark.parametrize(("column", "code"), [("fare", -9), ("bus_time", -999)])
def test_an_impossible_code_is_refused_or_left_out(column, code, tmp_path):
    faulty, said = written(coded(column, code)), f"'{column}' is −{-code} in 14 rows"
    assert remarks(evaluate(faulty))["missing_value_code"]["heading"] == column
    with pytest.raises(InputError, match=said):
        estimate(faulty)
    save_study(faulty, tmp_path / "s.zip")
    with pytest.raises(InputError, match=said):
        run(tmp_path / "s.zip")
    fit, clean = estimate(faulty, drop_bad_rows=True), estimate(written(survey()[14:]))
    assert fit.log_likelihood == pytest.approx(clean.log_likelihood)


def test_a_code_that_could_be_real_is_named():
    found = remarks(estimate(written(coded("bus_time", 999))))["missing_value_code"]
    assert (found["heading"], found["rows"], found["test"]) == ("bus_time", 14, "bus_time != 999")


@pytest.mark.parametrize(
    "keys",
    [{"available": "fare != -9"}, {"cost": "max(fare, 0)"}, {"cost": "fare * (fare != -9)"}],
)
def test_a_code_that_the_study_sets_aside_needs_no_word(keys):
    assert evaluate(written(coded("fare", -9), **keys)).notes == ()


@pytest.mark.parametrize(
    ("column", "heading", "unit", "scaled"),
    [
        ("bus_time", "bus_time_s", "seconds", "/ 60"),
        ("bus_time", "busHours", "hours", "* 60"),
        ("fare", "fare_cents", "cents", "/ 100"),
    ],
)
def test_another_unit_is_pointed_out_and_never_converted(column, heading, unit, scaled):
    table, key = survey().rename(columns={column: heading}), "cost" if column == "fare" else "time"
    outcome = evaluate(written(table, **{key: heading}))
    found = remarks(outcome)["column_unit"]
    assert (found["heading"], found["unit"]) == (heading, unit)
    assert outcome.shares == evaluate(written(survey())).shares
    assert evaluate(written(table, **{key: f"{heading} {scaled}"})).notes == ()


def test_a_wrong_sign_leads_the_fit_and_follows_it_to_run(tmp_path, capsys):
    fit = estimate(written(survey(cost_weight=0.3)))
    caveat = estimation_report(fit).caveat
    assert (caveat.code, caveat.values["attributes"]) == ("wrong_sign", ["cost"])
    time, cost = (fit.coefficients[key].value for key in ("time", "cost"))
    assert fit.to_dict()["value_of_time"] == pytest.approx(60 * time / cost)
    save_study(fit.study, tmp_path / "s.zip")
    run(tmp_path / "s.zip")
    assert str(caveat) in " ".join(capsys.readouterr().out.split())
