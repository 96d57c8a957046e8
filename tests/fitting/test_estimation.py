import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from core import InputError, evaluate, load_study
from core.fitting import assess
from core.fitting.estimate import estimate
from core.fitting.likelihood import likelihood
from core.fitting.sample import sample_of
from core.storage.library import DATA, open_published
from tests.studies import by_hand, study

# Figures on which Biogeme 3.3.5 and Larch 6.0.46 agree.
REFERENCE = json.loads((Path(__file__).parent / "estimates.json").read_text())


def sydney(**keys):
    terms = {
        "generalised_cost": {"value": "gc"},
        "terminal_time": {"value": "ttme"},
        "income_air": {"value": "hinc", "modes": ["air"]},
    }
    layout = {"id": "individual", "mode": "mode", "chosen": "choice"}
    table = (DATA / "sydney_melbourne/travellers.csv").read_text()
    return study(
        table,
        **{
            "markets": layout,
            "terms": terms,
            "modes": {m: {} for m in ("car", "air", "train", "bus")},
        }
        | keys,
    )


def case(name):
    if name.startswith("sydney"):
        return sydney(
            nests={"ground": {"members": ["train", "bus", "car"]}} if "nest" in name else {}
        )
    survey = open_published(name.removesuffix("_without_nests"))
    return (
        survey.revised(survey.definition.but(nests={}, covariance=None))
        if "without" in name
        else survey
    )


@pytest.mark.parametrize("name", REFERENCE)
def test_estimates_match_biogeme_and_larch(name):
    found, expected = estimate(case(name)).to_dict(), REFERENCE[name]
    for figure in ("observations", "log_likelihood", "null_log_likelihood"):
        assert found[figure] == approx(expected[figure], abs=1e-4)
    assert found["coefficients"].keys() == expected["coefficients"].keys()
    for key, theirs in expected["coefficients"].items():
        ours = found["coefficients"][key]
        assert ours["value"] == approx(theirs["value"], abs=0.01 * theirs["std_error"])
        assert (ours["std_error"], ours["robust_std_error"]) == approx(
            (theirs["std_error"], theirs["robust_std_error"]), rel=1e-3
        )


@pytest.mark.parametrize("key", ["bay_area", "bay_area_simple", "sydney_melbourne"])
def test_the_bundled_estimates_and_covariances_are_the_datas(key):
    bundled = open_published(key).definition
    fresh = estimate(open_published(key)).study.definition
    assert bundled.coefficients() == approx(fresh.coefficients(), rel=2e-3, abs=1e-5)
    assert np.array(bundled.covariance.matrix) == approx(
        np.array(fresh.covariance.matrix), rel=1e-3, abs=1e-12
    )


DEEP = {"inner": {"members": ["b", "c"]}, "outer": {"members": ["inner", "d"]}}
TRUTH = {"time": -0.08, "cost": -0.4, "constant.b": 0.3, "constant.c": -0.2, "constant.d": 0.1}


def simulated(people, seed=0, inner=1.0, outer=1.0):
    """A wide survey with numeric codes and availability, chosen by the hand-written formula."""
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            f"{m}_{x}": random.uniform(0, top, people).round(2)
            for m in "abcd"
            for x, top in (("time", 40), ("cost", 6))
        }
    )
    frame = frame.assign(
        **{f"{m}_av": (random.random(people) < 0.85) | (m == "a") for m in "abcd"}
    ).astype(float)
    picks = []
    for row in frame.to_dict("records"):
        utilities = {
            m: TRUTH.get(f"constant.{m}", 0) - 0.08 * row[f"{m}_time"] - 0.4 * row[f"{m}_cost"]
            for m in "abcd"
            if row[f"{m}_av"]
        }
        shares, _ = by_hand(utilities, ["a", (outer, [(inner, ["b", "c"]), "d"])])
        picks.append(1 + random.choice(4, p=[shares.get(m, 0) for m in "abcd"]))
    return frame.assign(
        choice=picks, weight=random.integers(1, 4, people), income=random.uniform(1, 9, people)
    )


def wide(frame, extra=(), **keys):
    modes = {
        m: {
            "code": n,
            "available": f"{m}_av",
            "attributes": {"time": f"{m}_time", "cost": f"{m}_cost"},
        }
        for n, m in enumerate("abcd", 1)
    }
    terms = {"time": {"value": "time"}, "cost": {"value": "cost"}} | dict(extra)
    return study(
        frame,
        **{"modes": modes, "terms": terms, "trips": 1, "markets": {"chosen": "choice"}} | keys,
    )


SURVEY = simulated(400)


@settings(max_examples=15)
@given(st.integers(0, 999))
def test_derivatives_match_finite_differences_on_a_deep_tree(seed):
    sample = sample_of(wide(SURVEY, nests=DEEP, trips="weight"))
    random = np.random.default_rng(seed)
    values = np.append(random.normal(0, 0.1, 5), random.uniform(0.3, 1.2, 2))
    found = likelihood(sample, values)
    steps = [
        (likelihood(sample, values + step), likelihood(sample, values - step))
        for step in 1e-6 * np.eye(7)
    ]
    assert found.gradient == approx(
        [(up.value - down.value) / 2e-6 for up, down in steps], rel=1e-5, abs=1e-4
    )
    assert -found.information == approx(
        np.array([(up.gradient - down.gradient) / 2e-6 for up, down in steps]), rel=1e-5, abs=1e-3
    )


def test_the_sandwich_is_the_sum_of_each_travellers_score():
    sample, values = (
        sample_of(wide(SURVEY.head(60), nests=DEEP, trips="weight")),
        np.array([-0.1, -0.3, 0, 0.2, 0, 0.5, 0.8]),
    )
    scores = np.array(
        [likelihood(sample.take(slice(i, i + 1)), values).gradient for i in range(60)]
    )
    assert likelihood(sample, values, scatter=True).scatter == approx(scores.T @ scores)


def test_known_coefficients_are_recovered():
    fit = estimate(wide(simulated(12_000, inner=0.4, outer=0.7), nests=DEEP))
    for name, truth in (TRUTH | {"nest.inner": 0.4, "nest.outer": 0.7}).items():
        assert fit.coefficients[name].value == approx(
            truth, abs=3 * fit.coefficients[name].std_error
        )
    assert fit.coefficients["nest.inner"].std_error < 0.03


def figures(fit):
    return [x for c in fit.coefficients.values() for x in vars(c).values()]


def test_counts_are_repeated_rows_and_sampling_weights_have_no_scale():
    repeated = estimate(wide(SURVEY.loc[SURVEY.index.repeat(SURVEY.weight)]))
    counted = estimate(
        wide(SURVEY, trips="weight", markets={"chosen": "choice", "weighting": "counts"})
    )
    assert [counted.observations, *figures(counted)] == approx(
        [repeated.observations, *figures(repeated)]
    )
    assert figures(estimate(wide(SURVEY, trips="weight * 1000"))) == approx(
        figures(estimate(wide(SURVEY, trips="weight")))
    )


def test_a_large_sample_gives_the_fit_of_its_pattern():
    once, often = estimate(wide(SURVEY)), estimate(wide(pd.concat([SURVEY] * 210)))
    assert often.log_likelihood == approx(210 * once.log_likelihood, rel=1e-10)


def test_units_and_row_order_do_not_matter():
    plain = estimate(wide(SURVEY, nests={"n": {"members": ["b", "c"]}}))
    scaled = estimate(
        wide(
            SURVEY.sample(frac=1, random_state=1),
            {"cost": {"value": "10000 * cost"}},
            nests={"n": {"members": ["b", "c"]}},
        )
    )
    assert scaled.log_likelihood == approx(plain.log_likelihood, abs=1e-8)
    assert [1e4 * x for x in vars(scaled.coefficients["cost"]).values()] == approx(
        list(vars(plain.coefficients["cost"]).values()), rel=1e-4
    )


def test_a_fixed_coefficient_stays_put():
    free = estimate(wide(SURVEY))
    held = estimate(
        wide(
            SURVEY,
            {
                "cost": {
                    "value": "cost",
                    "coefficient": free.coefficients["cost"].value,
                    "fixed": True,
                }
            },
        )
    )
    assert (held.log_likelihood, held.coefficients["cost"].std_error) == (
        approx(free.log_likelihood),
        None,
    )


def changed(row, **cells):
    frame = SURVEY.astype(float)
    for column, value in cells.items():
        frame.loc[row, column] = value
    return frame


BAD_ROWS = [
    (changed(3, choice=2, b_av=0), {}, "B is chosen where it is not available: t.csv, row 5"),
    (changed(3, choice=9), {}, "not one of the codes 1, 2, 3 and 4, in t.csv, row 5"),
    (changed(3, a_time=np.nan), {}, "'a_time', which has no value in t.csv, row 5"),
    (changed(3, weight=-1), {"trips": "weight"}, "negative in t.csv, row 5"),
]


@pytest.mark.parametrize(("frame", "keys", "message"), BAD_ROWS)
def test_bad_rows_are_named_and_dropped_only_when_asked(frame, keys, message):
    with pytest.raises(InputError, match=message):
        estimate(wide(frame, **keys))
    fit = estimate(wide(frame, **keys), drop_bad_rows=True)
    assert fit.log_likelihood == approx(estimate(wide(SURVEY.drop(3), **keys)).log_likelihood)
    assert evaluate(fit.study).total_trips > 0


@pytest.mark.parametrize(
    ("marks", "message"),
    [("0,0", "marks no mode in t.csv, id 7"), ("1,1", "marks more than one mode in t.csv, id 7")],
)
def test_none_or_two_chosen_in_a_long_table(marks, message):
    table = "id,mode,chosen\n1,car,1\n1,bus,0\n7,car,{}\n7,bus,{}\n".format(*marks.split(","))
    with pytest.raises(InputError, match=message):
        estimate(study(table, markets={"id": "id", "mode": "mode", "chosen": "chosen"}))


@pytest.mark.parametrize(
    ("frame", "terms", "keys", "message"),
    [
        (
            SURVEY,
            {"both": {"value": "time + 2 * cost"}},
            {},
            "'Time', 'Cost' and 'Both' are collinear",
        ),
        (SURVEY, {"one": {"value": 1, "modes": ["b"]}}, {}, "'One' and 'B constant' are collinear"),
        (
            SURVEY,
            {"income": {"value": "income"}},
            {},
            "'Income': the value is the same for all the modes",
        ),
        (SURVEY[SURVEY.choice != 3], {}, {}, "Nobody chose C"),
        (
            SURVEY,
            {"tell": {"value": "choice == 2", "modes": ["b"]}},
            {},
            "Tell.*perfect separation",
        ),
        (
            SURVEY,
            {"rich": {"value": "choice == 2 and income > 8", "modes": ["b"]}},
            {},
            "^'Rich': perfect separation",
        ),
        (SURVEY, {}, {"nests": {"n": {"members": ["b"]}}}, "nest.n: no traveller has two"),
        (SURVEY, {}, {"nests": {"n": {"members": list("abcd")}}}, "nest.n holds every mode"),
        (SURVEY, {}, {"markets": {}}, "markets.chosen"),
        (
            SURVEY,
            {},
            {"segments": {"x": {"share": 0.5, "modes": ["a"]}, "y": {"share": 0.5}}},
            "not known who chose what",
        ),
    ],
)
def test_what_the_data_cannot_tell_is_named(frame, terms, keys, message):
    with pytest.raises(InputError, match=message):
        estimate(wide(frame, terms, **keys))


def test_the_likelihood_ratio_test_knows_when_it_applies():
    plain, nested = (
        estimate(case("sydney_melbourne")),
        estimate(case("sydney_melbourne_ground_nest")),
    )
    result = assess.contest(nested, plain)
    assert (result.gain, result.freedom, result.p) == approx((4.18443, 1, 0.003817), rel=1e-3)
    assert assess.contest(estimate(open_published("sydney_melbourne")), plain).p is None
    assert assess.contest(estimate(wide(SURVEY)), plain) is None


def test_the_value_of_times_interval_is_the_delta_methods():
    simple = open_published("bay_area_simple")
    time, cost = (simple.definition.terms[key].coefficient for key in ("time", "cost"))
    slopes = 0.6 * np.array([1 / cost, -time / cost**2])
    margin = 1.959964 * np.sqrt(
        slopes @ np.array(simple.definition.covariance.matrix)[:2, :2] @ slopes
    )
    assert assess.value_of_time_interval(simple) == approx(
        0.6 * time / cost + np.array([0, -margin, margin]), rel=1e-5
    )


def test_constants_alone_and_held_out_rows():
    fit = estimate(case("sydney_melbourne"))
    counts = np.array([59, 58, 63, 30])
    assert assess.observed_by_segment(fit.study)[0] / 1000 == approx(counts)
    assert assess.constants_log_likelihood(fit) == approx(counts @ np.log(counts / 210))
    whole = estimate(open_published("bay_area_simple"))
    seen, unseen = assess.held_out_fit(whole)
    assert seen != approx(unseen)
    assert whole.rho_squared - 0.002 < 0.8 * seen + 0.2 * unseen < whole.rho_squared


def test_the_command_writes_a_study_that_runs_from_another_folder(cli, tmp_path):
    status, out, _ = cli(
        "estimate", "sydney_melbourne", "--out", tmp_path / "fitted.toml", "--json"
    )
    assert (status, out["observations"]) == (0, 210)
    assert evaluate(load_study(tmp_path / "fitted.toml")).trips == approx(
        {"car": 59, "air": 58, "train": 63, "bus": 30}, abs=1e-3
    )
    assert "Value of time" in cli("estimate", tmp_path / "fitted.toml")[1]
    assert cli("estimate", "two_wheeler_and_bus")[0] == 2


def test_dropping_a_bad_row_keeps_that_persons_other_choices():
    panel = changed(3, choice=9).assign(person=np.arange(400) // 8)
    layout = {"chosen": "choice", "id": "person"}
    assert estimate(wide(panel, markets=layout), drop_bad_rows=True).observations == 399


def test_an_estimated_study_no_longer_says_that_its_weights_are_borrowed():
    city = open_published("san_francisco")
    assert "borrowed" in city.definition.caveat
    assert estimate(city).study.definition.caveat.endswith("without taxis).")
