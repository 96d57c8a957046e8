from functools import reduce

import pytest
from pytest import approx

from core import Scenario, evaluate

from . import reference
from .random_studies import random_case


@pytest.mark.parametrize("seed", range(120))
def test_the_engine_agrees_with_a_plain_second_implementation(seed):
    model, raw, scenario, markets = random_case(seed)
    for asked in ({}, scenario):
        outcome = evaluate(model, Scenario.model_validate(asked))
        found = outcome.to_dict()
        found["segments"] = {key: part.to_dict() for key, part in outcome.segments.items()}
        wanted = reference.run(raw, asked, markets)
        found = {name: reduce(dict.get, name.split("."), found) for name in wanted}
        assert found == approx(wanted, rel=1e-6, abs=1e-4)
