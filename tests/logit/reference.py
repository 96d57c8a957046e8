"""A second implementation of the engine: slow, plain, and sharing no code with it.

It reads the study as the dictionary that the file holds, and walks one traveller type at a time.
A market is a dictionary of its columns. In a pivoted study it also holds `shift`, the constants
from which its observed trips were made.
"""

import math
from collections import defaultdict

NOT_INHERITED = ("like", "nest_coefficient")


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


def journey(raw, scenario, key, mode, names):
    """What one traveller meets on one mode. None where it does not run."""
    before = {a: value(mode["attributes"].get(a, 0), names) for a in raw["attributes"]}
    after = dict(before)
    for change in scenario.get("changes", ()):
        if change["mode"] == key and inside(change, names):
            a = change["attribute"]
            after[a] = change.get(
                "set", after[a] * change.get("multiply", 1) + change.get("add", 0)
            )
    after = {a: max(x, 0) for a, x in after.items()}
    if not (value(mode.get("available", 1), names) and inside(mode, names)):
        return None
    fare = sum(after[a] for a in keys_of(raw, "cost")) if mode.get("operator") else 0
    return {"attributes": after, "fare": fare}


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


def split(raw, modes, utilities):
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
        return combine([({k: 1.0}, utilities[k]) for k in family if k in utilities], scale)

    nested = {member for nest in nests.values() for member in nest["members"]}
    heads = [key for key, mode in modes.items() if mode["root"] in (key, None)]
    return combine([node(key, 1.0) for key in [*heads, *nests] if key not in nested], 1.0)


def travellers(raw, markets):
    """Each segment of each market: its key, what formulas can read, its trips and its modes."""
    for market in markets:
        for key, segment in (raw.get("segments") or {"": {"share": 1}}).items():
            names = market | segment.get("values", {})
            yield key, names, value(raw["trips"], market) * segment["share"], segment.get("modes")


def may_use(key, mode, allowed):
    if allowed is None:
        return True
    if len(allowed) == 1:
        return key in allowed
    return mode["root"] is None or mode["root"] in allowed


def choose(raw, scenario, names, allowed):
    modes = modes_of(raw, scenario)
    journeys = {key: journey(raw, scenario, key, mode, names) for key, mode in modes.items()}
    utilities = {
        key: utility(raw, modes[key], found["attributes"], names)
        for key, found in journeys.items()
        if found and may_use(key, modes[key], allowed)
    }
    return *split(raw, modes, utilities), journeys


def weight_of_money(raw, names):
    mode, nothing = {"root": None}, dict.fromkeys(raw["attributes"], 0)
    one = nothing | {keys_of(raw, "cost")[0]: 1}
    return utility(raw, mode, nothing, names) - utility(raw, mode, one, names)


def run(raw, scenario, markets):
    """The figures of `modalsplit run --json`, by dotted name."""
    modes, found = modes_of(raw, scenario), defaultdict(float)
    for name in ("unserved_trips", "revenue", "user_benefit", "co2e_kg"):
        found[name] = 0.0
    for segment, names, trips, allowed in travellers(raw, markets):
        _, was, _ = choose(raw, {}, names, allowed)
        shares, logsum, journeys = choose(raw, scenario, names, allowed)
        if logsum is None:
            found["unserved_trips"] += trips
        elif was is not None:
            gain = trips * (logsum - was) / weight_of_money(raw, names)
            found["user_benefit"] += gain
            found[f"segments.{segment}.user_benefit"] += gain
        for key, share in shares.items():
            riders = trips * share
            found[f"modes.{key}.trips"] += riders
            found[f"modes.{key}.revenue"] += riders * journeys[key]["fare"]
            found["revenue"] += riders * journeys[key]["fare"]
            found["co2e_kg"] += riders * value(raw["distance"], names) * modes[key]["co2e"] / 1000
    return {name: figure for name, figure in found.items() if not name.startswith("segments..")}
