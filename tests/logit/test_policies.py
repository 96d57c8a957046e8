import json
from pathlib import Path

import pytest
from pytest import approx

from core import Change, InputError, NewMode, Scenario, evaluate
from core.logit import traffic
from core.storage.library import open_published
from core.study.validation import validated

from ..studies import MODES, study
from .remarks import remarks

# From an implementation of the same arithmetic that shares nothing with ours.
CITY = json.loads((Path(__file__).parent / "city_corridor.json").read_text())
ROAD = MODES | {"car": MODES["car"] | {"kind": "private", "occupancy": 1.25}}


def scenario(*changes, **keys):
    return Scenario(changes=[Change(**change) for change in changes], **keys)


def flat(figures, prefix=""):
    for key, figure in figures.items():
        yield from (
            flat(figure, f"{prefix}{key}.")
            if isinstance(figure, dict)
            else [(prefix + key, figure)]
        )


@pytest.mark.parametrize("key", CITY)
def test_the_city_corridor(cli, key):
    asked = [] if key == "today" else ["--scenario", key]
    found = dict(flat(cli("run", "city_corridor", *asked, "--json")[1]))
    wanted = dict(flat(CITY[key]))
    for name, figure in wanted.items():
        printed = 1e-6 if abs(figure) < 1 else 0.006  # the reference's own rounding
        assert found[name] == approx(figure, rel=1e-5, abs=printed), name


def test_no_change_is_exactly_today():
    city = open_published("city_corridor")
    nothing = scenario(
        {"mode": "bus", "frequency": 1},
        {"mode": "car", "charge": 0},
        {"mode": "bus", "in_traffic": 1},
        {"mode": "bus", "attribute": "cost", "multiply": 1},
    )
    assert evaluate(city, nothing).to_dict() == evaluate(city).to_dict()


def test_a_small_charges_income_is_the_travellers_loss():
    after = evaluate(study(modes=ROAD), scenario({"mode": "car", "charge": 1e-4}))
    assert after.charges == approx(1e-4 * after.trips["car"] / 1.25)
    assert after.charges == approx(-after.user_benefit, rel=1e-5)


def test_twice_the_frequency_is_half_the_wait():
    city = open_published("city_corridor")
    doubled = evaluate(city, scenario({"mode": "bus", "frequency": 2}))
    halved = evaluate(city, scenario({"mode": "bus", "attribute": "wait", "set": 7.5 / 2}))
    assert doubled.trips == approx(halved.trips)


def test_a_charge_is_never_part_of_a_fare():
    after = evaluate(study(), scenario({"mode": "bus", "charge": 1}))
    assert (after.revenue, after.charges) == approx((2 * after.trips["bus"], after.trips["bus"]))


def test_an_equilibrium_takes_few_passes(monkeypatch):
    city, load, passes = open_published("city_corridor"), traffic._load, []
    evaluate(city, "charge")
    monkeypatch.setattr(traffic, "_load", lambda *given: passes.append(1) or load(*given))
    for key in city.definition.scenarios:
        passes.clear()
        evaluate(city, key)
        assert 2 <= len(passes) <= 5, key


def test_a_jammed_road_still_settles():
    road = study(modes=ROAD, congestion={"delay": 10, "power": 10, "other_traffic": 0})
    after = evaluate(road, Scenario(road_capacity=0.1))
    v = after.trips["car"] / evaluate(road).trips["car"] / 0.1
    assert after.road_time_change == approx((1 + 10 * v**10) / 11 - 1, rel=1e-6)


@pytest.mark.parametrize(
    "asked",
    [
        scenario({"mode": "bus", "frequency": 2}),
        scenario({"mode": "bus", "closed": True}),
        Scenario(new_modes={"tram": NewMode(like="bus")}),
    ],
)
def test_an_unknown_cost_is_not_zero(asked):
    after = evaluate(study(appraisal={"periods_a_year": 300}), asked)
    assert (after.public_cost, after.net_benefit, after.operating_cost or None) == (None,) * 3
    assert "uncosted" in remarks(after)


def test_a_fare_cut_is_costed_without_an_operating_cost():
    model = study(appraisal={"periods_a_year": 300})
    after = evaluate(model, scenario({"mode": "bus", "attribute": "cost", "multiply": 0.5}))
    assert after.public_cost == approx(300 * (evaluate(model).revenue - after.revenue))


def test_full_vehicles_are_warned_of_until_service_is_added():
    city, free = open_published("city_corridor"), {"mode": "bus", "attribute": "cost", "set": 0}
    assert "overfull" in remarks(evaluate(city, scenario(free)))
    assert not evaluate(city, scenario(free, {"mode": "bus", "frequency": 1.5})).remarks


def test_closing_a_mode_strands_its_captives_and_says_so():
    after = evaluate(open_published("city_corridor"), scenario({"mode": "bus", "closed": True}))
    assert (after.unserved_trips, after.operating_cost) == approx((6400, 0))
    assert remarks(after)["stranded"]["trips"] == approx(6400)
    assert after.net_benefit is None and after.public_cost is not None


@pytest.mark.parametrize("attributes", [{}, {"time": 50, "cost": 3}])
def test_a_copy_or_a_worse_mode_earns_only_variety(attributes):
    copy = NewMode(like="bus", nest_coefficient=0.5, attributes=attributes)
    after = evaluate(study(), Scenario(new_modes={"copy": copy}))
    assert after.user_benefit > 100
    assert after.user_benefit_variety == approx(after.user_benefit)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"new_trips": 1}, r"new_trips: cannot be 1\. Give from 0"),
        ({"congestion": {"delay": 0.5}}, 'congestion: no mode loads the road.*kind = "private"'),
        ({"congestion": {"delay": 50}}, r"congestion.delay: cannot be 50.*0\.5 is 50%"),
        ({"appraisal": {"discount_rate": 4}}, r"appraisal.discount_rate: .*0\.04 for 4%"),
        ({"modes": {"car": {"occupancy": 0}}}, "modes.car.occupancy: .*at least 1"),
    ],
)
def test_bad_values_are_refused_with_the_key_and_the_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        study(**keys)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"frequency": -1}, r"changes\[1\].frequency: cannot be -1.*closed = true"),
        ({"frequency": 2, "charge": 1}, "exactly one of attribute, frequency"),
        ({"multiply": 2}, "exactly one of attribute, frequency"),
        ({"in_traffic": 60}, "in_traffic: .*0.6 for 60%"),
    ],
)
def test_bad_changes_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        validated(Scenario, {"changes": [{"mode": "bus"} | change]})
