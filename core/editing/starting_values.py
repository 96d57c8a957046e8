"""Borrowed values for what a study does not state, so that an appraisal leaves nothing out."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ..cache import remembered
from ..errors import InputError
from ..fitting.calibrate import recalibrated
from ..logit.evaluate import evaluate
from ..logit.profile import profiles, value_of_time
from ..notes import Note, note
from ..study.part import Given
from ..study.schema import Appraisal, Definition, Mode, NewMode, Scenario
from ..study.study import Study
from ..study.vocabulary import kind_of
from ..words import rounded
from .usual import Usual, distance_at, passenger_km, rides_along, stated_kind, table, usual_for

CARBON = ("distance", "co2e", "vehicle_km", "vehicle_co2e")
OF_A_MODE = (*CARBON, "harm", "health")
# What today's trips, distances and value of time rest on.
_TODAY = (
    *("modes", "attributes", "terms", "nests", "segments"),
    *("trips", "distance", "markets", "region", "pivot"),
)
_NAMES = {
    "co2e": "CO₂e",
    "vehicle_co2e": "CO₂e",
    "vehicle_km": "vehicle-km",
    "harm": "harm",
    "health": "health",
}


def _borrowed(value: Any, source: str, digits: int = 3, **details: float) -> Given:
    value = rounded(value, digits) if isinstance(value, float) else value
    return Given(value, table()["sources"][source].format(**details))


def with_starting_values(study: Study) -> Study:
    """The study with a borrowed value for each that it does not state.

    One that has yet to be estimated gets only those that need no trips or value of time.
    """
    definition = study.definition
    appraisal = definition.appraisal.given(_unstated_terms(definition.appraisal))
    study = study.with_definition(_with_kinds(definition).but(appraisal=appraisal))
    return _filled(study, {(key, name) for key in definition.modes for name in OF_A_MODE})


def given_back(study: Study, names: Collection[str]) -> Study:
    """With our starting values for these keys of the appraisal, where it states none."""
    appraisal = study.definition.appraisal
    ours = {name: own for name, own in _unstated_terms(appraisal).items() if name in names}
    return study.with_definition(study.definition.but(appraisal=appraisal.given(ours)))


def lacks_starting_values(study: Study) -> bool:
    """Whether it has yet to be given them. One that she has since cleared does not count."""
    return len(_unstated_terms(study.definition.appraisal)) == len(table()["appraisal"])


def _unstated_terms(appraisal: Appraisal) -> dict[str, Given]:
    """The starting values for those of its keys that still rest on the format's defaults."""
    return {
        name: Given(value, table()["sources"][name])
        for name, value in table()["appraisal"].items()
        if appraisal.ours.get(name) == ""
    }


def _with_kinds(definition: Definition) -> Definition:
    """With the kinds that names make sure of. A study that marks its private modes gets no more."""
    marked = any(mode.kind == "private" for mode in definition.modes.values())
    modes = dict(definition.modes)
    for key, mode in definition.modes.items():
        kind = None if stated_kind(mode) else kind_of(mode.title(key))
        if kind == "active" or (kind == "private" and not (marked or rides_along(definition, key))):
            modes[key] = mode.but(kind=kind)
    return definition.but(modes=modes)


def following(before: Study, after: Study) -> Study:
    """An edited study with its borrowed values brought up to date. Hers stay as they are.

    A mode that is added gets its own, and so does a survey once it is estimated. One of hers that
    she clears is ours again. A study without starting values gets only what a carbon price needs.
    """
    was, now = before.definition, after.definition
    started, priced = not lacks_starting_values(after), now.appraisal.carbon_price
    if not (_runs(after) and (started or priced)):
        return after
    names = OF_A_MODE if started else CARBON
    valued = any(mode.harm or mode.health for mode in was.modes.values())
    wanted = {
        (key, name)
        for key, mode in now.modes.items()
        for name in names
        if key not in was.modes
        or stated_kind(mode) != stated_kind(was.modes[key])
        or (was.modes[key].is_hers(name) and getattr(mode, name) is None)
        or not (_runs(before) or valued)
        or (name in CARBON and priced and not was.appraisal.carbon_price)
    }
    if not wanted and all(getattr(now, name) == getattr(was, name) for name in _TODAY):
        return after
    with suppress(InputError):  # a study that does not run says so where it is run
        stale = {(key, name) for key, mode in now.modes.items() for name in mode.ours}
        if wanted or stale:
            after = recalibrated(after)
            modes = {
                key: mode.but(**{name: None for name in OF_A_MODE if (key, name) in stale})
                for key, mode in after.definition.modes.items()
            }
            cleared = after.with_definition(after.definition.but(modes=modes))
            filled = _filled(cleared, wanted | stale)
            return after if filled.definition.modes == after.definition.modes else filled
    return after


def _filled(study: Study, wanted: Collection[tuple[str, str]]) -> Study:
    """With those of these modes' values that are not stated."""
    definition, modes = study.definition, {}
    for key, mode in definition.modes.items():
        blank = {n for n in OF_A_MODE if (key, n) in wanted and getattr(mode, n) is None}
        modes[key] = mode.given({n: v for n, v in _values(study)[key].items() if n in blank})
    scenarios = {key: with_factors(study, own) for key, own in definition.scenarios.items()}
    return study.with_definition(definition.but(modes=modes, scenarios=scenarios))


def with_factors(study: Study, scenario: Scenario) -> Scenario:
    """Its new modes with the emission factor and distance that they neither state nor inherit."""
    if lacks_starting_values(study) and not study.definition.appraisal.carbon_price:
        return scenario
    modes = {key: _new_mode(study.today, key, own) for key, own in scenario.new_modes.items()}
    return scenario.but(new_modes=modes)


def _new_mode(study: Study, key: str, mode: NewMode) -> NewMode:
    like = study.definition.modes.get(mode.like or "")
    usual = usual_for(mode.title(key), stated_kind(mode) or (stated_kind(like) if like else None))
    if mode.vehicle_km is not None and mode.vehicle_co2e is None:
        grams = usual.co2e if mode.co2e is None else mode.co2e
        load = usual.load or 1.0
        mode = mode.given({"vehicle_co2e": _borrowed(grams * load, "vehicle_co2e", 12, load=load)})
    if mode.like is None and mode.co2e is None:
        grams = usual.co2e / ((usual.shared and mode.occupancy) or 1)
        mode = mode.given({"co2e": _borrowed(grams, _co2e_source(usual, grams), 12)})
    if not (mode.like or mode.line) and mode.distance is None is study.definition.distance:
        mean = _lengths(study).mean
        return mode.given({"distance": _borrowed(mean, "distance_untimed")} if mean else {})
    return mode


def _co2e_source(usual: Usual, grams: float) -> str:
    return "co2e_none" if not grams else "co2e_stand_in" if usual.stand_in else "co2e"


def _runs(study: Study) -> bool:
    return None not in study.definition.coefficients().values()


@remembered
def _usuals(study: Study) -> dict[str, Usual]:
    definition = study.definition
    found = {k: usual_for(m.title(k), stated_kind(m)) for k, m in definition.modes.items()}
    times = definition.attributes_of("in_vehicle_time")
    rides = (
        sum(map(profiles(study)[key].typical, times))
        for key, usual in found.items()
        if usual.far and _runs(study)
    )
    if min((ride for ride in rides if ride > 0), default=0) > table()["long_ride"]:
        return {key: replace(usual, **usual.far) for key, usual in found.items()}
    return found


class _Lengths(NamedTuple):
    ours: dict[str, Given]  # for the modes that the study's distance does not serve
    passenger_km: dict[str, float]  # at each mode's own distance, or else at ours
    mean: float | None


@remembered
def _lengths(study: Study) -> _Lengths:
    if not _runs(study):
        return _Lengths({}, {}, None)
    definition, usuals, ours = study.definition, _usuals(study), {}
    modes, shared = definition.modes, definition.distance
    # A distance for each market is a walk's too. One for a whole corridor is not.
    served = passenger_km(
        study, {k: shared for k in modes if isinstance(shared, str) or usuals[k].kind != "active"}
    )
    for key in modes.keys() - served.keys():
        if (distance := distance_at(study, modes[key], usuals[key])) is not None:
            ours[key] = _borrowed(distance, "distance", speed=usuals[key].speed)
    own = {key: mode.distance for key, mode in modes.items() if mode.distance is not None}
    km = served | passenger_km(study, {key: value for key, (value, _) in ours.items()} | own)
    ours = {key: value for key, value in ours.items() if key in km}
    trips, motor = evaluate(study).trips, [key for key in km if usuals[key].kind != "active"]
    riders = sum(trips[key] for key in motor)
    mean = rounded(sum(km[key] for key in motor) / riders, 3) if riders else None
    for key in modes.keys() - served.keys() - ours.keys():
        if mean and usuals[key].kind != "active":
            ours[key] = _borrowed(mean, "distance_untimed")
            km.setdefault(key, mean * trips[key])
    return _Lengths(ours, km, mean)


@remembered
def _values(study: Study) -> dict[str, dict[str, Given]]:
    """What we would give each mode, in the light of whatever else it states."""
    return {key: dict(_of_mode(study, key, mode)) for key, mode in study.definition.modes.items()}


def _of_mode(study: Study, key: str, mode: Mode) -> Iterator[tuple[str, Given]]:
    usual, lengths, kind = _usuals(study)[key], _lengths(study), stated_kind(mode)
    occupancy, km = mode.occupancy or 1.0, lengths.passenger_km.get(key)
    grams = 0.0 if rides_along(study.definition, key) else float(usual.co2e)
    grams /= occupancy if usual.shared else 1
    if _runs(study) or not usual.far.get("co2e"):
        yield "co2e", _borrowed(grams, _co2e_source(usual, grams))
    if key in lengths.ours:
        yield "distance", lengths.ours[key]
    if kind == "public" and usual.load and km:
        yield "vehicle_km", _borrowed(km / usual.load, "vehicle_km", 4, load=usual.load)
    if mode.vehicle_km is not None or (kind == "public" and km):
        load, grams = usual.load or occupancy, grams if mode.co2e is None else mode.co2e
        yield "vehicle_co2e", _borrowed(grams * load, "vehicle_co2e", 4, load=load)
    # A value that has no distance to go with it would leave every net benefit unknown.
    if km is not None and (hourly := value_of_time(study) or 0) > 0:
        euro = hourly / table()["value_of_time"]
        if usual.harm and kind in ("private", "public"):
            riders = occupancy if kind == "private" else 1
            yield "harm", _borrowed(usual.harm * riders * euro, "harm")
        if usual.health:
            yield "health", _borrowed(usual.health * euro, "health")


def starting_notes(before: Definition, after: Definition) -> Iterator[Note]:
    """What the modes have been given since `before`."""
    given = {
        name: [
            mode.title(key)
            for key, mode in after.modes.items()
            if getattr(before.modes.get(key), name, None) is None is not getattr(mode, name)
        ]
        for name in OF_A_MODE
    }
    if what := list(dict.fromkeys(words for name, words in _NAMES.items() if given[name])):
        yield note("borrowed_values", what=what)
    if given["distance"]:
        yield note("borrowed_distance", modes=given["distance"])
