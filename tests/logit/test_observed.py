"""Under a shrunk pivot today is the files', and only the response is smoothed."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.analysis.places import places, trips_by_market
from core.analysis.uncertainty import intervals
from core.formats.exports import trips_bytes
from core.logit import shares
from core.logit.baseline import _evidence, keeps_shares, shrinking
from core.logit.observed import Observed
from core.logit.traffic import equilibrium
from tests.studies import TERMS, study

MODES = ["car", "bus", "walk"]
MONEY = TERMS["cost"]["coefficient"]
NESTED = {"nests": {"slow": {"members": ["bus", "walk"], "coefficient": 0.5}}}
CAPTIVES = {"segments": {"held": {"share": 0.1, "modes": ["bus"]}, "rest": {"share": 0.9}}}
CARLESS = {"segments": {"held": {"share": 0.2, "modes": MODES[1:]}, "rest": {"share": 0.8}}}
TRAM = {"tram": {"like": "bus", "attributes": {"time": 8}, "nest_coefficient": 0.4, "reach": 0.6}}


def sample(number=1, zones=6):
    """One to four surveyed trips in each pair, each standing for 20."""
    random = np.random.default_rng(number)
    ids = range(1, zones + 1)
    frame = pd.DataFrame([(i, j) for i in ids for j in ids], columns=["origin", "destination"])
    frame["km"] = random.uniform(1, 4, len(frame)).round(2)
    frame["minutes"] = 10 + 3 * frame.km
    frame[MODES] = 20 * random.multinomial(random.integers(1, 5, len(frame)), [0.4, 0.35, 0.25])
    return frame


def region(frame, pivot="shrunk", **keys):
    modes = {
        "car": {"kind": "private", "attributes": {"time": "minutes", "cost": "km"}},
        "bus": {"operator": "Buses", "attributes": {"time": "20 + km", "cost": "1 + km / 2"}},
        "walk": {"attributes": {"time": "12 * km"}},
    }
    return study(
        files={"od.csv": frame.to_csv(index=False).encode()},
        region={"matrices": ["od.csv"]},
        modes={key: mode | {"observed": key} for key, mode in modes.items()},
        pivot=pivot,
        **keys,
    )


def by_pair(model, scenario):
    """(pairs, modes), without the unserved."""
    trips = trips_by_market(model, equilibrium(model, scenario), slice(None))[:-1]
    return trips.reshape(len(trips), -1).T


def dearer(**amounts):
    return Scenario(changes=[Change(mode=m, attribute="cost", add=x) for m, x in amounts.items()])


def shrunk_trips(model):
    return shrinking(model).applied(_evidence(model, slice(None))).reshape(len(MODES), -1).T


def by_the_rule(observed, shrunk, steps):
    """One pair's trips, when its modes' utilities move by `steps`."""
    weights = [trips * math.exp(step) for trips, step in zip(shrunk, steps, strict=True)]
    after = [sum(shrunk) * weight / sum(weights) for weight in weights]
    result, freed, gains = list(observed), 0.0, {}
    for mode, (old, new) in enumerate(zip(shrunk, after, strict=True)):
        if new < old:
            result[mode] = observed[mode] * new / old
            freed += observed[mode] - result[mode]
        else:
            gains[mode] = new - old
    for mode, gain in gains.items():
        result[mode] += freed * gain / sum(gains.values())
    return result


def test_the_worked_example_in_the_docs():
    pair = Observed(np.array([[20.0], [0], [0]]), np.array([[12.0], [4], [4]]))
    assert pair.moved(np.array([[9.0], [6], [5]])).ravel() == approx([15, 10 / 3, 5 / 3])


@pytest.mark.parametrize("costs", [(5, 0, 0), (0, -1, 0), (2, -1, 0), (3, 1, 0)])
def test_each_pair_follows_the_rule(costs):
    model = region(frame := sample())
    steps = [MONEY * cost for cost in costs]
    pairs = zip(frame[MODES].to_numpy(float), shrunk_trips(model), strict=True)
    expected = np.array([by_the_rule(observed, shrunk, steps) for observed, shrunk in pairs])
    assert by_pair(model, dearer(car=costs[0], bus=costs[1])) == approx(expected, abs=1e-6)


def test_todays_revenue_map_and_export_are_the_files():
    model = region(frame := sample())
    assert evaluate(model).revenue == approx(frame.bus @ (1 + frame.km / 2))
    shown = places(model, dearer(car=5), "bus")
    assert shown.by_origin[0] == approx(frame.groupby("origin").bus.sum())
    assert shown.by_destination[0] == approx(frame.groupby("destination").bus.sum())
    exported = pd.read_csv(io.BytesIO(trips_bytes(model, Scenario(), ".csv")))
    assert exported.iloc[:, -3:].to_numpy() == approx(frame[MODES].to_numpy(), abs=0)


@seed(1)
@settings(max_examples=40)
@given(
    st.integers(0, 10_000),
    st.sampled_from([{}, NESTED, CAPTIVES, NESTED | CAPTIVES, {"congestion": {"delay": 0.5}}]),
    st.sampled_from([{}, TRAM]),
    st.floats(-1, 300),
    st.floats(-1, 5),
    st.booleans(),
)
def test_today_is_the_files_and_no_trip_is_lost_or_negative(number, keys, new, car, bus, closed):
    model = region(frame := sample(number), **keys)
    observed = frame[MODES].to_numpy()
    assert by_pair(model, Scenario()) == approx(observed, abs=1e-9)
    changes = [*dearer(car=car, bus=bus).changes, *[Change(mode="walk", closed=True)] * closed]
    scenario = Scenario(changes=changes, new_modes=new)
    after = by_pair(model, scenario)
    assert after.min() >= 0
    assert after.sum(axis=1) == approx(observed.sum(axis=1))
    assert not (closed and after[:, 2].any())
    assert np.isfinite(evaluate(model, scenario).tally.benefit).all()


@pytest.mark.parametrize("keys", [{}, NESTED, CAPTIVES])
def test_a_small_fare_rise_costs_the_observed_riders_what_they_pay(keys):
    model = region(frame := sample(), **keys)
    rise = Scenario(changes=[Change(mode="bus", attribute="cost", add=1e-4, origins=["1"])])
    riders = frame.bus[frame.origin == 1].sum()
    assert evaluate(model, rise).tally.benefit.sum() == approx(-1e-4 * riders, rel=1e-3)


@pytest.mark.parametrize("keys", [{}, NESTED | CAPTIVES])
def test_an_intervals_draws_follow_the_same_rule(keys):
    (found,) = intervals(region(sample(), **keys), [dearer(car=2)], spread=1e-6, draws=8)
    assert found.low == approx(found.central, rel=1e-3, abs=1e-3, nan_ok=True)


def test_a_closure_costs_only_those_who_were_seen_on_the_mode():
    model = region(frame := sample())
    share = shrunk_trips(model)[:, 0] / frame[MODES].sum(axis=1)
    loss = frame.car @ (np.log(1 - share) / share) / -MONEY
    closure = Scenario(changes=[Change(mode="car", closed=True)])
    assert evaluate(model, closure).tally.benefit.sum() == approx(loss)


@pytest.mark.parametrize("keys", [{}, NESTED, NESTED | CAPTIVES])
def test_the_incremental_pass_agrees_with_the_full_one(keys, monkeypatch):
    scenario = dearer(car=2, bus=-0.5)
    full = evaluate(region(sample(), **keys), scenario)
    monkeypatch.setattr("core.zones.region.MANY", 0)
    large = region(sample(), **keys)
    assert keeps_shares(large)
    monkeypatch.delattr(shares, "full_pass")
    quick = evaluate(large, scenario)
    assert quick.trips == approx(full.trips, rel=1e-4)
    assert quick.tally.benefit == approx(full.tally.benefit, rel=1e-4)


@pytest.mark.parametrize("pivot", [True, "shrunk"])
def test_trips_with_no_path_go_only_to_segments_that_may_use_the_mode(pivot):
    frame = sample()
    frame[MODES[1:]] += 20
    frame.loc[1, ["car", "minutes"]] = 30, np.nan
    trips = evaluate(region(frame, pivot, **CARLESS)).tally.trips
    assert trips[0, 0] == 0
    assert trips.sum(axis=0) == approx(frame[MODES].sum())
    assert trips[0].sum() == approx(0.2 * trips.sum())


def test_more_trips_with_no_path_than_may_use_the_mode_are_refused():
    frame = sample()
    frame[MODES[1:]] += 20
    frame.loc[1, ["car", "minutes"]] = 9000, np.nan
    with pytest.raises(InputError, match="more than can use it"):
        evaluate(region(frame, True, **CARLESS))
