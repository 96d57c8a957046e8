from functools import reduce

import pytest
from pytest import approx

from core import Scenario, evaluate

from . import reference
from .random_studies import random_case


@pytest.mark.parametrize("seed", range(160))
def test_the_engine_agrees_with_a_plain_second_implementation(seed):
    model, raw, scenario, markets = random_case(seed)
    for asked in ({}, scenario):
        outcome = evaluate(model, Scenario.model_validate(asked))
        found = outcome.to_dict()
        found["segments"] = {key: part.to_dict() for key, part in outcome.segments.items()}
        found["riders_a_vehicle"] = {k: s.riders_a_vehicle for k, s in outcome.supply.items()}
        wanted = reference.run(raw, asked, markets)
        found = {name: reduce(dict.get, name.split("."), found) for name in wanted}
        for name, figure in wanted.items():
            # A year's figure is hundreds of periods', and so is a pivot's rounding in it.
            slack = 0.1 if name.startswith("yearly") else 1e-4
            close = None if figure is None else approx(figure, rel=1e-6, abs=slack)
            assert found[name] == close, name
