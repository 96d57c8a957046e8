import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError, estimate, load_study, save_study
from core.fitting.sample import sample_of
from core.fitting.simulation import Simulation
from core.notes import note
from core.report.estimation import contest_sentence
from tests.fitting.panels import MODES, answers, panel
from tests.studies import OUTSIDE, needs_outside, study


def test_known_spreads_are_recovered_and_saved(tmp_path):
    table = answers(people=800, time=0.04, cost=0.6)
    fit = estimate(panel(table, "normal", "lognormal"))
    for name, right in {
        "time": -0.05,
        "cost": -0.4,
        "spread.time": 0.04,
        "spread.cost": 0.6,
    }.items():
        found = fit.coefficients[name]
        assert abs(found.value - right) < 3 * found.std_error < 0.3 * abs(right), name
        assert found.robust_std_error == approx(found.std_error, rel=0.25)
    assert "keep the larger model" in contest_sentence(fit, estimate(panel(table)))
    save_study(fit.study, tmp_path / "fit.zip")
    assert load_study(tmp_path / "fit.zip").definition == fit.study.definition


def test_the_simulated_likelihood_matches_quadrature():
    table = answers(people=60, time=0.04).drop(index=[0, 1, 8])  # panels of several lengths
    z, parts = np.polynomial.hermite_e.hermegauss(80)
    minutes, fares = (table[[f"{m}_{k}" for m in MODES]].to_numpy() for k in ("time", "cost"))
    p = np.exp((-0.05 + 0.03 * z)[:, None, None] * minutes - 0.4 * fares)
    chosen = (p / p.sum(axis=2, keepdims=True))[
        :, range(len(table)), table["choice"].map(MODES.index)
    ]
    by_person = pd.DataFrame(chosen.T).groupby(table["person"].to_numpy()).prod().to_numpy()
    found = Simulation(sample_of(panel(table, "normal")), 4096)(np.array([-0.05, -0.4, 0, 0, 0.03]))
    assert found.value == approx(np.log(by_person @ parts / parts.sum()).sum(), abs=0.02)


def test_scores_and_hessian_match_differences():
    table = answers(people=80, time=0.04, cost=0.6).eval("w = 1 + person % 3")
    at = Simulation(sample_of(panel(table, "normal", "lognormal", trips="w")), 64)
    values = np.array([-0.04, -0.3, 0.1, 0.2, 0.03, 0.5])
    found = at(values, hessian=True)
    for place, step in enumerate(np.diag(0.01 * np.abs(values))):
        up, down, width = at(values + step), at(values - step), 2 * step[place]
        assert (up.value - down.value) / width == approx(found.gradient[place], rel=0.01, abs=0.1)
        scale = np.sqrt(found.information.diagonal() * found.information[place, place])
        slopes = (down.gradient - up.gradient) / width
        assert slopes / scale == approx(found.information[place] / scale, abs=2e-3)


def test_a_spread_of_zero_is_the_plain_logit():
    table = answers()
    plain = estimate(panel(table))
    values = [plain.coefficients[name].value for name in plain.sample.names]
    mixed = Simulation(sample_of(panel(table, "normal")), 50)(np.array([*values, 0]))
    assert mixed.value == approx(plain.log_likelihood, abs=1e-2)
    fit = estimate(panel(table, "normal"))
    assert fit.coefficients["spread.time"].value >= 0
    assert note("spread_insignificant", term="Time") in fit.remarks


def test_it_needs_no_panel_and_counts_equal_repeated_rows():
    table = answers(people=1500, tasks=1, time=0.05)
    alone = {"respondent": None}
    rows = estimate(panel(pd.concat([table, table]), "normal", markets=alone))
    counts = estimate(panel(table, "normal", markets=alone | {"weighting": "counts"}, trips=2))
    for name, found in rows.coefficients.items():
        assert vars(counts.coefficients[name]) == approx(vars(found), rel=0.03, abs=0.002)
    assert rows.coefficients["spread.time"].value == approx(0.05, abs=0.02)


def test_too_few_draws_are_reported():
    table = answers(people=300, tasks=12, time=0.08, cost=1)
    notes = (estimate(panel(table, "normal", "lognormal", draws=n)).remarks for n in (20, 2000))
    assert [any(own.code == "too_few_draws" for own in found) for found in notes] == [True, False]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"nests": {"public": {"members": ["bus", "rail"]}}}, "spread.time, with nest.public"),
        ({"trips": "1 + car_time"}, "different sampling weights"),
        (
            {
                "terms": {
                    "t": {"value": "time"},
                    "all": {"value": 1, "coefficient": 0, "fixed": True, "distribution": "normal"},
                }
            },
            "terms.all.spread: the term",
        ),
        ({"terms": {"time": {"value": "time", "spread": 1}}}, "needs a distribution"),
        ({"draws": 10**6}, "draws: cannot be"),
    ],
)
def test_what_cannot_be_estimated_is_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        estimate(panel(answers(people=50), "normal", **keys))


@needs_outside
@pytest.mark.parametrize(
    ("distribution", "log_likelihood", "published"),
    [
        ("normal", -1693.812, [(-2.026, 0.250), (2.479, 0.281), (-0.3636, 0.0185)]),
        ("lognormal", -1657.876, [(-0.947, 0.237), (1.515, 0.204), (-0.3775, 0.0189)]),
    ],
)
def test_the_dutch_train_survey_matches_quadrature(distribution, log_likelihood, published):
    scales = {"time": 60, "price": 220.371, "change": 1, "comfort": 1}
    terms = {key: {"value": f"{key} / {scale}"} for key, scale in scales.items()}
    terms["time"]["distribution"] = distribution
    fit = estimate(
        study(
            (OUTSIDE / "surveys/Train.csv").read_text(),
            draws=1000,
            markets={"chosen": "choice", "respondent": "id"},
            attributes={key: {} for key in scales},
            terms=terms,
            modes={m: {"fixed": True, "attributes": {k: f"{k}_{m}" for k in scales}} for m in "AB"},
        )
    )
    assert fit.log_likelihood == approx(log_likelihood, abs=0.2)
    for name, (value, error) in zip(("time", "spread.time", "price"), published, strict=True):
        assert fit.coefficients[name].value == approx(value, abs=error / 20)
        assert fit.coefficients[name].std_error == approx(error, rel=0.02)
