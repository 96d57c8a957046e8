"""The bundled studies' results from before the engine had policies. Never regenerate them."""

import json
from pathlib import Path

import pytest
from pytest import approx

from core import Scenario, evaluate
from core.storage.library import open_published

RESULTS = json.loads(Path(__file__).with_name("bundled_results.json").read_text())


@pytest.mark.parametrize("name", RESULTS)
def test_a_bundled_result_stays_as_it_was(name):
    key, scenario = name.split("/")
    study = open_published(key)
    outcome = evaluate(study, study.scenario(scenario) if scenario else Scenario())
    for figure, value in RESULTS[name].items():
        assert getattr(outcome, figure) == (None if value is None else approx(value, rel=1e-7)), (
            figure
        )


def test_the_bay_areas_charge_collects_two_dollars_from_each_lone_driver():
    study = open_published("bay_area")
    outcome = evaluate(study, study.scenario("driving_charge"))
    assert round(outcome.charges) == round(2 * outcome.trips["drive_alone"]) == 6_908
