"""A large region takes short cuts. Each must give what the plain pass over the whole square does."""

import io

import h5py
import numpy as np
import pytest
import tomli_w
from pytest import approx

from core import Change, Scenario, evaluate
from core.analysis.places import places
from core.formats.exports import trips_bytes
from core.logit import baseline, increment, shares
from core.storage.study_file import open_upload
from core.zones import pairs, region

SIDE = 330
SCENARIOS = {
    "a fare": [Change(mode="bus", attribute="cost", multiply=0.5)],
    "two nests": [Change(mode="rail", frequency=2), Change(mode="car", charge=3, origins=(1, 2))],
    "a flat change": [Change(mode="bus", attribute="wait", add=2)],
    "a huge change": [Change(mode="car", charge=500)],
    "a closure": [Change(mode="rail", closed=True)],
}


def city(rows=1.0, travelled=1.0, **keys):
    """`rows` is the share of pairs that the file lists, and `travelled` of those that have trips."""
    random = np.random.default_rng(3)
    cells = np.flatnonzero(random.random(SIDE**2) < rows)
    values = random.uniform(1, 40, (6, len(cells))).round(1)
    values[:3] *= random.random(len(cells)) < travelled
    values[4, random.random(len(cells)) < 0.2] = 9999
    text = io.StringIO()
    heading = "origin,destination,by_car,by_bus,by_rail,car,bus,rail"
    table = np.column_stack([cells // SIDE + 1, cells % SIDE + 1, values.T])
    np.savetxt(text, table, "%g", ",", header=heading, comments="")
    kinds = {"ride": "in_vehicle_time", "wait": "waiting_time", "cost": "cost"}
    public = {"operator": "Transit", "operating_cost": 9000, "in_traffic": 0.5}
    raw = {
        "format": 1,
        "trips": "by_car + by_bus + by_rail",
        "region": {"matrices": ["od.csv"]},
        "attributes": {key: {"kind": kind} for key, kind in kinds.items()},
        "terms": {
            "ride": {"value": "log(ride + 5)", "coefficient": -0.9},
            "wait": {"value": "wait", "coefficient": -0.06},
            "cost": {"value": "cost", "coefficient": -0.3},
        },
        "modes": {
            "car": {"kind": "private", "observed": "by_car", "attributes": {"ride": "car"}},
            **{
                m: public
                | {"observed": f"by_{m}", "attributes": {"ride": m, "wait": 6, "cost": f"{m} / 9"}}
                for m in ("bus", "rail")
            },
        },
        "nests": {"transit": {"members": ["bus", "rail"], "coefficient": 0.5}},
    } | keys
    files = {"study.toml": tomli_w.dumps(raw).encode(), "od.csv": text.getvalue().encode()}
    return lambda: open_upload(files)


def figures(study, changes):
    found = evaluate(study, Scenario(changes=tuple(changes)))
    return [*found.trips.values(), found.revenue, found.user_benefit, found.operating_cost]


@pytest.mark.parametrize(
    "keys", [{}, {"pivot": True}, {"congestion": {"delay": 0.5}, "new_trips": 0.2}]
)
def test_updating_todays_shares_equals_the_plain_pass(keys, monkeypatch):
    opened, done = city(**keys), []

    def spied(*arguments):
        done.append(increment.updated(*arguments))
        return done[-1]

    monkeypatch.setattr(shares, "updated", spied)
    study = opened()
    quick = {name: figures(study, changes) for name, changes in SCENARIOS.items()}
    assert None in done and sum(found is not None for found in done) >= 4
    monkeypatch.setattr(baseline, "_KEPT_BYTES", 0)
    study = opened()
    for name, changes in SCENARIOS.items():
        assert quick[name] == approx(figures(study, changes), rel=1e-5, abs=0.5), name


@pytest.mark.parametrize(("rows", "travelled"), [(0.05, 1), (1, 0.05)])
def test_working_only_where_people_travel_changes_nothing(rows, travelled, monkeypatch):
    def results(study):
        scenario = Scenario(changes=tuple(SCENARIOS["two nests"]))
        by_zone = places(study, scenario, "rail")
        with h5py.File(io.BytesIO(trips_bytes(study, scenario, ".omx"))) as omx:
            matrix = omx["data/rail"][:]
        numbers = (figures(study, scenario.changes), by_zone.by_origin, by_zone.by_destination)
        return np.concatenate([np.ravel(part) for part in (*numbers, matrix)])

    opened = city(rows, travelled, pivot=True)
    thin = opened()
    assert thin.markets.size < 0.06 * SIDE**2
    for module in (pairs, region):
        monkeypatch.setattr(module, "MANY", 10**9)
    whole = opened()
    assert whole.markets.size == SIDE**2
    np.testing.assert_allclose(results(thin), results(whole), rtol=1e-5, atol=1e-4)
    for one, other in zip(evaluate(thin).remarks, evaluate(whole).remarks, strict=True):
        assert (one.code, one.values) == (
            other.code,
            {k: v if isinstance(v, str) else approx(v, rel=1e-5) for k, v in other.values.items()},
        )
