import pytest
from pytest import approx

from core import Change, InputError, Scenario, evaluate
from core.report.describe import change_words
from core.storage.library import open_published
from core.study import policies
from core.study.policies import POLICIES, Aspect, LevelOfService, Policy, policy_of

from ..studies import study

LEVEL = LevelOfService({"ride": 30.0, "cost": 20.0}, in_traffic=1.0, frequency=2.0, charge=5.0)
# A change to the city corridor's bus: what it does to LEVEL, what it touches, and its words.
CASES = [
    (
        {"attribute": "cost", "multiply": 0.53712},
        {"attributes": {"ride": 30, "cost": approx(10.7424)}},
        "cost",
        "fare −46.3%",
    ),
    (
        {"attribute": "cost", "multiply": 0.0003},
        {"attributes": {"ride": 30, "cost": approx(0.006)}},
        "cost",
        "fare −99.97%",
    ),
    (
        {"attribute": "cost", "set": 0},
        {"attributes": {"ride": 30, "cost": 0}},
        "cost",
        "fare set to ₹0",
    ),
    (
        {"attribute": "ride", "add": -4},
        {"attributes": {"ride": 26, "cost": 20}},
        "ride",
        "riding −4 min",
    ),
    ({"frequency": 1.5}, {"frequency": 3}, Aspect.FREQUENCY, "frequency +50%"),
    ({"charge": 10}, {"charge": 15}, Aspect.CHARGE, "charge of ₹10"),
    ({"charge": -2}, {"charge": 3}, Aspect.CHARGE, "reward of ₹2"),
    ({"in_traffic": 0}, {"in_traffic": 0}, Aspect.LANE, "in its own lane for 100% of its route"),
    ({"parking": 30}, {"charge": 20}, Aspect.CHARGE, "parking charge of ₹30 a stay"),
    ({"fare_cap": 15}, {"fare_cap": 15}, "cost", "fare capped at ₹15 a trip"),
    ({"protected": 0.6}, {"protected": 0.6}, Aspect.COMFORT, "routes protected for 60% of the way"),
    ({"electric": 0.5}, {"electric": 0.5}, Aspect.FLEET, "fleet 50% electric"),
    ({"closed": True}, {"open": 0}, Aspect.AVAILABILITY, "closed"),
]


@pytest.mark.parametrize(("keys", "after", "touched", "said"), CASES)
def test_a_policy_applies_itself_names_what_it_touches_and_describes_itself(
    keys, after, touched, said
):
    city, policy = open_published("city_corridor").definition, policy_of(Change(mode="bus", **keys))
    assert policy.apply(LEVEL, city) == LEVEL._replace(**after)
    assert policy.touches(city) == {touched}
    assert policy.describe(city, city.modes["bus"]) == said


def test_every_key_of_a_change_has_a_policy_and_every_policy_a_case():
    rest = {"mode", "where", "origins", "destinations", "set", "multiply", "add"}
    assert {kind.key for kind in POLICIES} == set(Change.model_fields) - rest
    assert {type(policy_of(Change(mode="bus", **keys))) for keys, *_ in CASES} == set(POLICIES)


@pytest.mark.parametrize(
    "keys", [{"frequency": 1}, {"charge": 0}, {"parking": 0}, {"protected": 0}, {"electric": 0}]
)
def test_a_policy_that_does_nothing_touches_nothing(keys):
    assert not policy_of(Change(mode="bus", **keys)).touches(study().definition)


@pytest.mark.parametrize(
    "keys",
    [
        {"charge": 1},
        {"parking": 1},
        {"fare_cap": 1},
        {"protected": 1},
        {"attribute": "cost", "add": 1},
    ],
)
def test_a_policy_that_the_study_cannot_take_is_refused(keys):
    free = study(attributes={}, terms={}, modes={"bus": {}, "walk": {}})
    with pytest.raises(InputError, match=rf"changes\[1\].{next(iter(keys))}: .* no "):
        evaluate(free, Scenario(changes=[Change(mode="bus", **keys)]))


class WithSpeed(Change):
    speed: float | None = None


class Speed(Policy):
    key = "speed"

    def apply(self, level, definition):
        faster = {k: level.attributes[k] / self.change.speed for k in self.touches(definition)}
        return level._replace(attributes={**level.attributes, **faster})

    def describe(self, definition, mode):
        return f"{self.change.speed:g} times as fast"

    def touches(self, definition):
        return frozenset(definition.attributes_of("in_vehicle_time"))

    def needs_works(self, definition):
        return self.change.speed > 1


@pytest.mark.parametrize("limit", [{}, {"where": "ride > 30"}, {"where": "ride > 40"}])
def test_a_new_policy_needs_only_its_class_and_its_key(limit, monkeypatch):
    monkeypatch.setattr(policies, "POLICIES", (*POLICIES, Speed))
    city, change = open_published("city_corridor"), WithSpeed(mode="bus", speed=2, **limit)
    same = Change(mode="bus", attribute="ride", multiply=0.5, **limit)
    found, wanted = (evaluate(city, Scenario(changes=[own])) for own in (change, same))
    assert (found.to_dict(), found.remarks) == (wanted.to_dict(), wanted.remarks)
    assert change_words(city.definition, Scenario(), change).startswith("Bus 2 times as fast")
    with pytest.raises(ValueError, match="exactly one of .* and speed"):
        WithSpeed(mode="bus", speed=2, frequency=2)
