from functools import reduce

import pytest
from pytest import approx

from core import Scenario, evaluate
from core.analysis.appraisal import life_of

from .random_studies import random_case
from .reference_totals import one_year, over_its_life


def check_year(model, raw, scenario, markets, year=None, rough=0.0):
    """Compares the do-minimum and the scheme, and returns the second engine's figures for it.

    `rough` is the error allowed for each trip, beyond that of full precision.
    """
    both = one_year(raw, scenario, markets, year)
    for asked, wanted in zip(({}, scenario), both, strict=True):
        outcome = evaluate(model, Scenario.model_validate(asked), year=year)
        found = outcome.to_dict()
        found["segments"] = {key: part.to_dict() for key, part in outcome.segments.items()}
        found["riders_a_vehicle"] = {k: s.riders_a_vehicle for k, s in outcome.supply.items()}
        for name, figure in wanted.items():
            if name.startswith(("segments..", "_", "yearly._")):
                continue
            # A year's figure is hundreds of periods', and so is a pivot's rounding in it.
            slack = (1e-4 + rough * outcome.total_trips) * (1000 if "yearly" in name else 1)
            if name.startswith(("public_share", "road_time", "riders_a")):
                slack = 1e-5 + rough
            close = None if figure is None else approx(figure, rel=1e-6, abs=slack)
            assert reduce(dict.get, name.split("."), found) == close, (year, name)
    return both[1]


def check_life(model, raw, scenario, markets, rough=0.0):
    if any("spread" in term for term in raw["terms"].values()):
        rough = 2e-3  # seven people stand for all
    years = [raw["year"], *raw["horizons"]]
    runs = {year: check_year(model, raw, scenario, markets, year, rough) for year in years}
    found = life_of(model, Scenario.model_validate(scenario)).to_dict()
    for name, figure in over_its_life(raw, scenario, runs).items():
        slack = 1e-4 if "ratio" in name else 1
        assert found[name] == (figure and approx(figure, rel=1e-6 + 50 * rough, abs=slack)), name


@pytest.mark.parametrize("seed", range(160))
def test_the_engine_agrees_with_a_plain_second_implementation(seed):
    check_year(*random_case(seed))


@pytest.mark.parametrize("seed", [*range(12), 44, 24])  # the last two are mixed logits
def test_they_agree_in_horizon_years_and_over_a_schemes_life(seed):
    check_life(*random_case(seed, future=True))


@pytest.mark.parametrize("seed", [seed for seed in range(16, 24) if seed % 4 > 1])
def test_they_agree_on_a_region_that_is_worked_as_a_large_one(seed, monkeypatch):
    """In float32, in several blocks, and by the incremental pass where the scenario allows."""
    monkeypatch.setattr("core.zones.region.MANY", 0)
    monkeypatch.setattr("core.zones.region.Region.block", 3)
    model, *case = random_case(seed, future=True)
    assert len(model.markets.blocks()) > 1
    check_life(model, *case, rough=2e-5)
