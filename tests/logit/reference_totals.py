"""The second implementation's totals: one year's traffic, services and bill, and a scheme's life."""

import math
from collections import defaultdict

from scipy.optimize import brentq

from .reference import (
    choose,
    inside,
    kind,
    modes_of,
    segments_of,
    travellers,
    trips_today,
    value,
    weight_of,
)

GAINS = ("travellers", "climate", "harm_avoided", "health", "relief")


def in_year(raw, markets, year):
    """The study with that year's keys at its top, and the markets with that year's trips."""
    horizon = raw.get("horizons", {}).get(year, {})
    today, then = [trips_today(raw, market) for market in markets], []
    for market, trips in zip(markets, today, strict=True):
        usual = value(horizon.get("trips", 1), market)
        ends = [horizon.get("zones", {}).get(market.get(end), usual) for end in ("from", "to")]
        then.append({key: count * sum(ends) / 2 for key, count in trips.items()})
    totals = [sum(trips.values()) for trips in then]
    for key, segment in segments_of(raw).items() if horizon.get("segments") else ():
        share, own = horizon["segments"].get(key, segment["share"]), sum(t[key] for t in then)
        for trips, total in zip(then, totals, strict=True):
            trips[key] = share * (trips[key] * sum(totals) / own if own else total)
    growth = sum(totals) / sum(sum(trips.values()) for trips in today)
    committed = raw["scenarios"][horizon["committed"]] if "committed" in horizon else {}
    opened = {k: mode | {"committed": True} for k, mode in committed.get("new_modes", {}).items()}
    keys = {
        "base": raw,
        "value_of_time": horizon.get("value_of_time", 1),
        "other_growth": horizon.get("other_traffic", growth),
        "committed": committed | {"new_modes": opened},
    }
    return raw | keys, [m | {"then": trips} for m, trips in zip(markets, then, strict=True)]


def one_after(first, second):
    return {
        "new_modes": first.get("new_modes", {}) | second.get("new_modes", {}),
        "changes": [*first.get("changes", ()), *second.get("changes", ())],
        "road_capacity": first.get("road_capacity", 1) * second.get("road_capacity", 1),
    }


def choice_today(raw, who, was):
    """Only the value of time sets it apart from the choice in the reference."""
    return was if raw["value_of_time"] == 1 else choose(raw["base"], {}, who)


def growth_of(raw, was, now):
    """The factor on a traveller type's trips."""
    if None in (was.logsum, now.logsum):
        return 1
    return math.exp(raw.get("new_trips", 0) * (now.logsum - was.logsum))


def gain_of(raw, was, now):
    """In money, for each of the reference's trips."""
    step = raw.get("new_trips", 0) * (now.logsum - was.logsum)
    return (now.in_money - was.in_money) * (math.expm1(step) / step if step else 1)


def load_of(raw, scenario, people, traffic):
    """`people` holds each traveller type, and its choice in the reference."""
    load, modes = 0, modes_of(raw, scenario)
    for who, was in people:
        if inside(raw["congestion"], who.names):
            now = choose(raw, scenario, who, traffic)
            cars = sum(
                share / modes[key].get("occupancy", 1) * modes[key].get("road_space", 1)
                for key, share in now.shares.items()
                if kind(modes[key]) == "private"
            )
            load += who.trips * growth_of(raw, was, now) * cars * value(raw["distance"], who.names)
    return load


def settle(raw, scenario, people):
    """By a library's solver, from ends that are far apart."""
    if not (road := raw.get("congestion")):
        return 1
    base, other = raw["base"], road.get("other_traffic", 0.3)
    people_today = [
        (w._replace(trips=w.trips_today), choice_today(raw, w, was)) for w, was in people
    ]
    today = load_of(base, {}, people_today, 1)

    def gap(v):
        own = (1 - other) * load_of(raw, scenario, people, v) / today
        return (other * raw["other_growth"] + own) / scenario["road_capacity"] - v

    return brentq(gap, 0, 4, xtol=1e-10)


def add_up(raw, scenario, markets):
    """Sums over all travellers, at the traffic that they make. Gains are from the reference."""
    modes, found = modes_of(raw, scenario), defaultdict(float)
    people = [(who, choose(raw, {}, who)) for who in travellers(raw, markets, scenario)]
    traffic = settle(raw, scenario, people)
    for who, was in people:
        now, today = choose(raw, scenario, who, traffic), choice_today(raw, who, was)
        without = choose(raw, raw["committed"], who) if any(raw["committed"].values()) else was
        trips, km = who.trips * growth_of(raw, was, now), value(raw["distance"], who.names)
        found["_unpriced"] += trips * ((without.logsum is None) != (now.logsum is None))
        found["new_trips"] += trips - who.trips
        found["unserved_trips"] += trips * (now.logsum is None)
        if None not in (was.logsum, now.logsum):
            gain = who.trips * gain_of(raw, was, now)
            plain = choose(raw, scenario, who, traffic, False) if scenario["new_modes"] else now
            found["user_benefit"] += gain
            found["user_benefit_variety"] += gain - who.trips * gain_of(raw, was, plain)
            found[f"segments.{who.segment}.user_benefit"] += gain
        for key, mode in modes.items():
            riders, met = trips * now.shares.get(key, 0), now.journeys[key]
            work = who.trips_today * today.shares.get(key, 0) * met["riding_today"]
            found[f"modes.{key}.trips"] += riders
            found[f"modes.{key}.revenue"] += riders * met["fare"]
            found["revenue"] += riders * met["fare"]
            found["charges"] += riders * met["charges"]
            if "vehicle_km" not in mode:
                found["co2e_kg"] += riders * km * mode["co2e"] * met["emissions"] / 1000
            found["_health"] += riders * km * mode.get("health", 0)
            if kind(mode) == "private":
                vehicle_km = riders / mode.get("occupancy", 1) * km
                found["private_vehicle_km"] += vehicle_km
                found["_harm"] += vehicle_km * mode.get("harm", 0)
                if inside(raw.get("congestion", {}), who.names):
                    minute = weight_of(raw["base"], "ride", who.names, root=key)
                    found["_road_time"] += work * minute / weight_of(raw["base"], "fare", who.names)
            found[f"_work {key}"] += work
            found[f"_offered {key}"] += work * met["frequency"]
            slower = met["riding"] / met["riding_today"]
            found[f"_hours {key}"] += work * met["frequency"] * slower
            found[f"_carried {key}"] += riders * met["riding_today"]
    found["road_time_change"] = None
    if road := raw.get("congestion"):
        slower = 1 + road["delay"] * traffic ** road.get("power", 3)
        found["road_time_change"] = slower / (1 + road["delay"]) - 1
    add_services(raw, modes, now.journeys, found)
    return found


def add_services(raw, modes, journeys, found):
    """Operating costs, and vehicles' emissions and harm. Any traveller's `journeys` will do."""
    appraisal = raw.get("appraisal", {})
    by_time = appraisal.get("cost_by_time", 0.6)
    for key, mode in modes.items():
        level = hours = journeys[key]["frequency"]
        if work := found[f"_work {key}"]:
            level, hours = found[f"_offered {key}"] / work, found[f"_hours {key}"] / work
        if kind(mode) == "public" and work and level:
            full = found[f"riders_a_vehicle.{key}"] = found[f"_carried {key}"] / (work * level)
            if appraisal.get("when_full") == "add_service":
                room = (raw.get("assumptions", {}) | mode).get("spare_capacity", 0.2)
                more = max(1, full / (1 + room))
                level, hours = level * more, hours * more
        found["_running"] += (
            mode.get("operating_cost", 0)
            * journeys[key]["running"]
            * (by_time * hours + (1 - by_time) * level)
        )
        vehicle_km = mode.get("vehicle_km", 0) * level
        grams = mode.get("vehicle_co2e", 0) * journeys[key]["emissions"]
        found["co2e_kg"] += vehicle_km * grams / 1000
        found["_harm"] += vehicle_km * mode.get("harm", 0) * (kind(mode) != "private")
        run_for_us = kind(mode) is None and ("vehicle_km" in mode or level not in (0, 1))
        if (
            kind(mode) == "public" or (run_for_us and key not in raw["modes"])
        ) and "operating_cost" not in mode:
            found[f"_uncosted {key}"] = level
            if level:
                found["operating_cost"] = None
    found.setdefault("operating_cost", found["_running"])


def capital_of(raw, scheme):
    overrun = scheme.get("overrun", raw["appraisal"].get("overrun", 0))
    parts = (scheme, *scheme.get("new_modes", {}).values())
    return (1 + overrun) * sum(part.get("capital_cost", 0) for part in parts)


def yearly(raw, scheme, before, after):
    """A year's five gains, and its costs. What is not known is None."""
    appraisal, road = raw["appraisal"], raw.get("congestion")

    def rise(name):
        return appraisal["periods_a_year"] * (after[name] - before.get(name, 0))

    uncounted = (1 - appraisal.get("variety", 0)) * (after["user_benefit_variety"] or 0)
    found = {
        "travellers": rise("user_benefit") - appraisal["periods_a_year"] * uncounted,
        "climate": -rise("co2e_kg") / 1000 * appraisal.get("carbon_price", 0),
        "harm_avoided": -rise("_harm"),
        "health": rise("_health"),
        "relief": 0,
    }
    if road and appraisal.get("relief"):
        other = road.get("other_traffic", 0.3)
        worth = other / (1 - other) * raw["other_growth"] * raw["value_of_time"]
        found["relief"] = -rise("road_time_change") * worth * before["_road_time"]
    # The loss or gain of a trip's only mode has no price.
    found["_benefits"] = None if after["_unpriced"] else sum(found.values())
    found["_recurring"] = found["public_cost"] = found["net_benefit"] = None
    if all(abs(rise(name)) < 1e-6 for name in after if name.startswith("_uncosted")):
        parts = (scheme, *scheme.get("new_modes", {}).values())
        stated = sum(part.get("yearly_cost", 0) for part in parts)
        found["_recurring"] = rise("_running") - rise("revenue") - rise("charges") + stated
        rate, years = appraisal.get("discount_rate", 0.04), appraisal.get("years", 30)
        annuity = sum((1 + rate) ** -year for year in range(1, years + 1))
        found["public_cost"] = found["_recurring"] + capital_of(raw, scheme) / annuity
        if found["_benefits"] is not None:
            found["net_benefit"] = found["_benefits"] - found["public_cost"]
    return found


def one_year(raw, scheme, markets, year=None):
    """The figures of `modalsplit run --json`, by dotted name: the do-minimum's, and the scheme's."""
    raw, markets = in_year(raw, markets, year)
    both = [one_after(raw["committed"], own) for own in ({}, scheme)]
    sums = [add_up(raw, scenario, markets) for scenario in both]
    results = []
    for own, scenario, after in zip(({}, scheme), both, sums, strict=True):
        modes = modes_of(raw, scenario)
        if any(modes[key]["root"] is None for key in own.get("new_modes", ())):
            after["user_benefit_variety"] = None
        trips = {key: after[f"modes.{key}.trips"] for key in modes}
        public = sum(count for key, count in trips.items() if kind(modes[key]) == "public")
        found = after | {"public_share": public / sum(trips.values())}
        for name in after:
            if name.endswith(("user_benefit", "new_trips")):
                found[name] -= sums[0][name]
        bill = dict.fromkeys((*GAINS, "public_cost", "net_benefit"))
        if "appraisal" in raw:
            bill = yearly(raw, own, sums[0], after)
        results.append(found | {f"yearly.{name}": figure for name, figure in bill.items()})
    return results


def over_its_life(raw, scheme, runs):
    """The figures of `modalsplit appraise`. `runs` holds the scheme's in each modelled year."""
    appraisal, base = raw["appraisal"], raw["year"]
    rate, years = appraisal.get("discount_rate", 0.04), appraisal.get("years", 30)
    building = scheme.get("build_years", 1)
    opens, capital = scheme.get("opens", base + building), capital_of(raw, scheme)

    def figure(name, year):
        last = max(y for y in runs if y <= year)
        following = min((y for y in runs if y >= year), default=last)
        early, late = (runs[y][f"yearly.{name}"] for y in (last, following))
        if None in (early, late):
            return math.nan
        return early + (late - early) * (year - last) / (following - last or 1)

    def today(amount, year):
        return amount / (1 + rate) ** (year - base)

    life = range(opens, base + years + 1)
    benefits = sum(today(figure("_benefits", year), year) for year in life)
    costs = sum(today(figure("_recurring", year), year) for year in life)
    costs += sum(today(capital / building, year) for year in range(opens - building, opens))
    costs -= today(capital * (opens - base - 1) / years, base + years)
    found = {
        "benefits": benefits,
        "costs": costs,
        "net_present_value": benefits - costs,
        "benefit_cost_ratio": benefits / costs if costs > 0.005 else math.nan,
    }
    return {name: None if math.isnan(x) else x for name, x in found.items()}
