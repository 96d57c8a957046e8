"""A policy that offers a lever needs no other code to get a slider, a goal, a curve and a package."""

from dataclasses import replace

import pytest
from pytest import approx

from core import Change, Scenario, evaluate
from core.analysis.goals import Goal, ways_to
from core.analysis.levers import levers
from core.analysis.packages import best_package, lever_from
from core.analysis.response import response
from core.editing.revise import revise
from core.report.goals import package_words, way_words
from core.storage.library import open_published
from core.study import policies
from core.study.lever import PolicyControl
from ui.parts.sliders import _sliders
from ui.scenarios import limited


class Rebate(policies.Policy):
    key = "rebate"

    def apply(self, level, definition):
        fare = level.attributes["cost"] * (1 - self.change.rebate)
        return level._replace(attributes={**level.attributes, "cost": fare})

    def describe(self, definition, mode):
        return f"rebate of {self.change.rebate:.0%}"

    def touches(self, definition):
        return frozenset({"cost"})

    @classmethod
    def lever(cls, mode):
        control = PolicyControl(
            mode=mode.key, name=cls.key, priced=True, package_range=(0, 80), per_unit=0.01
        )
        lever = mode.lever("Rebate", control, 0, 80, 1, "%", most=100)
        return replace(lever, caption="of the fare") if mode.kind == "public" else None


class ChangeWithRebate(Change):
    rebate: float | None = None


class ScenarioWithRebate(Scenario):
    changes: tuple[ChangeWithRebate, ...] = ()


TODAY = ScenarioWithRebate()


@pytest.fixture
def city(monkeypatch):
    monkeypatch.setattr(policies, "POLICIES", (*policies.POLICIES, Rebate))
    monkeypatch.setattr("core.study.lever.Change", ChangeWithRebate)
    published = open_published("city_corridor")
    return revise(published, published.definition.plain())  # with no levers remembered


@pytest.fixture
def rebate(city):
    (found,) = (lever for lever in levers(city) if lever.label == "Rebate")
    return found


def test_it_gets_a_slider_on_the_modes_that_it_chooses(city, rebate):
    half = rebate.moved(TODAY, 50)
    (drawn,) = _sliders([rebate], {rebate.key: rebate.position(half)})
    assert drawn.items() >= {"title": "Bus rebate", "value": 50, "high": 80, "more": False}.items()
    assert drawn["too_high"] == "The most is 100%."
    half_fare = Scenario(changes=[Change(mode="bus", attribute="cost", multiply=0.5)])
    assert evaluate(city, half).trips == approx(evaluate(city, half_fare).trips)
    assert rebate.moved(half, 0).empty


def test_it_gets_a_limited_change(city, rebate, monkeypatch):
    monkeypatch.setattr(limited.widgets, "pick", lambda *_, **__: rebate.key)
    monkeypatch.setattr(limited, "_size", lambda lever, key, start, **_: lambda: start)
    assert limited._effect(city, TODAY, "limit").keys() == {"mode": "bus", "rebate": 0.4}


def test_it_gets_a_priced_way_to_a_goal_and_a_response_curve(city, rebate):
    half = evaluate(city, rebate.moved(TODAY, 50))
    (way,) = ways_to(city, TODAY, goal := Goal(("bus",), half.shares["bus"]), [rebate])
    assert (way_words(city, goal, way), way.cost) == ("Bus rebate at 50%", approx(half.public_cost))
    curve = response(city, TODAY, rebate, 9)
    assert (curve.positions[5], curve.outcomes[5].trips) == (50, approx(half.trips))


def test_it_can_be_set_by_the_best_package(city):
    by_rebate, by_fare = (
        best_package(city, TODAY, [lever_from(city, *bounds)], 1e9)
        for bounds in (("rebate:bus", "0:0.3"), ("fare:bus", "0.7:1"))
    )
    assert by_rebate.outcome.net_benefit == approx(by_fare.outcome.net_benefit)
    assert package_words(by_rebate) == "Bus rebate 30%."
