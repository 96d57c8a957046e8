from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core.classical.intercity.model import fit_pairs, leave_one_out, log_odds, nearest_fit
from core.classical.intercity.pairs import Options
from core.classical.intercity.reading import read_pairs
from core.classical.intercity.what_if import (
    new_pair,
    pair_levers,
    policy_share,
    position_for,
    what_if,
)
from core.classical.regression import lecture
from core.classical.regression.judge import (
    Equation,
    candidate_equations,
    failures,
    judge,
    recommended,
)
from core.storage.library import DATA, bundled_table
from core.tables.table import Table

PAIRS = read_pairs(bundled_table("lectures/chennai.csv"), Options())
FIT = fit_pairs(PAIRS)
CLOCK = [1.221870, -0.287172, 0.541802, -13.251602]
DECIMAL = [1.197701, -0.288442, 0.548281, -12.990505]


def chennai():
    return pd.read_csv(DATA / "lectures/chennai.csv")


@pytest.fixture
def regress(cli, tmp_path):
    def run(frame, *flags):
        frame.to_csv(tmp_path / "pairs.csv", index=False)
        status, out, err = cli("regress", tmp_path / "pairs.csv", "--json", *flags)
        return (
            err
            if status == 2
            else out | {"values": [c["value"] for c in out["coefficients"].values()]}
        )

    return run


def test_the_chennai_fit(regress):
    out = regress(chennai())
    assert list(out["coefficients"]) == ["constant", "time", "long_distance", "cost"]
    assert out["values"] == approx(CLOCK, abs=1e-6)
    assert [c["t"] for c in out["coefficients"].values()] == approx(
        [3.55, -8.39, 2.60, -2.71], abs=0.005
    )
    assert (out["observations"], out["r_squared"], out["f"]) == (
        26,
        approx(0.804243, abs=1e-6),
        approx(30.128, abs=5e-4),
    )
    assert (FIT.std_error, Equation.of(FIT).outcome_deviation) == approx(
        (0.39242, 0.83203), abs=1e-5
    )


def test_both_readings_of_the_printed_times(regress):
    printed = chennai().replace(":", ".", regex=True)
    assert regress(printed)["values"] == approx(CLOCK, abs=1e-6)
    assert "could also be decimal hours" in regress(printed)["notes"][0]
    out = regress(printed, "--times", "hours")
    assert [*out["values"], out["r_squared"]] == approx([*DECIMAL, 0.800738], abs=1e-6)


def test_other_forms_of_the_same_table(regress):
    frame = chennai()
    hours = {
        mode: pd.to_timedelta(frame[f"{mode}_time"] + ":00").dt.total_seconds() / 3600
        for mode in ("rail", "bus")
    }
    km = np.where(frame.long_distance, 450, 200) + np.arange(26) * 7
    counts = frame[["destination", "rail_trips", "bus_trips"]]
    forms = [
        frame.assign(rail_time=hours["rail"] * 60, bus_time=hours["bus"]),
        frame.assign(distance_km=km).drop(columns="long_distance"),
        frame.assign(distance_km=km, rail_cost=frame.rail_cost * km, bus_cost=frame.bus_cost * km),
        counts.assign(
            T=hours["rail"] - hours["bus"],
            C=frame.rail_cost - frame.bus_cost,
            Q=frame.long_distance,
        ),
        frame.rename(columns=lambda name: name.replace("bus", "air")),
        frame.rename(
            columns=lambda name: name.replace("rail", "Train").replace("trips", "passengers")
        ).iloc[::-1, ::-1],
    ]
    for form in forms:
        assert regress(form)["values"] == approx(CLOCK, abs=1e-6)


def test_the_policy_chart_points():
    assert policy_share(FIT, np.array([0.03, 0.06]), 0, 1) == approx([0.203, 0.275], abs=5e-4)


def test_the_leave_one_out_error():
    assert leave_one_out(PAIRS).mean_miss == approx(0.0689, abs=5e-5)


def test_the_binomial_fit_scales_its_errors(regress):
    out = regress(chennai(), "--binomial")
    assert out["values"] == approx([1.027242, -0.279653, 0.718999, -11.255909], abs=1e-6)
    design = np.column_stack([np.ones(26), *PAIRS.values.values()])
    share = 1 / (1 + np.exp(-design @ out["values"]))
    variance = PAIRS.trips.sum(axis=0) * share * (1 - share)
    dispersion = ((PAIRS.trips[0] - PAIRS.trips.sum(axis=0) * share) ** 2 / variance).sum() / 22
    errors = np.sqrt(dispersion * np.diag(np.linalg.inv(design.T * variance @ design)))
    assert [c["std_error"] for c in out["coefficients"].values()] == approx(errors, rel=1e-5)
    assert out["dispersion"] == approx(10, abs=0.5)


def test_influence_matches_statsmodels():
    from statsmodels.regression.linear_model import OLS

    theirs = OLS(log_odds(PAIRS), np.column_stack([np.ones(26), *PAIRS.values.values()])).fit()
    assert FIT.influence == approx(theirs.get_influence().cooks_distance[0])


def test_the_verdicts_on_the_lectures_equations():
    a, b, c, d = lecture.EQUATIONS
    assert recommended(lecture.EQUATIONS, lecture.LEVEL) is a
    assert [failures(e, lecture.LEVEL) for e in (a, b, c)] == [[], [], []]
    assert failures(d, lecture.LEVEL) == [
        "wrong sign on retail",
        "retail and other not significant",
    ]
    assert [e.name for e in lecture.EQUATIONS if judge(e)[-1].code == "constant"] == ["B"]


def test_distance_and_cost_pass_at_five_percent_and_not_at_one():
    assert failures(Equation.of(FIT), 0.01) == ["Long distance and Cost difference not significant"]
    equations, _ = candidate_equations(log_odds(PAIRS), PAIRS.variables)
    assert len(recommended(equations).slopes) == 3


def test_no_change_gives_the_observed_trips_and_a_change_pivots_on_them():
    assert what_if(FIT, PAIRS, {}).trips == approx(PAIRS.trips)
    madurai = PAIRS.take(np.array([1]))
    assert what_if(FIT, madurai, {"time 0": 10.35 - 2}).share == approx(
        1 / (1 + 1130 / 538 * np.exp(2 * 0.287172)), abs=1e-6
    )


def test_a_new_pair_follows_the_equation():
    pair = new_pair(FIT, PAIRS, 500, {"long_distance": 1})
    assert what_if(
        FIT, pair, {"time 0": 9, "time 1": 9, "cost 0": 0.16, "cost 1": 0.10}
    ).share == approx(0.275, abs=5e-4)


@given(st.sampled_from([[1], list(range(26))]), st.integers(0, 3), st.floats(0.2, 0.45))
def test_the_lever_for_a_share_gives_that_share(rows, which, share):
    pairs = PAIRS.take(np.array(rows))
    lever = pair_levers(pairs)[which]
    assert what_if(
        FIT, pairs, {lever.key: position_for(FIT, pairs, {}, lever, share)}
    ).share == approx(share)


def test_a_pair_with_no_bus_is_named_and_the_binomial_fit_keeps_it(regress):
    frame = chennai()
    frame.loc[3, "bus_trips"] = 0
    assert "Salem has no trips by one mode" in regress(frame)
    assert regress(frame, "--binomial")["observations"] == 26
    _, fit, notes = nearest_fit(read_pairs(Table.from_frame(frame), Options()), to_counts=False)
    assert fit.dispersion and [own.code for own in notes] == ["binomial_instead"]
    assert "Salem" in notes[0].values["pairs"][0]


def test_a_further_column_or_its_logarithm(regress):
    frame = chennai().assign(size=np.exp(log_odds(PAIRS) / 2))
    assert regress(frame, "--add-log", "size")["coefficients"]["log_size"]["value"] == approx(2)


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (chennai().assign(long_distance=1), [], "Long distance is the same in every row"),
        (chennai().head(4), [], "4 rows cannot fit 4 coefficients"),
        (
            chennai().assign(again=chennai().long_distance),
            ["--add", "again"],
            "Long distance and again are collinear",
        ),
        (chennai().drop(columns="bus_time"), [], "bus time"),
        (chennai().assign(rail_trips=-1), [], "'rail_trips' is negative"),
        (chennai().assign(long_distance=450), [], "not 0 or 1"),
        (
            chennai().rename(columns={"rail_cost": "rail_fare"}).assign(rail_fare=80, bus_cost=50),
            [],
            "need a distance",
        ),
    ],
)
def test_what_cannot_be_fitted_is_explained(regress, frame, flags, message):
    assert message in regress(frame, *flags)


def test_a_refused_equation_is_a_note_with_no_flag_in_it():
    time = PAIRS.variables[0]
    flat = replace(time, key="flat", label="Flat", values=0 * time.values)
    equations, notes = candidate_equations(log_odds(PAIRS), [time, flat])
    assert len(equations) == 1 and [own.code for own in notes] == ["equation_refused"]
    assert "Flat" in str(notes[0]) and "--" not in str(notes[0])
