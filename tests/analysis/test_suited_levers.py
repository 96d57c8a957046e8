"""A mode is offered only the levers that suit it."""

import pytest

from core import Change, Scenario
from core.analysis.levers import levers
from core.report.describe import change_words
from core.storage.library import open_published
from ui.scenarios import limited

from ..studies import ATTRIBUTES, TERMS, study


def town(label, kind, times, **keys):
    """A study of a car and one other mode, whose key says nothing of it."""
    mode = {"label": label, "kind": kind, "attributes": times, "co2e": 50}
    if kind == "public":
        mode |= {"operator": label, "in_traffic": 1}
    return study(
        "km\n1\n3\n",
        attributes=ATTRIBUTES | {"wait": {"kind": "waiting_time"}},
        terms=TERMS | {"wait": {"value": "wait", "coefficient": -0.06}},
        modes={"car": {"kind": "private", "attributes": {"time": 9}}, "x": mode},
        congestion={"delay": 0.5},
        **keys,
    )


RIDE, PAID = {"time": 20}, {"time": 20, "cost": 2}
SERVED = PAID | {"wait": 5}


@pytest.mark.parametrize(
    ("label", "kind", "times", "main", "below"),
    [
        ("Walk", "active", RIDE, "", "time"),
        ("Zu Fuß", None, RIDE, "", "time"),
        ("Cycle", "active", RIDE, "+protected", "time"),
        ("Vélo", None, RIDE, "+protected", "time"),
        ("Shared bike", "active", PAID, "+protected", "time cost"),
        ("Bike", "private", PAID, "+charge cost time", "+parking"),
        ("Taxi", "private", SERVED, "+charge cost time", "wait"),
        ("Autobús", "public", SERVED, "cost +frequency time", "+in_traffic +electric wait"),
        ("Train", "public", SERVED, "cost +frequency time", "wait"),
        ("Train", "public", SERVED | {"cost": "km"}, "cost +frequency time", "+fare_cap wait"),
    ],
)
def test_each_sort_of_mode_has_its_own_levers(label, kind, times, main, below):
    own = [x for x in levers(town(label, kind, times)) if x.moves.mode == "x"]
    assert [x.key[2:] for x in own if x.main] == main.split()
    assert [x.key[2:] for x in own if not x.main] == below.split()


def test_nobody_rides_on_foot():
    corridor = open_published("city_corridor").definition
    definition = corridor.but(modes={"walk": corridor.modes["cycle"]})
    change = Change(mode="walk", attribute="ride", add=-2)
    assert change_words(definition, Scenario(), change) == "Walk time −2 min"


def test_the_top_of_a_fare_cap_is_no_cap():
    offered = levers(town("Bus", "public", {"cost": "km"}))
    (cap,) = (x for x in offered if x.moves.name == "fare_cap")
    capped = cap.moved(Scenario(), 2)
    assert (capped.changes, cap.position(capped)) == ((Change(mode="x", fare_cap=2),), 2)
    assert cap.base == cap.high == 4
    assert cap.moved(capped, 4).empty


def test_a_stored_change_that_has_no_slider_is_listed(monkeypatch):
    listed = []
    monkeypatch.setattr(limited.st, "button", lambda label, key, *_, **__: listed.append(key))
    changes = [{"attribute": "cost", "add": 1}, {"protected": 1}, {"charge": -1}]
    scenario = Scenario(changes=[Change(mode="x", **own) for own in changes])
    limited.limited_changes(town("Cycle", "active", RIDE), scenario)
    assert listed == ["limited 0", "limited 2"]


@pytest.mark.parametrize(
    ("picked", "policy"), [("tram", "closed"), ("tram/+frequency", "frequency")]
)
def test_a_committed_mode_can_be_changed_for_a_group_in_its_year(picked, policy, monkeypatch):
    later = town(
        "Bus",
        "public",
        SERVED,
        year=2025,
        horizons={2035: {"committed": "tram"}},
        scenarios={"tram": {"new_modes": {"tram": {"like": "x"}}}},
    ).in_year(2035)

    def pick(widget, label, key, titles, first):
        assert picked in titles and "x/+electric" not in titles
        return picked

    monkeypatch.setattr(limited.widgets, "pick", pick)
    monkeypatch.setattr(limited, "_size", lambda *_, **__: lambda: 50)
    keys = limited._effect(later, Scenario(), "limit").keys()
    assert keys == {"mode": "tram", policy: 1.5 if policy == "frequency" else True}
