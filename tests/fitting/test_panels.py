import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core import InputError, estimate, evaluate
from core.fitting import assess
from core.fitting.population import weighted_to
from core.importing.proposal import propose
from core.importing.uploads import Uploads
from core.notes import note
from tests.fitting.panels import MODES, answers, panel

ALONE = {"respondent": None}


def test_clustered_errors_are_the_sandwich_of_each_persons_summed_scores():
    table = answers(time=0.04)
    fit = estimate(panel(table))
    names = ["time", "cost", "constant.bus", "constant.rail"]
    x = np.stack([table[[f"{m}_{k}" for m in MODES]] for k in names[:2]], axis=2)
    x = np.concatenate([x, np.broadcast_to(np.eye(3)[:, 1:], (len(x), 3, 2))], axis=2)
    p = np.exp(x @ [fit.coefficients[name].value for name in names])
    p /= p.sum(axis=1, keepdims=True)
    x = x - np.einsum("nj,njk->nk", p, x)[:, None]
    scores = x[np.arange(len(x)), table["choice"].map(MODES.index)].reshape(400, 6, 4).sum(axis=1)
    bread = np.linalg.inv(np.einsum("nj,njk,njl->kl", p, x, x))
    errors = np.sqrt((bread @ scores.T @ scores @ bread).diagonal())
    assert [fit.coefficients[name].robust_std_error for name in names] == approx(errors)
    assert np.sqrt(np.diag(fit.study.definition.covariance.matrix)) == approx(errors)


@pytest.mark.parametrize("nests", [{}, {"public": {"members": ["bus", "rail"]}}])
def test_asking_everyone_twice_adds_nothing(nests):
    table = answers(tasks=1)
    once = estimate(panel(table, markets=ALONE, nests=nests))
    twice = estimate(panel(pd.concat([table, table]), nests=nests))
    for name, found in once.coefficients.items():
        assert twice.coefficients[name].robust_std_error == approx(found.robust_std_error, rel=1e-4)


def test_a_respondent_may_be_several_columns():
    table = answers().eval("home = person // 2").eval("member = person % 2")
    both = estimate(panel(table, markets={"respondent": ["home", "member"]}))
    assert both.sample.people == 400


def test_a_panel_that_names_nobody_gets_a_note_and_the_import_names_them():
    table = answers()
    assert (
        note("respondent_unnamed", heading="person")
        in estimate(panel(table, markets=ALONE)).remarks
    )
    assert not estimate(panel(answers(tasks=1), markets=ALONE)).notes
    found = propose(Uploads({"survey.csv": table.to_csv(index=False).encode()}), {}).study
    assert found.definition.markets.respondent == "person"


def test_a_blank_respondent_is_named():
    table = answers()
    table.loc[3, "person"] = None
    with pytest.raises(InputError, match="markets.respondent.*row 5"):
        estimate(panel(table))


def test_a_held_out_fit_never_splits_a_person(monkeypatch):
    fit, seen, best_fit = estimate(panel(answers())), [], assess.best_fit
    monkeypatch.setattr(assess, "best_fit", lambda part: seen.append(part) or best_fit(part))
    assess.held_out_fit(fit)
    assert np.unique(seen[0].person, return_counts=True)[1].tolist() == [6] * 320


def test_a_sample_drawn_by_choice_is_weighted_back_and_expanded():
    everyone = answers(people=9_000, tasks=1)
    shares = everyone["choice"].value_counts(normalize=True).to_dict()
    on_board = everyone[(everyone["choice"] == "bus") | (everyone["person"] % 5 == 0)]
    naive = estimate(panel(on_board, markets=ALONE)).study
    assert naive.definition.modes["bus"].constant > 1
    weighted = weighted_to(naive, shares, 250_000)
    today = evaluate(weighted)
    assert (today.shares, today.total_trips) == (approx(shares), approx(250_000))
    assert weighted.definition.modes["bus"].constant == approx(-0.3, abs=0.12)
    assert weighted.definition.period == "a day"


def test_population_shares_must_be_whole():
    with pytest.raises(InputError, match="give every mode a share"):
        panel(answers(), markets={"population_shares": {"car": 0.5, "bus": 0.5}})
