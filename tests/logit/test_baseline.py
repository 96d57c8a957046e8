"""A scenario travels one way through the engine, and is compared with a baseline."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from pytest import approx

from core import Change, Scenario, evaluate, logit
from core.logit.evaluate import compared

from ..studies import MODES, study

STAGES = ["choice_set", "service", "utility", "full_pass", "shares", "tally", "bill", "evaluate"]


def test_each_stage_imports_only_those_before_it():
    imports = {
        path.stem: {
            node.module
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom) and node.level == 1
        }
        for path in Path(logit.__file__).parent.glob("*.py")
    }
    assert [name for name in TopologicalSorter(imports).static_order() if name in STAGES] == STAGES


@pytest.mark.parametrize(
    "keys", [{}, {"new_trips": 0.2, "congestion": {"delay": 0.5}}, {"pivot": True}]
)
def test_other_data_against_a_baseline_equal_the_same_change_as_a_policy(keys):
    modes = {
        "car": MODES["car"] | {"kind": "private", "observed": 70},
        "bus": MODES["bus"] | {"attributes": {"time": "minutes", "cost": 2}, "observed": 30},
    }
    today, faster = (
        study(f"minutes,n\n{35 * k},1\n{50 * k},2\n", modes=modes, **keys) for k in (1, 0.8)
    )
    wanted = evaluate(today, Scenario(changes=[Change(mode="bus", attribute="time", multiply=0.8)]))
    found = compared(faster, Scenario(), baseline=today)
    assert wanted.user_benefit > 0
    assert found.trips == approx(wanted.trips)
    for name in ("user_benefit", "new_trips", "road_time_change"):
        assert getattr(found, name) == approx(getattr(wanted, name)), name
