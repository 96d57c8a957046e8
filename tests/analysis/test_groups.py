"""Who gains: groups add up to the whole, and say only what the study can know."""

import pytest

from core.analysis.groupings import grouping, offered
from core.analysis.groups import gains_by
from core.logit.evaluate import evaluate
from core.study.schema import Scenario
from tests.logit.random_studies import random_case


@pytest.mark.parametrize(("seed", "future"), [(n, n >= 24) for n in range(48)])
def test_groups_add_up_to_the_whole(seed, future):
    model, _, raw, _ = random_case(seed, future)
    scenario = Scenario.model_validate(raw)
    for own in model.in_each_year:
        whole = evaluate(own, scenario)
        expected = [whole.total_trips, whole.user_benefit, whole.benefit, whole.benefit_minutes]
        for by in offered(own):
            gains = gains_by(own, scenario, grouping(own, by))
            sums = [figure.sum() for figure in gains[:4]]
            assert sums == pytest.approx([float("nan") if x is None else x for x in expected], abs=1e-6, nan_ok=True)
        gains = gains_by(own, scenario, grouping(own, "segment"))
        assert gains.user_benefit == pytest.approx(whole.tally.benefit, abs=1e-6, nan_ok=True)
