"""A second implementation of the engine: slow, plain, and sharing no code with it.

It reads the study as the dictionary that the file holds, and walks one traveller type at a time.
A market is a dictionary of its columns. In a pivoted study it also holds `shift`, the constants
from which its observed trips were made. This half is one traveller's choice, and
`reference_totals.py` adds the travellers up.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from numpy.polynomial.hermite_e import hermegauss

NOT_INHERITED = (
    "like",
    "nest_coefficient",
    "operating_cost",
    "vehicle_km",
    "vehicle_co2e",
    "capital_cost",
    "yearly_cost",
    "committed",
)
FUNCTIONS = {"log": math.log, "min": min, "max": max}
NODES = [
    (float(z), float(part) / math.sqrt(2 * math.pi)) for z, part in zip(*hermegauss(7), strict=True)
]


class Traveller(NamedTuple):
    """Those of one segment of one market who have the same modes within reach."""

    segment: str
    names: dict  # what formulas can read
    trips: float
    trips_today: float
    allowed: list | None
    distance_out: float  # a mode's reach must be above this


class Choice(NamedTuple):
    """A traveller type's. The logsums are None where it has no mode."""

    shares: dict
    logsum: float | None
    in_money: float | None
    journeys: dict


@cache
def compiled(formula):
    return compile(formula, "formula", "eval")


def value(formula, names):
    if not isinstance(formula, str):
        return formula
    return eval(compiled(formula), FUNCTIONS, names)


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
    cap, protected, electric = math.inf, 0, 0
    assumed = raw.get("assumptions", {}) | mode
    mixed = mixed_today = mode.get("in_traffic", kind(mode) == "private")
    for change in scenario.get("changes", ()):
        if change["mode"] != key or not inside(change, names):
            continue
        if a := change.get("attribute"):
            scaled = after[a] * change.get("multiply", 1) + change.get("add", 0)
            after[a] = change.get("set", scaled)
        frequency *= change.get("frequency", 1)
        parking = change.get("parking", 0) / assumed.get("trips_a_stay", 2)
        charge += (change.get("charge", 0) + parking) / mode.get("occupancy", 1)
        cap = min(cap, change.get("fare_cap", cap))
        protected = max(protected, change.get("protected", 0))
        electric = max(electric, change.get("electric", 0))
        mixed = change.get("in_traffic", mixed)
        closed |= change.get("closed", False)
    after = {a: max(x, 0) for a, x in after.items()}
    payees = {a: raw["attributes"][a].get("paid_to", "operator") for a in keys_of(raw, "cost")}
    paid = defaultdict(float)
    for a, payee in payees.items():
        paid[payee] += after[a]
    if paid["operator"] > cap:
        after |= {a: after[a] * cap / paid["operator"] for a in payees if payees[a] == "operator"}
        paid["operator"] = cap
    for a in keys_of(raw, "waiting_time"):
        after[a] /= frequency
    if (road := raw.get("congestion")) and inside(road, names):
        slower = 1 + mixed * road["delay"] * traffic ** road.get("power", 3)
        after["ride"] *= slower / (1 + mixed_today * road["delay"])
    after[keys_of(raw, "cost")[0]] += charge
    return {
        "runs": value(mode.get("available", 1), names) and inside(mode, names) and not closed,
        "attributes": after
        | {"ride": after["ride"] * (1 - assumed.get("protected_ease", 0.25) * protected)},
        "riding": after["ride"],
        "riding_today": before["ride"],
        "frequency": 0 if closed else frequency,
        "fare": paid["operator"] if mode.get("operator") else 0,
        "charges": paid["public"] + charge,
        "emissions": 1 - electric + electric * assumed.get("electric_co2e", 0.4),
        "running": 1 - electric + electric * assumed.get("electric_cost", 0.9),
    }


def weight(term, z):
    if term.get("distribution") == "lognormal":
        return term["coefficient"] * math.exp(term["spread"] * z)
    return term["coefficient"] + term.get("spread", 0) * z


def utility(raw, mode, attributes, names, z=0):
    """A horizon year's `raw` holds its `value_of_time`."""
    felt = {a: attributes[a] / raw.get("value_of_time", 1) for a in keys_of(raw, "cost")}
    names = names | attributes | felt | {"ride": attributes["ride"] * mode.get("riding_weight", 1)}
    return (
        mode.get("constant", 0)
        + names.get("shift", {}).get(mode["root"], 0)
        + sum(
            weight(term, z) * value(term["value"], names)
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
        members = [k for k in family if k in utilities]
        if not variety:  # the do-minimum's nest, in which the old mode is the best of its like
            family = [k for k in family if modes[k].get("committed")]
            rest = sorted((k for k in members if k not in family), key=utilities.get)
            members = [k for k in members if k in family] + rest[-1:]
        scale = next(
            (modes[k]["nest_coefficient"] for k in family if "nest_coefficient" in modes[k]), above
        )
        return combine([({k: 1.0}, utilities[k]) for k in members], scale)

    nested = {member for nest in nests.values() for member in nest["members"]}
    heads = [key for key, mode in modes.items() if mode["root"] in (key, None)]
    return combine([node(key, 1.0) for key in [*heads, *nests] if key not in nested], 1.0)


def segments_of(raw):
    return raw.get("segments") or {"": {"share": 1}}


def trips_today(raw, market):
    trips = value(raw["trips"], market)
    return {key: trips * value(own["share"], market) for key, own in segments_of(raw).items()}


def travellers(raw, markets, scenario=None):
    """A horizon year's market holds each segment's trips `then`."""
    edges = {mode.get("reach", 1) for mode in modes_of(raw, scenario or {}).values()}
    for market in markets:
        today = trips_today(raw, market)
        for key, segment in segments_of(raw).items():
            names = market | {k: value(own, market) for k, own in segment.get("values", {}).items()}
            for near, far in pairwise(sorted({0, 1, *edges})):
                trips = (own[key] * (far - near) for own in (market.get("then", today), today))
                yield Traveller(key, names, *trips, segment.get("modes"), near)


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
    usable = [k for k, found in journeys.items() if found["runs"] and may_use(k, modes[k], who)]
    if not usable:
        return Choice({}, None, None, journeys)
    shares, logsum, in_money = defaultdict(float), 0, 0
    mixed = any("spread" in term for term in raw["terms"].values())
    for z, part in NODES if mixed else [(0, 1)]:
        found = {k: utility(raw, modes[k], journeys[k]["attributes"], who.names, z) for k in usable}
        own_shares, own_logsum = split(raw, modes, found, variety)
        for key, share in own_shares.items():
            shares[key] += part * share
        logsum += part * own_logsum
        in_money += part * own_logsum / weight_of(raw, keys_of(raw, "cost")[0], who.names, z)
    return Choice(shares, logsum, in_money, journeys)


def weight_of(raw, attribute, names, z=0, root=None):
    """The utility lost to one more unit of it."""
    mode, nothing = {"root": root}, dict.fromkeys(raw["attributes"], 0)
    one = nothing | {attribute: 1}
    return utility(raw, mode, nothing, names, z) - utility(raw, mode, one, names, z)
