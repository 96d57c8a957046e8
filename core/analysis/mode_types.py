"""Kinds of new mode, and the starting values that each sets.

The study records which of a mode's own values are ours. Of its times, its line and its place in
traffic it does not, so one that equals its kind's is taken to be ours. The planner's stay.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..cache import recent
from ..editing.usual import Usual, table, usual_for
from ..logit.choice_set import Alternative
from ..logit.evaluate import TODAY, evaluate
from ..logit.profile import profiles, riders_in, value_of_time
from ..logit.runnable import runnable
from ..logit.service import service_of
from ..study.anchors import usual_anchor
from ..study.part import Given
from ..study.schema import Change, Kind, NewMode, Scenario
from ..study.study import Study
from ..study.vocabulary import mode_family
from ..words import rounded
from .new_modes import likened, nest_mates, parent_coefficient, with_new_mode, without_new_mode

RAIL_OVERRUN = 0.45
_OF_RAIL = "Borrowed from the railways among Flyvbjerg, Holm and Buhl's 258 projects"
_TYPICAL = "Our assumption: typical of its kind"
_RAIL = ("metro", "tram", "rail")
_LONGEST_KM = 60  # a city's speeds and headways say nothing of a longer trip
_EXPRESS = 0.75  # of the riding time of a service that stops everywhere
_OUTSIDE = 14  # the minutes of walking and waiting in a public mode's time from door to door


@dataclass(frozen=True)
class ModeType:
    """All are our assumptions, but for `riding_weight`, which is the Bay Area model's."""

    label: str
    family: str  # in the vocabulary, and in the table of what is usual
    closeness: float  # its nest coefficient, as a fraction of its parent's
    in_traffic: float
    headway: float
    walk: float  # minutes, at both ends together
    reach: float
    harm: float  # of a vehicle-km, against a bus's
    riding_weight: float | None = None
    own_speed: float | None = None  # where it is not its family's

    @property
    def usual(self) -> Usual:
        return Usual(**table()["modes"][self.family])

    @property
    def speed(self) -> float:
        """Km an hour, with its stops."""
        return float(self.own_speed or self.usual.speed)

    @property
    def is_rail(self) -> bool:
        return self.family in _RAIL


TYPES = {
    "metro": ModeType("Metro", "metro", 0.6, 0.0, 5, 12, 0.2, 0.25, riding_weight=0.8),
    "tram": ModeType("Tram", "tram", 0.5, 0.3, 8, 10, 0.15, 0.5, riding_weight=0.9),
    "rapid_bus": ModeType("Rapid bus", "bus", 0.4, 0.2, 6, 10, 0.2, 1, own_speed=22),
    "express_bus": ModeType("Express bus", "bus", 0.3, 1.0, 15, 10, 0.15, 1, own_speed=25),
    "shared_bike": ModeType("Shared bike", "bike", 0.5, 0.0, 0, 5, 0.1, 0),
}
_PHRASES = {  # names that say more than their family
    "tram": "light rail",
    "rapid_bus": r"rapid bus|bus rapid|busway|metro ?bus|\bbrt",
    "express_bus": "express (bus|coach)",
    "shared_bike": r"shared (e-?)?(bi|cycl)|\b(bike|cycle)[ -]?(shar|hire)",
}
_BY_FAMILY = {"metro": "metro", "rail": "metro", "tram": "tram", "bike": "shared_bike"}
_UNNAMED = {None, *(own.label for own in TYPES.values())}  # operators that she did not choose


class Start(NamedTuple):
    """A new mode's starting values, by where each is kept."""

    fields: Mapping[str, Any]
    attributes: Mapping[str, float]
    changes: tuple[Change, ...]
    line: Mapping[str, float]


def type_of(key: str, mode: NewMode) -> str | None:
    """By its name, so that a study needs no key for it. A railway starts as a metro."""
    name = mode.title(key).lower()
    phrased = (k for k, phrase in _PHRASES.items() if re.search(phrase, name))
    return next(phrased, None) or _BY_FAMILY.get(mode_family(name) or "")


def started_as(key: str, mode: NewMode) -> ModeType | None:
    """The kind in its name or, if she has renamed it, the one whose vehicles it has."""
    if name := type_of(key, mode):
        return TYPES[name]
    vehicles = mode.kind, mode.in_traffic, mode.co2e
    alike = (t for t in TYPES.values() if (t.usual.kind, t.in_traffic, t.usual.co2e) == vehicles)
    return next(alike, None)


def as_type(study: Study, scenario: Scenario, key: str, name: str, label: str = "") -> Scenario:
    """The new mode with what is typical of a kind, wherever the planner has given nothing."""
    own, was, like = TYPES[name], scenario.new_modes[key], _rival_for(study.today, TYPES[name])
    former = started_as(key, was)
    scenario = likened(study, _without_start(study, scenario, key), key, like)
    mode, parent = scenario.new_modes[key], parent_coefficient(study, like)
    coefficient = mode.nest_coefficient  # a nest has one, so a mode that joins it leaves that
    if not nest_mates(study, scenario, key):
        ours = None, coefficient, former and round(former.closeness * parent, 2)
        if was.like == like and was.nest_coefficient not in ours:
            mode = mode.but(nest_coefficient=was.nest_coefficient)
        else:
            closeness = Given(round(own.closeness * parent, 2), _TYPICAL)
            mode = mode.given({"nest_coefficient": closeness})
    named = mode.but(
        label=label or own.label,
        kind=own.usual.kind,
        captives=own.usual.kind == "public" or None,
        operator=own.label if mode.operator in _UNNAMED else mode.operator,
    )
    if line := was.line:
        before = _line_start(former)
        typical = {k: v for k, v in _line_start(own).items() if getattr(line, k) == before[k]}
        named = named.but(line=line.but(**typical))
    scenario = with_start(study, with_new_mode(scenario, key, named), key)
    return _with_overrun(scenario)


def renamed(study: Study, scenario: Scenario, key: str, label: str) -> Scenario:
    """A name that says what it is, such as 'Metro line 2', makes it that."""
    mode = scenario.new_modes[key]
    named = mode.but(label=label or None)
    name = type_of(key, named)
    if name and label and TYPES[name] is not started_as(key, mode):
        return as_type(study, scenario, key, name, label)
    return with_new_mode(scenario, key, named)


def with_rival(study: Study, scenario: Scenario, key: str, like: str | None) -> Scenario:
    """`likened`, with its kind's speed measured afresh against that mode's trips."""
    if like is None or not typical_values(study, scenario, key):
        return likened(study, scenario, key, like)
    return with_start(study, likened(study, _without_start(study, scenario, key), key, like), key)


def route_only(mode: NewMode) -> NewMode:
    """An example's mode without its figures, which are not the planner's."""
    route = {name: getattr(mode, name) for name in ("where", "origins", "destinations")}
    line = mode.line and mode.line.but(**_line_start(None), cost_a_km=None, cost_an_hour=None)
    return NewMode(label="New mode", like=mode.like, line=line, **route)


def removed(scenario: Scenario, key: str) -> Scenario:
    """Without a new mode, or the overrun that came with it."""
    return _with_overrun(without_new_mode(scenario, key))


def _with_overrun(scenario: Scenario) -> Scenario:
    """Rail's overrun while it opens a railway, and otherwise the study's. Hers stays."""
    if scenario.is_hers("overrun"):
        return scenario
    rail = any(is_rail(key, mode) for key, mode in scenario.new_modes.items())
    return (
        scenario.given({"overrun": Given(RAIL_OVERRUN, _OF_RAIL)})
        if rail
        else scenario.but(overrun=None)
    )


def is_rail(key: str, mode: NewMode) -> bool:
    own = started_as(key, mode)
    return bool(own and own.is_rail)


def _rival_for(study: Study, own: ModeType) -> str:
    today = evaluate(study)
    kin = [k for k, kind in today.kinds.items() if kind == own.usual.kind]
    families = _RAIL if own.is_rail else (own.family,)
    named = [k for k in kin if mode_family(today.labels[k]) in families]
    if study.definition.pivot and own.usual.kind == "public":
        named = []  # a railway's pair constants say where its stations are, not where this one's will be
    return max(
        sorted(named or today.public_modes) or [usual_anchor(study.definition.modes)],
        key=today.trips.__getitem__,
    )


def with_start(study: Study, scenario: Scenario, key: str) -> Scenario:
    """The new mode with its kind's value for each thing that it does not state."""
    mode, start = scenario.new_modes[key], _start_of(study, scenario, key)
    hers = {*mode.attributes, *_changed(scenario, key, start)}
    fields = {name: value for name, value in start.fields.items() if getattr(mode, name) is None}
    if mode.co2e not in (None, start.fields.get("co2e")):  # it would take the place of hers
        fields.pop("vehicle_co2e", None)
    attributes = {name: value for name, value in start.attributes.items() if name not in hers}
    changes = (c for c in start.changes if c.attribute not in hers and c not in scenario.changes)
    ours = {name: Given(value, _TYPICAL) for name, value in fields.items() if name in mode.BORROWED}
    started = mode.but(attributes=mode.attributes | attributes, **fields).given(ours)
    return scenario.but(
        new_modes=scenario.new_modes | {key: started}, changes=(*changes, *scenario.changes)
    )


def _without_start(study: Study, scenario: Scenario, key: str) -> Scenario:
    mode, ours = scenario.new_modes[key], _still_ours(study, scenario, key)
    attributes = {k: value for k, value in mode.attributes.items() if k not in ours.attributes}
    bare = mode.but(attributes=attributes, **dict.fromkeys(ours.fields))
    changes = tuple(change for change in scenario.changes if change not in ours.changes)
    return scenario.but(new_modes=scenario.new_modes | {key: bare}, changes=changes)


def typical_values(study: Study, scenario: Scenario, key: str) -> list[str]:
    """The keys of what the new mode still has from its kind: attributes, its line's, and its own."""
    ours = _still_ours(study, scenario, key)
    scaled = (change.attribute for change in ours.changes if change.attribute)
    return [*scaled, *ours.attributes, *ours.line, *(k for k in ours.fields if k != "in_traffic")]


def _still_ours(study: Study, scenario: Scenario, key: str) -> Start:
    mode, start = scenario.new_modes[key], _start_of(study, scenario, key)
    kept = mode.attributes.keys() - _changed(scenario, key, start)
    return Start(
        {
            k: value
            for k, value in start.fields.items()
            if (k in mode.ours if k in mode.BORROWED else getattr(mode, k) == value)
        },
        {
            k: value
            for k, value in start.attributes.items()
            if k in kept and mode.attributes[k] == value
        },
        tuple(change for change in start.changes if change in scenario.changes),
        {k: value for k, value in start.line.items() if getattr(mode.line, k) == value},
    )


def _changed(scenario: Scenario, key: str, start: Start) -> set[str | None]:
    """The attributes whose levers she has moved."""
    own = (c for c in scenario.changes if c.mode == key and not c.limited)
    return {change.attribute for change in own if change not in start.changes}


def _start_of(study: Study, scenario: Scenario, key: str) -> Start:
    mode, study = scenario.new_modes[key], study.today
    own = started_as(key, mode)
    if own is None:
        return Start({}, {}, (), {})
    fields: dict[str, Any] = {"in_traffic": own.in_traffic, **_footprint(study, own, mode)}
    rival = study.definition.modes.get(mode.like or "")
    # A railway's constant already holds what its riders think of trains.
    if own.riding_weight and not (rival and mode_family(rival.title(mode.like or "")) in _RAIL):
        fields["riding_weight"] = own.riding_weight
    if mode.line:
        return Start(fields, {}, (), _line_start(own))
    if not mode.limited:
        fields["reach"] = own.reach
    values, factors = _times(study, own, mode.like) if rival and mode.like else ({}, {})
    changes = (Change(mode=key, attribute=name, multiply=n) for name, n in factors.items())
    return Start(fields, values, tuple(changes), {})


def _line_start(own: ModeType | None) -> dict[str, float]:
    own = own or TYPES["tram"]
    return {"speed": float(own.speed), "headway": float(own.headway or 1)}


def line_start(key: str, mode: NewMode) -> dict[str, float]:
    """The speed and headway with which its line is first drawn."""
    return _line_start(started_as(key, mode))


def _footprint(study: Study, own: ModeType, mode: NewMode) -> dict[str, float]:
    """Its emissions, by the vehicle on a line, and its harm if the study counts any."""
    usual, modes = own.usual, study.definition.modes.values()
    found = {"co2e": float(usual.co2e)}
    if mode.line or mode.vehicle_km is not None:
        found["vehicle_co2e"] = float(usual.co2e * (usual.load or 1))
    euro = max(value_of_time(study) or 0, 0) / table()["value_of_time"]
    if any(other.harm for other in modes):
        found["harm"] = rounded(own.harm * table()["modes"]["bus"]["harm"] * euro, 3)
    return found


@recent
def _times(study: Study, own: ModeType, like: str) -> tuple[dict[str, float], dict[str, float]]:
    """Its minutes by attribute, and a factor on the rival's for riding that differs by trip.

    It gets only the times that the study gives its rival, or it alone would bear a walk. Where
    that is one time from door to door, its own is too.
    """
    definition, profile = study.definition, profiles(study)[like]
    choices = runnable(study, TODAY)
    rival = choices.alternatives[choices.position(like)]
    if not profile.riders.sum() > 0:
        return {}, {}

    def mean(name: str) -> float:
        return float(np.average(np.nan_to_num(profile.attributes[name]), weights=profile.riders))

    def stated(kind: Kind) -> list[str]:
        keys = [name for name in definition.attributes_of(kind) if name in profile.slopes]
        given = sorted(filter(mean, keys), key=mean, reverse=True)
        return given if rival.kind == "public" else given or keys[:1]

    rides = stated("in_vehicle_time")
    walks, waits = stated("out_of_vehicle_time"), stated("waiting_time")
    riding, wait, whole = sum(map(mean, rides)), own.headway / 2, not (walks or waits)
    on_board = max(riding - _OUTSIDE * (whole and rival.kind == "public"), riding / 2)
    if not (km := _mean_km(study, rival)) > 0:
        km = on_board * usual_for(rival.label, rival.kind).speed / 60
    if not 0 < km <= _LONGEST_KM:
        return {}, {}
    values = dict.fromkeys([*walks, *waits], 0.0)
    if waits:
        values[waits[0]] = wait
    if walks:
        title = definition.attributes[walks[0]].title(walks[0]).lower()
        only_walking = waits or (re.search("walk|access", title) and "wait" not in title)
        values[walks[0]] = float(own.walk) + (0 if only_walking else wait)
    minutes = 60 * km / own.speed
    if own.in_traffic == 1 and rival.kind == "public":  # in the same jams, it only skips stops
        minutes = _EXPRESS * on_board
    minutes += (own.walk + wait) * whole
    if riding and any(map(profile.varies, rides)):
        return values, dict.fromkeys(rides, round(minutes / riding, 2))
    return values | dict.fromkeys(rides, 0.0) | dict.fromkeys(rides[:1], round(minutes, 1)), {}


def _mean_km(study: Study, mode: Alternative) -> float:
    """The length of its riders' trips; NaN where the study does not give it."""
    if mode.distance is None:
        return np.nan
    choices, km, trips = runnable(study, TODAY), 0.0, 0.0
    for rows, group, by_mode in riders_in(study, TODAY):
        service = service_of(choices, mode, study.markets, rows, choices.groups[group].values)
        riders, length = by_mode[choices.position(mode.key)], mode.distance(service.scope)
        known = (riders > 0) & np.isfinite(length)
        km += float((riders * np.where(known, length, 0)).sum(dtype=float))
        trips += float(riders[known].sum(dtype=float))
    return km / trips if trips else np.nan
