"""A segment's values as formulas of the markets' columns."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.editing.grids import GRIDS
from core.errors import InputError
from core.fitting.estimate import estimate
from core.logit.evaluate import evaluate
from tests.studies import study

random = np.random.default_rng(5)
PEOPLE = pd.DataFrame(
    {"income": random.uniform(10, 90, 200).round(), "took": random.choice(["car", "bus"], 200)}
)


def by_segment(people=PEOPLE, means="0.6 * income", **keys):
    segments = {
        "low": {"share": "income < 40", "values": {"means": means}},
        "high": {"share": "income >= 40", "values": {"means": "income"}},
    }
    terms = {"cost": {"value": "cost / means", "coefficient": -9}}
    return study(people, terms=terms, segments=segments, **keys)


def test_they_forecast_and_estimate_as_the_same_formula_in_the_term_does():
    markets = {"chosen": "took"}
    term = {"value": "cost / (income * (1 - 0.4 * (income < 40)))", "coefficient": -9}
    ours, plain = by_segment(markets=markets), study(PEOPLE, terms={"cost": term}, markets=markets)
    assert evaluate(ours).shares == approx(evaluate(plain).shares)
    fits = (estimate(own).study.definition.coefficients() for own in (ours, plain))
    assert next(fits) == approx(next(fits))


@pytest.mark.parametrize("means", ["wages", "cost", "means", "income / (income > 20)"])
def test_one_that_cannot_be_worked_out_is_refused_at_its_key(means):
    with pytest.raises(InputError) as refusal:
        evaluate(by_segment(means=means))
    assert refusal.value.at == "segments.low.values.means"


def test_the_grid_keeps_a_formula_whole():
    means = 'max(column("a; b"), 5) * (income >= 0)'
    definition = by_segment(PEOPLE.assign(**{"a; b": 9}), means).definition
    grid = GRIDS["Segments"]
    assert grid.apply(definition, grid.rows(definition))["segments"]["low"]["values"] == {
        "means": means
    }
