"""Seeded studies that combine the engine's features at random."""

import random

import pandas as pd

from ..studies import study
from . import reference

MODES = ["car", "moped", "bus", "rail", "cycle"]
ZONES = ["a", "b", "c"]


def random_case(seed, future=False):
    """The study, the same as a dictionary, a scenario, and the markets.

    With `future` it has horizon years and a full appraisal.
    """
    draw = random.Random(seed)
    form = ("corridor", "survey", "region", "pivot")[seed % 4]
    markets = _markets(draw, form)
    raw = _definition(draw, form)
    scenario = _scenario(draw, form)
    if seed % 3 or future:
        _add_policies(draw, form, raw, scenario)
    if future:
        _add_appraisal(draw, form, raw, scenario)
        _add_horizons(draw, form, raw, scenario)
    if form == "corridor":
        raw = _with_numbers(raw, markets[0])
        return study(**raw), raw, _with_numbers(scenario, markets[0]), markets
    if form == "survey":
        return study(pd.DataFrame(markets), **raw), raw, scenario, markets
    frame = pd.DataFrame(markets).rename(columns={"from": "origin", "to": "destination"})
    if form == "pivot":
        _observe(draw, raw, markets, frame)
    files = {"od.csv": frame.to_csv(index=False).encode()}
    return study(files=files, region={"matrices": ["od.csv"]}, **raw), raw, scenario, markets


def _markets(draw, form):
    places = {"corridor": [{}], "survey": [{}] * 7}.get(form) or [
        {"from": start, "to": end} for start in ZONES for end in ZONES
    ]
    return [
        place
        | {f"{mode}_min": round(draw.uniform(8, 50), 2) for mode in MODES}
        | {"km": round(draw.uniform(2, 20), 2), "people": draw.randint(5, 300), "age": 20 + 8 * n}
        for n, place in enumerate(places)
    ]


def _with_numbers(part, market):
    """A corridor has no columns, so its formulas become their values."""
    if isinstance(part, dict):
        return {key: _with_numbers(item, market) for key, item in part.items()}
    if isinstance(part, list):
        return [_with_numbers(item, market) for item in part]
    if isinstance(part, str) and any(column in part for column in market):
        return float(reference.value(part, market))
    return part


def _maybe(draw, chance=0.5, **keys):
    return keys if draw.random() < chance else {}


def _definition(draw, form):
    def between(low, high):
        return round(draw.uniform(low, high), 3)

    modes = {
        key: {
            "constant": between(-1, 1),
            "co2e": between(0, 200),
            "attributes": {"ride": f"{key}_min", "wait": between(0, 9), "fare": "0.5 + 0.2 * km"},
        }
        for key in MODES
    }
    modes["car"]["attributes"]["toll"] = between(0, 4)
    modes["bus"] |= {"operator": "Buses"}
    modes["rail"] |= {"operator": "Trains"}
    modes["rail"]["attributes"]["toll"] = between(0.5, 2)
    if form != "corridor":
        modes["cycle"] |= _maybe(draw, available="km < 12")
        modes["rail"] |= _maybe(draw, available="age > 30")
    raw = {
        "trips": "people",
        "distance": "km",
        "attributes": {
            "ride": {"kind": "in_vehicle_time"},
            "wait": {"kind": "out_of_vehicle_time"},
            "fare": {"kind": "cost"},
            "toll": {"kind": "cost"},
        },
        "terms": {
            "ride": {"value": "ride", "coefficient": between(-0.05, -0.01)},
            "wait": {"value": "log(1 + wait)", "coefficient": between(-0.5, -0.1)},
            "cost": {"value": "fare + toll", "coefficient": between(-0.3, -0.05)},
            "effort": {"value": "ride", "modes": ["cycle", "bus"], "coefficient": -0.01},
        },
        "modes": modes,
    }
    public = {"public": {"members": ["bus", "rail"], "coefficient": between(0.4, 0.7)}}
    motor = {"motor": {"members": ["car", "public"], "coefficient": between(0.7, 1)}}
    raw |= draw.choice([{}, {"nests": public}, {"nests": public | motor}])
    if draw.random() < 0.6:
        raw["terms"]["cost"]["value"] = "(fare + toll) * 30 / income"
        # Rail's captives have no mode where it does not run, which no observed trips could show.
        held = "bus" if form == "pivot" else draw.choice(["bus", "rail"])
        raw["segments"] = {
            "captive": {"share": 0.1, "modes": [held], "values": {"income": 15}},
            "carless": {"share": 0.3, "modes": MODES[1:], "values": {"income": "15 + age / 4"}},
            "rest": {"share": 0.6, "values": {"income": 60}},
        }
    return raw


def _place(draw, form):
    places = [{}, {}]
    if form != "corridor":
        places.append({"where": "age < 45"})
    if form in ("region", "pivot"):
        places += [{"origins": ZONES[:2]}, {"destinations": ["c"], "where": "km > 6"}]
    return draw.choice(places)


def _scenario(draw, form):
    new_modes = {}
    if draw.random() < 0.6:
        new_modes["tram"] = (
            {"like": draw.choice(["bus", "rail"]), "attributes": {"ride": "0.7 * bus_min"}}
            | _maybe(draw, nest_coefficient=round(draw.uniform(0.2, 0.4), 2))
            | _maybe(draw, co2e=29, operator="Trams")
            | _maybe(draw, constant=0.2)
            | _place(draw, form)
        )
    if draw.random() < 0.3:
        new_modes["taxi"] = {"like": "car", "attributes": {"fare": 9}, "operator": "Cabs"}
    if form != "pivot" and draw.random() < 0.25:
        new_modes["ferry"] = {"constant": -0.5, "co2e": 110, "attributes": {"ride": 25, "fare": 3}}
    changes = [
        {
            "mode": draw.choice([*MODES, *new_modes]),
            "attribute": draw.choice(["ride", "wait", "fare", "toll"]),
        }
        | draw.choice([{"set": 2.0}, {"multiply": 0.5}, {"multiply": 1.4}, {"add": -3.0}])
        | _place(draw, form)
        for _ in range(draw.randint(1, 4))
    ]
    return {"new_modes": new_modes, "changes": changes}


def _add_policies(draw, form, raw, scenario):
    modes, new_modes = raw["modes"], scenario["new_modes"]
    raw["attributes"]["wait"]["kind"] = "waiting_time"
    raw["attributes"]["toll"]["paid_to"] = draw.choice(["operator", "public", "private"])
    modes["car"] |= {"kind": "private"} | _maybe(draw, occupancy=1.3)
    modes["moped"] |= _maybe(draw, 0.7, kind="private", road_space=0.4, in_traffic=0.8)
    modes["cycle"] |= {"kind": "active"}
    modes["bus"] |= {"in_traffic": draw.choice([1, 0.6])} | _maybe(draw, 0.9, operating_cost=900)
    modes["bus"] |= _maybe(draw, vehicle_km=400, vehicle_co2e=1000)
    modes["rail"] |= _maybe(draw, 0.8, operating_cost=1500)
    raw |= _maybe(draw, new_trips=draw.choice([0.05, 0.4]))
    road = {"delay": 0.6} | _maybe(draw, power=4, other_traffic=0.1) | _place(draw, form)
    raw |= _maybe(draw, 0.7, congestion={k: v for k, v in road.items() if v != "km > 6"})
    terms = _maybe(draw, discount_rate=0.07, years=20, carbon_price=90, cost_by_time=0.8)
    raw |= _maybe(draw, 0.9, appraisal={"periods_a_year": 250} | terms)
    scenario |= _maybe(draw, road_capacity=0.9, capital_cost=2e5, yearly_cost=4000)
    for mode in new_modes.values():
        mode |= _maybe(draw, reach=draw.choice([0.3, 0.7])) | _maybe(draw, in_traffic=0.2)
        mode |= _maybe(draw, 0.8, operating_cost=700, capital_cost=5e5, yearly_cost=1000)
        mode |= _maybe(draw, vehicle_km=90, vehicle_co2e=2500)
        mode |= _maybe(draw, 0.5 * ("like" in mode), captives=True)
    policies = [
        {"mode": draw.choice(["bus", "rail"]), "frequency": draw.choice([0.5, 2.5])},
        {"mode": "bus", "frequency": 1.2},
        {"mode": draw.choice(["car", "moped", "bus"]), "charge": draw.choice([3, -0.5])},
        {"mode": "car", "charge": 1},
        {"mode": "bus", "in_traffic": 0.1},
        {"mode": draw.choice(["bus", "rail", "moped"]), "closed": True},
    ]
    scenario["changes"] += [policy | _place(draw, form) for policy in draw.sample(policies, 3)]
    scenario["changes"] += [{"mode": key, "frequency": 1.5} for key in list(new_modes)[:1]]
    draw.shuffle(scenario["changes"])


def _add_appraisal(draw, form, raw, scenario):
    modes = raw["modes"]
    for mode in (modes["car"], modes["moped"], modes["bus"], *scenario["new_modes"].values()):
        mode |= _maybe(draw, 0.7, harm=round(draw.uniform(0.02, 0.4), 2))
    for mode in scenario["new_modes"].values():
        mode |= _maybe(draw, riding_weight=0.8)
    modes["cycle"] |= _maybe(draw, 0.8, health=0.2)
    modes["bus"] |= _maybe(draw, spare_capacity=0.05)
    modes["bus"] |= _maybe(draw, electric_co2e=0.1, electric_cost=1.2)
    if "harm" in modes["moped"]:
        ours = {"protected_ease": 0.4, "trips_a_stay": 3, "spare_capacity": 0.1}
        raw["assumptions"] = ours | {"electric_co2e": 0.7, "electric_cost": 0.8}
    scenario["changes"][1:1] = _council_levers(draw, form, scenario["new_modes"])
    raw["appraisal"] = (
        raw.get("appraisal", {"periods_a_year": 300})
        | _maybe(draw, 0.7, relief=True)
        | _maybe(draw, 0.6, when_full="add_service")
        | _maybe(draw, variety=draw.choice([0.4, 1]))
        | _maybe(draw, overrun=0.45)
    )
    scenario |= _maybe(draw, 0.3, overrun=draw.choice([0, -0.1, 2]))
    scenario |= _maybe(draw, build_years=3) | _maybe(draw, opens=draw.choice([2028, 2032, 2045]))
    if form != "pivot" and draw.random() < 0.2:
        key, spread = draw.choice([("ride", 0.008), ("cost", 0.3)])
        shape = "lognormal" if key == "cost" else "normal"
        raw["terms"][key] |= {"distribution": shape, "spread": spread}
    if form == "pivot":  # nine full pairs show no noise, so shrinking leaves them as they are
        raw["pivot"] = draw.choice([True, "shrunk"])


def _council_levers(draw, form, new_modes=()):
    levers = [
        {"mode": "cycle", "protected": draw.choice([0.3, 0.8])} | _place(draw, form),
        {"mode": "bus", "protected": 0.5},
        {"mode": draw.choice(["bus", "car", *new_modes]), "electric": draw.choice([0.4, 1])},
        {"mode": draw.choice(["bus", "rail"]), "fare_cap": draw.choice([0, 2])}
        | _place(draw, form),
        {"mode": "rail", "fare_cap": 3},
        {"mode": "car", "parking": 5} | _place(draw, form),
    ]
    return draw.sample(levers, 3)


def _add_horizons(draw, form, raw, scenario):
    segments, shifts = raw.get("segments", {}), [{}]
    if segments:
        shifts += [{"captive": 0.02, "carless": 0.18, "rest": 0.8}] * 2
        if form != "corridor" and draw.random() < 0.5:
            segments["carless"]["share"] = "0.5 - age / 200"
            segments["rest"]["share"] = "0.4 + age / 200"
        elif draw.random() < 0.3:
            segments["carless"]["share"], segments["rest"]["share"] = 0, 0.9
        else:
            shifts.append({"carless": 0.1, "rest": 0.8})
    raw |= {"year": 2025, "horizons": {}, "scenarios": {}}
    for year in draw.sample([2032, 2040, 2060], draw.choice([1, 2])):
        raw["horizons"][year] = (
            _maybe(draw, 0.8, trips=draw.choice([0.9, 1.4, "1 + km / 30"]))
            | _maybe(draw, 0.5 * (form in ("region", "pivot")), zones={"a": 1.8, "c": 0.7})
            | _maybe(draw, 0.4, other_traffic=draw.choice([0, 1.2]))
            | _maybe(draw, 0.7, value_of_time=draw.choice([0.9, 1.5]))
            | {"segments": draw.choice(shifts)}
        )
        if draw.random() < 0.7:
            raw["horizons"][year]["committed"] = "anyway"
            raw["scenarios"].setdefault("anyway", _committed(draw, form, scenario))
    if "metro" in raw["scenarios"].get("anyway", {}).get("new_modes", ()):
        later = [{"attribute": "fare", "multiply": 0.5}, {"frequency": 2}, {"closed": True}]
        scenario["changes"].append({"mode": "metro"} | draw.choice(later))


def _committed(draw, form, scenario):
    policies = [
        {"mode": "bus", "attribute": "fare", "add": 1.0},
        {"mode": "car", "attribute": "ride", "multiply": 0.9},
        {"mode": "car", "charge": 2},
        {"mode": "bus", "frequency": 1.3},
        {"mode": "bus", "in_traffic": 0.4},
        {"mode": draw.choice(["rail", "moped"]), "closed": True},
    ]
    found = {"changes": [policy | _place(draw, form) for policy in draw.sample(policies, 2)]}
    found["changes"] += _council_levers(draw, form)
    found |= _maybe(draw, road_capacity=1.2, capital_cost=9e6, yearly_cost=7e4)
    if draw.random() < 0.6:
        # Modes that share a nest must agree on its coefficient.
        nest = scenario["new_modes"].get("tram", {}).get("nest_coefficient", 0.3)
        metro = {"like": draw.choice(["bus", "rail"]), "attributes": {"ride": "0.6 * rail_min"}}
        metro |= _maybe(draw, nest_coefficient=nest) | _maybe(draw, reach=0.5)
        metro |= _maybe(draw, 0.9, operating_cost=800, capital_cost=3e6, yearly_cost=500)
        metro |= _maybe(draw, vehicle_km=60, vehicle_co2e=900) | _maybe(draw, captives=True)
        found["new_modes"] = {"metro": metro | _maybe(draw, riding_weight=0.9)}
    return found


def _observe(draw, raw, markets, frame):
    """Trips made from constants that the engine is not told, and so must find."""
    raw.setdefault("pivot", True)
    for market in markets:
        market["shift"] = {key: draw.uniform(-1, 1) for key in MODES}
    for key, mode in raw["modes"].items():
        mode["observed"] = f"{key}_trips"
        frame[f"{key}_trips"] = [
            sum(
                who.trips * reference.choose(raw, {}, who)[0].get(key, 0)
                for who in reference.travellers(raw, [market])
            )
            for market in markets
        ]
