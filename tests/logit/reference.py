"""A second implementation of the engine: slow, plain, and sharing no code with it.

It reads the study as the dictionary that the file holds, and walks one traveller type at a time.
A market is a dictionary of its columns. In a pivoted study it also holds `shift`, the constants
from which its observed trips were made.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from scipy.optimize import brentq

NOT_INHERITED = (
    "like",
    "nest_coefficient",
    "operating_cost",
    "vehicle_km",
    "vehicle_co2e",
    "capital_cost",
    "yearly_cost",
)


class Traveller(NamedTuple):
    """Those of one segment of one market who have the same modes within reach."""

    segment: str
    names: dict  # what formulas can read
    trips: float
    allowed: list | None
    distance_out: float  # a mode's reach must be above this


def value(formula, names):
    if not isinstance(formula, str):
        return formula
    return eval(formula, {"log": math.log, "min": min, "max": max}, dict(names))


def inside(limit, names):
    ends = (("origins", "from"), ("destinations", "to"))
    return all(names[end] in limit[key] for key, end in ends if key in limit) and bool(
        value(limit.get("where", 1), names)
    )


def modes_of(raw, scenario):
    modes = {key: mode | {"root": key} for key, mode in raw["modes"].items()}
    for key, new in scenario.get("new_modes", {}).items():
        parent = modes.get(new.get("like"), {"root": None, "attributes": {}})
        parent = {k: v for k, v in parent.items() if k not in NOT_INHERITED}
        modes[key] = parent | new | {"attributes": parent["attributes"] | new.get("attributes", {})}
    return modes


def keys_of(raw, kind):
    return [key for key, attribute in raw["attributes"].items() if attribute["kind"] == kind]


def kind(mode):
    return mode.get("kind", "public" if mode.get("operator") else None)


def journey(raw, scenario, key, mode, names, traffic):
    """What one traveller meets on one mode."""
    before = {a: value(mode["attributes"].get(a, 0), names) for a in raw["attributes"]}
    after, frequency, charge, closed = dict(before), 1, 0, False
    mixed = mixed_today = mode.get("in_traffic", kind(mode) == "private")
    for change in scenario.get("changes", ()):
        if change["mode"] != key or not inside(change, names):
            continue
        if a := change.get("attribute"):
            scaled = after[a] * change.get("multiply", 1) + change.get("add", 0)
            after[a] = change.get("set", scaled)
        frequency *= change.get("frequency", 1)
        charge += change.get("charge", 0) / mode.get("occupancy", 1)
        mixed = change.get("in_traffic", mixed)
        closed |= change.get("closed", False)
    after = {a: max(x, 0) for a, x in after.items()}
    paid = defaultdict(float)
    for a in keys_of(raw, "cost"):
        paid[raw["attributes"][a].get("paid_to", "operator")] += after[a]
    for a in keys_of(raw, "waiting_time"):
        after[a] /= frequency
    if (road := raw.get("congestion")) and inside(road, names):
        slower = 1 + mixed * road["delay"] * traffic ** road.get("power", 3)
        after["ride"] *= slower / (1 + mixed_today * road["delay"])
    after[keys_of(raw, "cost")[0]] += charge
    return {
        "runs": value(mode.get("available", 1), names) and inside(mode, names) and not closed,
        "attributes": after,
        "riding_today": before["ride"],
        "frequency": 0 if closed else frequency,
        "fare": paid["operator"] if mode.get("operator") else 0,
        "charges": paid["public"] + charge,
    }


def utility(raw, mode, attributes, names):
    return (
        mode.get("constant", 0)
        + names.get("shift", {}).get(mode["root"], 0)
        + sum(
            term["coefficient"] * value(term["value"], names | attributes)
            for term in raw["terms"].values()
            if mode["root"] in term.get("modes", [mode["root"]])
        )
    )


def split(raw, modes, utilities, variety=True):
    """Shares and the logsum, down the tree."""
    nests = raw.get("nests", {})

    def combine(parts, scale):
        parts = [part for part in parts if part[0]]
        if not parts:
            return {}, None
        best = max(v for _, v in parts)
        weights = [math.exp((v - best) / scale) for _, v in parts]
        shares = {
            key: share * weight / sum(weights)
            for (inner, _), weight in zip(parts, weights, strict=True)
            for key, share in inner.items()
        }
        return shares, best + scale * math.log(sum(weights))

    def node(key, above):
        if key in nests:
            scale = nests[key]["coefficient"]
            return combine([node(member, scale) for member in nests[key]["members"]], scale)
        family = [k for k, mode in modes.items() if k == key or mode["root"] == key]
        scale = next(
            (modes[k]["nest_coefficient"] for k in family if "nest_coefficient" in modes[k]), above
        )
        parts = [({k: 1.0}, utilities[k]) for k in family if k in utilities]
        return combine(parts if variety else sorted(parts, key=lambda part: part[1])[-1:], scale)

    nested = {member for nest in nests.values() for member in nest["members"]}
    heads = [key for key, mode in modes.items() if mode["root"] in (key, None)]
    return combine([node(key, 1.0) for key in [*heads, *nests] if key not in nested], 1.0)


def travellers(raw, markets, scenario=None):
    edges = {mode.get("reach", 1) for mode in modes_of(raw, scenario or {}).values()}
    for market in markets:
        for key, segment in (raw.get("segments") or {"": {"share": 1}}).items():
            names = market | segment.get("values", {})
            for near, far in pairwise(sorted({0, 1, *edges})):
                trips = value(raw["trips"], market) * segment["share"] * (far - near)
                yield Traveller(key, names, trips, segment.get("modes"), near)


def may_use(key, mode, who):
    if mode.get("reach", 1) <= who.distance_out:
        return False
    if who.allowed is None:
        return True
    if len(who.allowed) == 1:
        return key in who.allowed or (mode.get("captives") and mode["root"] in who.allowed)
    return mode["root"] is None or mode["root"] in who.allowed


def choose(raw, scenario, who, traffic=1, variety=True):
    modes = modes_of(raw, scenario)
    journeys = {k: journey(raw, scenario, k, m, who.names, traffic) for k, m in modes.items()}
    utilities = {
        key: utility(raw, modes[key], found["attributes"], who.names)
        for key, found in journeys.items()
        if found["runs"] and may_use(key, modes[key], who)
    }
    return *split(raw, modes, utilities, variety), journeys


def weight_of_money(raw, names):
    mode, nothing = {"root": None}, dict.fromkeys(raw["attributes"], 0)
    one = nothing | {keys_of(raw, "cost")[0]: 1}
    return utility(raw, mode, nothing, names) - utility(raw, mode, one, names)


def add_up(raw, scenario, markets, traffic):
    """Sums over all travellers, at one level of traffic."""
    modes, found, theta = modes_of(raw, scenario), defaultdict(float), raw.get("new_trips", 0)
    for who in travellers(raw, markets, scenario):
        shares_today, was, _ = choose(raw, {}, who)
        shares, logsum, journeys = choose(raw, scenario, who, traffic)
        trips, km = who.trips, value(raw["distance"], who.names)
        found["_unpriced"] += trips * ((was is None) != (logsum is None))
        if logsum is None:
            found["unserved_trips"] += trips
        elif was is not None:
            plain = choose(raw, scenario, who, traffic, variety=False)[1]
            gain, plain_gain = (
                trips
                * ((math.exp(theta * change) - 1) / theta if theta else change)
                / weight_of_money(raw, who.names)
                for change in (logsum - was, plain - was)
            )
            found["user_benefit"] += gain
            found["user_benefit_variety"] += gain - plain_gain
            found[f"segments.{who.segment}.user_benefit"] += gain
            trips *= math.exp(theta * (logsum - was))
            found["new_trips"] += trips - who.trips
        for key, mode in modes.items():
            riders, met = trips * shares.get(key, 0), journeys[key]
            found[f"modes.{key}.trips"] += riders
            found[f"modes.{key}.revenue"] += riders * met["fare"]
            found["revenue"] += riders * met["fare"]
            found["charges"] += riders * met["charges"]
            found["co2e_kg"] += 0 if "vehicle_km" in mode else riders * km * mode["co2e"] / 1000
            if kind(mode) == "private":
                vehicle_km = riders / mode.get("occupancy", 1) * km
                found["private_vehicle_km"] += vehicle_km
                on_road = inside(raw.get("congestion", {}), who.names)
                found["_load"] += vehicle_km * mode.get("road_space", 1) * on_road
            work = who.trips * shares_today.get(key, 0) * met["riding_today"]
            found[f"_work {key}"] += work
            found[f"_offered {key}"] += work * met["frequency"]
            slower = met["attributes"]["ride"] / met["riding_today"]
            found[f"_hours {key}"] += work * met["frequency"] * slower
            found[f"_carried {key}"] += riders * met["riding_today"]
            found[f"_frequency {key}"] = met["frequency"]
    return found


def settle(raw, scenario, markets):
    """By a library's solver, from ends that are far apart."""
    if not (road := raw.get("congestion")):
        return 1
    today, other = add_up(raw, {}, markets, 1)["_load"], road.get("other_traffic", 0.3)

    def gap(v):
        load = add_up(raw, scenario, markets, v)["_load"]
        return (other + (1 - other) * load / today) / scenario.get("road_capacity", 1) - v

    return brentq(gap, 0, 3, xtol=1e-11)


def with_services(raw, scenario, found):
    """Operating costs and vehicles' emissions. Returns whether every change has a known cost."""
    by_time, costed = raw.get("appraisal", {}).get("cost_by_time", 0.6), True
    for key, mode in modes_of(raw, scenario).items():
        level = hours = found[f"_frequency {key}"]
        if work := found[f"_work {key}"]:
            level, hours = found[f"_offered {key}"] / work, found[f"_hours {key}"] / work
        found["_running"] += mode.get("operating_cost", 0) * (
            by_time * hours + (1 - by_time) * level
        )
        found["co2e_kg"] += mode.get("vehicle_km", 0) * level * mode.get("vehicle_co2e", 0) / 1000
        run_for_us = kind(mode) is None and ("vehicle_km" in mode or level not in (0, 1))
        if (
            kind(mode) == "public" or (run_for_us and key not in raw["modes"])
        ) and "operating_cost" not in mode:
            costed &= abs(level - (key in raw["modes"])) < 1e-9
            if level:
                found["operating_cost"] = None
        if kind(mode) == "public" and work and level:
            found[f"riders_a_vehicle.{key}"] = found[f"_carried {key}"] / (work * level)
    found.setdefault("operating_cost", found["_running"])
    return costed


def run(raw, scenario, markets):
    """The figures of `modalsplit run --json`, by dotted name."""
    traffic, modes = settle(raw, scenario, markets), modes_of(raw, scenario)
    today, found = add_up(raw, {}, markets, 1), add_up(raw, scenario, markets, traffic)
    with_services(raw, {}, today)
    costed = with_services(raw, scenario, found)
    found["unserved_trips"] += 0
    trips = {key: found[f"modes.{key}.trips"] for key in modes}
    public = sum(count for key, count in trips.items() if kind(modes[key]) == "public")
    found["public_share"] = public / sum(trips.values())
    found["road_time_change"] = found["yearly.public_cost"] = found["yearly.net_benefit"] = None
    if road := raw.get("congestion"):
        slower = 1 + road["delay"] * traffic ** road.get("power", 3)
        found["road_time_change"] = slower / (1 + road["delay"]) - 1
    if any(mode["root"] is None for mode in modes.values()):
        found["user_benefit_variety"] = None
    if costed and (appraisal := raw.get("appraisal")):
        change = {
            name: found[name] - today[name]
            for name in ("_running", "revenue", "charges", "co2e_kg")
        }
        rate, periods = appraisal.get("discount_rate", 0.04), appraisal["periods_a_year"]
        worth = sum((1 + rate) ** -year for year in range(1, appraisal.get("years", 30) + 1))
        cost = periods * (change["_running"] - change["revenue"] - change["charges"]) + sum(
            part.get("yearly_cost", 0) + part.get("capital_cost", 0) / worth
            for part in (scenario, *modes.values())
        )
        carbon = -appraisal.get("carbon_price", 0) * change["co2e_kg"] / 1000
        gain = found["user_benefit"] - (found["user_benefit_variety"] or 0) + carbon
        found["yearly.public_cost"] = cost
        if not found["_unpriced"]:  # the loss or gain of a trip's only mode has no price
            found["yearly.net_benefit"] = periods * gain - cost
    return {name: x for name, x in found.items() if not name.startswith(("segments..", "_"))}
