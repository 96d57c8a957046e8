"""What a region's files lack, made up from what they hold: times from the map, trips from the zones."""

from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError, listed
from ....study.schema import STRAIGHT_KM, SYNTHETIC_TRIPS
from ....study.vocabulary import listed_as, mode_family
from ....tables.table import Table, slug
from ....zones.zones import positions
from ...interview import Interview, Question
from ...roles import RIDES
from ...variables import among, modes_of
from .files import Holdings, Matrix
from .trips import Demand, ask_shares

USUAL_MODES = ["Car", "Public transport", "Walk"]  # where the files name none
ROUTE_KM = f"1.3 * {STRAIGHT_KM}"
ESTIMATED_TIMES = "Times and costs are estimated from straight-line distances, not measured."
SYNTHETIC = "The trips are synthetic, from a gravity model."


class _Pace(NamedTuple):
    speed: float  # km an hour
    walk: float = 0  # minutes, at both ends together
    wait: float = 0


# Our own round figures for a city, which she confirms or replaces.
_PACES = {
    "walk": _Pace(4.8),
    "bike": _Pace(15),
    "private": _Pace(30, 3),
    "taxi": _Pace(30, 0, 5),
    "rail": _Pace(40, 15, 8),
    "metro": _Pace(32, 12, 4),
    "public": _Pace(18, 8, 7),
}


def estimate_times(modes: list[dict[str, Any]], interview: Interview) -> None:
    """Each mode's attributes, from a speed, a walk, a wait and a price."""
    usual = {}
    for mode in modes:
        if pace := _PACES.get(mode_family(mode["label"]) or "") or _PACES.get(mode["kind"]):
            usual[mode["label"]] = pace
    text = (
        "These files have no travel times. Add a table of them, or estimate them from the distances "
        f"between zones, with a route 1.3 times the straight line. Assumed: {_said(usual)}."
    )
    options = {"usual": "Estimate with these figures", "own": "Estimate with my own"}
    answer = interview.ask(Question("estimate", text, options))
    for mode in (mode for mode in modes if mode["label"] in usual):
        label = mode["label"]
        if answer == "own":
            usual[label] = _own_pace(label, usual[label], interview)
            if mode["kind"] == "public":
                interview.ask(Question(f"cost:{label}", f"What is a typical fare by {label}?"))
        pace = usual[label]
        values = {"ride": f"{ROUTE_KM} / {pace.speed:g} * 60", "walk": pace.walk, "wait": pace.wait}
        mode["attributes"] = {k: v for k, v in values.items() if v} | mode["attributes"]
        if mode_family(label) == "car" and "cost" not in mode["attributes"]:
            text = f"What does a kilometre by {label} cost its driver, in fuel and the like?"
            if rate := interview.ask_number(Question(f"km:{label}", text)):
                mode["attributes"]["cost"] = f"{ROUTE_KM} * {rate:g}"
    interview.note(f"{ESTIMATED_TIMES} {_said(usual)}.")


def _said(paces: dict[str, _Pace]) -> str:
    return "; ".join(
        f"{label} {pace.speed:g} km/h"
        + f", {pace.walk:g} min walk" * bool(pace.walk)
        + f", {pace.wait:g} min wait" * bool(pace.wait)
        for label, pace in paces.items()
    )


def _own_pace(label: str, usual: _Pace, interview: Interview) -> _Pace:
    def asked(key: str, text: str, unit: str, value: float) -> float:
        question = Question(f"{key}:{label}", text, unit=unit, suggested=f"{value:g}")
        given = interview.ask_number(question) if value else None
        return value if given is None else given

    if not (speed := asked("speed", f"How fast does {label} go?", "km an hour", usual.speed)):
        raise InputError(f"{label} cannot have a speed of 0. Give its km an hour.")
    return _Pace(
        speed,
        asked("walk", f"How long is the walk to and from {label}?", "minutes", usual.walk),
        asked("wait", f"How long is the wait for {label}?", "minutes", usual.wait),
    )


def countable(holdings: Holdings) -> dict[str, str]:
    """The zone table's columns that could send or draw trips, with their totals."""
    if holdings.zone_table is None:
        return {}
    table, entry = holdings.zone_table
    found = {h: _total(table, h) for h in table.columns if h != entry["id"]}
    skipped = entry.get("coordinates") or ()
    return {h: f"{h} ({n:,.0f} in all)" for h, n in found.items() if n > 0 and h not in skipped}


def _total(table: Table, heading: str) -> float:
    try:
        return float(table.amounts(heading).sum())
    except InputError:
        return 0.0


def synthetic_demand(
    uses: list[Matrix], holdings: Holdings, interview: Interview
) -> tuple[Demand, dict[str, Any]]:
    """With the region's key for the gravity model."""
    modes = modes_of(uses, *RIDES)
    assert holdings.zone_table is not None
    columns = countable(holdings)

    def column(key: str, text: str, beginnings: str) -> str | None:
        likely = next(
            (h for h in columns if any(own in slug(h) for own in listed_as(beginnings))), None
        )
        if heading := interview.ask(Question(key, text, columns, suggested=likely)):
            interview.use(heading, "", why=f"The gravity model's {key} follow it.")
        return heading

    first = (
        "These files do not say how many travel. Add today's trips, or make up synthetic ones with "
        "a gravity model. Which column says where trips start, such as residents?"
    )
    by = next((mode for mode in modes if mode_family(mode) == "car"), modes[0])
    gravity: dict[str, Any] = {
        "origins": column("origins", first, "residents"),
        "destinations": column("destinations", "Which says where they end, such as jobs?", "jobs"),
        "by": " + ".join(use.formula for use in among(uses, *RIDES, mode=by)),
        "trips": interview.ask_number(Question("trips", "How many trips are there in a day?")),
        "mean": interview.ask_number(
            Question("mean", f"How long does the average trip take by {by}?", unit="minutes")
        ),
    }
    table, entry = holdings.zone_table
    listed_zone = positions(holdings.zones, table.codes(entry["id"])[1]) >= 0
    anyone = np.logical_and(*(listed_zone[end] for end in holdings.pairs.ends()))
    interview.note(f"{SYNTHETIC} The constants of {listed(modes)} are calibrated to your shares.")
    shares = ask_shares(modes, "the trips", interview)
    return Demand(dict.fromkeys(modes, anyone), total=SYNTHETIC_TRIPS, shares=shares), gravity
