"""The one list of assumptions. Challenges, switching values, intervals and the brief all read it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from ..cache import recent
from ..editing.usual import stated_kind
from ..fitting.sampling import usable_covariance
from ..logit.bill import overrun_of, stated_capital
from ..logit.choice_set import choices_in
from ..logit.profile import minute_weight
from ..study.assumption import Assumption
from ..study.expressions import parse
from ..study.part import OURS
from ..study.schema import BORROWED_CAVEAT, OUTSIDE, AnyMode, Definition, Horizon, NewMode, Scenario
from ..study.study import Study
from .new_modes import parent_coefficient

ASSUMED_SPREAD = 0.3
LIKELY_ERRORS = 1.644854  # the end of a 90% interval, in standard errors
APPEAL_MINUTES = 10.0
CLOSENESS = (0.3, 1.0)  # a new mode's nest coefficient, as a fraction of its parent's
# The mean overrun and its standard deviation, in Flyvbjerg, Holm and Buhl's 258 projects.
_RAIL, _BRIDGES, _ROADS = (0.45, 0.38), (0.34, 0.62), (0.2, 0.3)
_HERS = "The study"


@recent
def assumptions(
    study: Study, scenarios: Sequence[Scenario] = (), spread: float = ASSUMED_SPREAD
) -> dict[str, Assumption]:
    """Those of a study in its base year and of these scenarios, by name.

    Where the scenarios differ, as in their overruns, the value is the first one's.
    """
    definition = study.definition
    every = [*scenarios, *definition.committed.values()]
    found = (
        *_of_the_appraisal(definition, every),
        *_of_the_future(definition),
        *_of_the_road(definition),
        *_of_the_policies(definition, every),
        *_of_the_vehicles(definition, every),
        *_of_the_weights(study, spread),
        *(own for scenario in reversed(every) for own in _of_new_modes(study, scenario)),
    )
    return {own.name: own for own in found}


def _key(table: str, key: str) -> Callable[[Definition, float], Definition]:
    """What sets one key of the study's `appraisal`, `assumptions` or `congestion`."""
    return lambda study, value: study.but(**{table: getattr(study, table).but(**{key: value})})


def _stated(
    definition: Definition,
    at: str,
    label: str,
    unit: str,
    likely: tuple[float, float],
    limits: tuple[float, float],
    moves: Literal["bill", "trips"] = "trips",
) -> Assumption:
    """One that is a key of the study, such as "appraisal.discount_rate"."""
    table, _, key = at.partition(".")
    part = getattr(definition, table)
    value, source = getattr(part, key), part.source_of(key)
    limits = min(limits[0], value), max(limits[1], value)
    ends = max(min(likely[0], value), limits[0]), min(max(likely[1], value), limits[1])
    whose = source or _HERS, bool(source)
    return Assumption(key, label, unit, value, ends, limits, *whose, moves, _key(table, key))


def _of_the_appraisal(definition: Definition, scenarios: list[Scenario]) -> Iterator[Assumption]:
    appraisal, key = definition.appraisal, partial(_stated, definition, moves="bill")
    modes = [mode for own in scenarios for mode in definition.modes_with(own).values()]
    modes = modes or [*definition.modes.values()]
    built = next(filter(stated_capital, scenarios), Scenario())
    overrun = overrun_of(built, appraisal)
    ours = (appraisal if built.overrun is None else built).source_of("overrun")
    yield Assumption(
        "overrun",
        "Overrun on building costs",
        "%",
        overrun,
        _likely_overrun(overrun),
        (-0.9, 10),
        f"{ours or _HERS}. The range is after Flyvbjerg, Holm and Buhl",
        bool(ours),
        "bill",
        _key("appraisal", "overrun"),
        lambda scenario, _: scenario.but(overrun=None),
    )
    rate = appraisal.discount_rate
    yield key("appraisal.discount_rate", "Discount rate", "%", (rate / 2, 1.5 * rate), (0, 0.5))
    yield key("appraisal.variety", "Worth of one more choice counted", "%", (0, 0.5), (0, 1))
    price, money = appraisal.carbon_price, definition.currency
    most = 100 * price or 1e6
    yield key(
        "appraisal.carbon_price", "Carbon price a tonne", money, (price / 2, 2 * price), (0, most)
    )
    by_time = "Running cost that follows speed"
    yield key("appraisal.cost_by_time", by_time, "%", (0.4, 0.8), (0, 1), moves="trips")
    for name, label in (
        ("harm", "Cost of crashes, dirty air and noise"),
        ("health", "Worth of health"),
    ):
        sources = dict.fromkeys(own.source_of(name) for own in modes if getattr(own, name))
        whose = "; ".join(own or _HERS for own in sources) or "Not given", any(sources)
        in_study, in_scenario = partial(_of_modes, name), partial(_of_new, name)
        likely = (0.5, 2) if any(getattr(mode, name) for mode in modes) else (1, 1)
        yield Assumption(
            name, label, "×", 1, likely, (0, 20), *whose, "bill", in_study, in_scenario
        )


def _likely_overrun(overrun: float) -> tuple[float, float]:
    """The 90% interval of a lognormal cost with this mean.

    It is as wide for its mean as the record of projects with that overrun, or else as rail's.
    """
    mean, deviation = next((own for own in (_BRIDGES, _ROADS) if own[0] == overrun), _RAIL)
    sigma = np.sqrt(np.log1p((deviation / (1 + mean)) ** 2))
    low, high = (1 + overrun) * np.exp(sigma * np.array([-1, 1]) * LIKELY_ERRORS - sigma**2 / 2) - 1
    return float(low), float(high)


def _scaled(name: str, modes: dict[str, Any], factor: float) -> dict[str, AnyMode]:
    def scaled(mode: AnyMode) -> AnyMode:
        return mode.but(**{name: getattr(mode, name) * factor}) if getattr(mode, name) else mode

    return {key: scaled(mode) for key, mode in modes.items()}


def _of_modes(name: str, definition: Definition, factor: float) -> Definition:
    return definition.but(modes=_scaled(name, definition.modes, factor))


def _of_new(name: str, scenario: Scenario, factor: float) -> Scenario:
    return scenario.but(new_modes=_scaled(name, scenario.new_modes, factor))


def _of_the_future(definition: Definition) -> Iterator[Assumption]:
    likely = (0.5, 1.5) if _with_growth(definition, 0) != definition else (1, 1)
    yield Assumption(
        "growth",
        "Growth in trips",
        "×",
        1,
        likely,
        (-1, 5),
        _HERS,
        False,
        in_study=_with_growth,
    )
    theta = definition.new_trips
    reach = min(theta, 1 - theta) / 2
    yield Assumption(
        "new_trips",
        "How far better travel adds trips",
        "",
        theta,
        (theta - reach, theta + reach),
        (0, 0.95),
        definition.source_of("new_trips") or _HERS,
        not definition.is_hers("new_trips"),
        in_study=lambda study, value: study.but(new_trips=value),
    )


def _with_growth(definition: Definition, factor: float) -> Definition:
    """With this factor on the increase in trips and in other traffic."""

    def scaled(growth: float) -> float:
        return max(1 + factor * (growth - 1), 0.01)

    def grown(horizon: Horizon) -> Horizon:
        trips, other = horizon.trips, horizon.other_traffic
        return horizon.but(
            trips=f"max(1 + {factor} * (({trips}) - 1), 0)"
            if isinstance(trips, str)
            else scaled(trips),
            zones={zone: scaled(own) for zone, own in horizon.zones.items()},
            other_traffic=None if other is None else scaled(other),
        )

    return definition.but(horizons={year: grown(own) for year, own in definition.horizons.items()})


def _of_the_road(definition: Definition) -> Iterator[Assumption]:
    if road := definition.congestion:
        key, delay, power = partial(_stated, definition), road.delay, road.power
        yield key(
            "congestion.delay",
            "Delay on the roads today",
            "%",
            (0.75 * delay, 1.25 * delay),
            (0, 10),
        )
        yield key(
            "congestion.power",
            "How steeply delay grows",
            "",
            (power * 2 / 3, power * 4 / 3),
            (0.1, 10),
        )
        other = road.other_traffic
        likely = other - 0.15, other + 0.15
        yield key("congestion.other_traffic", "Traffic outside the study", "%", likely, (0, 0.95))


def _of_the_policies(definition: Definition, scenarios: list[Scenario]) -> Iterator[Assumption]:
    def key(name: str, *row: Any) -> Assumption:
        return _stated(definition, f"assumptions.{name}", *row)

    changes = [change for own in scenarios for change in own.changes]
    lines = [(mode, mode.line) for own in scenarios for mode in own.new_modes.values() if mode.line]
    if lines:
        yield key("walking_speed", "Walking speed, as the crow flies", "km/h", (3, 4.5), (1, 20))
    if any(line.hours and line.cost_an_hour and own.operating_cost is None for own, line in lines):
        yield key("layover", "Layover at a line's ends", "%", (0.05, 0.2), (0, 1))
    if any(change.protected for change in changes):
        yield key("protected_ease", "Ease of a protected route", "%", (0.1, 0.4), (0, 1))
    if any(change.parking for change in changes):
        yield key("trips_a_stay", "Trips that share a parking charge", "", (1.5, 2.5), (1, 10))


def _of_the_vehicles(definition: Definition, scenarios: list[Scenario]) -> Iterator[Assumption]:
    """The study's value, where a mode rests on it, and each that a mode states in its place."""
    modes: dict[str, AnyMode] = dict(definition.modes)
    modes |= {key: mode for own in scenarios for key, mode in own.new_modes.items()}
    public = [key for key, mode in definition.modes.items() if stated_kind(mode) == "public"]
    electric = [change.mode for own in scenarios for change in own.changes if change.electric]

    def owner(key: str | None, name: str) -> str | None:
        """The mode whose value this one has: itself, or one that it is like."""
        if key not in modes or modes[key].is_hers(name):
            return key
        return owner(getattr(modes[key], "like", None), name)

    for keys, name, label, likely, limits in (
        (public, "spare_capacity", "Spare room in vehicles", (0, 0.4), (0, 10)),
        (electric, "electric_co2e", "An electric vehicle's share of CO₂e", (0.1, 0.8), (0, 3)),
        (electric, "electric_cost", "An electric vehicle's share of cost", (0.7, 1.1), (0, 3)),
    ):
        row = _stated(definition, f"assumptions.{name}", label, "%", likely, limits)
        for key in dict.fromkeys(owner(own, name) for own in keys):
            yield _of_one_mode(row, key, modes[key]) if key in modes else row


def _of_one_mode(row: Assumption, key: str, mode: AnyMode) -> Assumption:
    """A mode's own value, in place of the study's."""
    value = getattr(mode, row.name)
    low, high = (value + end - row.value for end in row.likely)
    most = max(row.limits[1], value)

    def put(modes: dict[str, Any], value: float) -> dict[str, Any]:
        return {k: own.but(**{row.name: value}) if k == key else own for k, own in modes.items()}

    return replace(
        row,
        name=f"{row.name}.{key}",
        label=f"{row.label}: {mode.title(key)}",
        value=value,
        likely=(max(low, 0), min(high, most)),
        limits=(0, most),
        source=_HERS,
        ours=False,
        in_study=lambda study, value: study.but(modes=put(study.modes, value)),
        in_scenario=lambda own, value: own.but(new_modes=put(own.new_modes, value)),
    )


def _of_the_weights(study: Study, spread: float) -> Iterator[Assumption]:
    """Factors on the weights. Money's is the value of time, which divides it."""
    definition, (names, matrix) = study.definition, usable_covariance(study)
    errors = dict(zip(names, np.sqrt(matrix.diagonal()).tolist(), strict=True))

    def reading(*attributes: str) -> list[str]:
        return [
            k for k, t in definition.terms.items() if any(map(parse(t.value).reads, attributes))
        ]

    def likely(key: str) -> tuple[float, float]:
        term, reach = definition.terms[key], spread * (not names)
        weight = term.coefficient or 1.0
        if key in errors:
            reach = LIKELY_ERRORS * errors[key] / abs(weight)
        ends = (end / weight for end in term.range or ()) if key not in errors else ()
        low, high = sorted(ends) or (1 - reach, 1 + reach)
        return max(low, 0.1), min(high, 10)

    ours = not names and BORROWED_CAVEAT in (definition.caveat or "")
    source = "Estimated from the survey" if names else "Borrowed" if ours else _HERS
    money = reading(*definition.attributes_of("cost"))
    if set(money) & set(reading(*definition.attributes_of("in_vehicle_time", *OUTSIDE))):
        money = []  # a term that mixes the two leaves no value of time to move
    if money:
        low, high = likely(money[0])
        yield Assumption(
            "value_of_time",
            "Value of time",
            "×",
            1,
            (1 / high, 1 / low),
            (0.1, 10),
            source,
            ours,
            "constants",
            lambda own, factor: _reweighted(money, own, 1 / factor),
        )
    for key, term in definition.terms.items():
        if key not in money and term.coefficient:
            named = term if term.label else definition.attributes.get(str(term.value), term)
            label, in_study = f"Weight of {named.title(key).lower()}", partial(_reweighted, [key])
            yield Assumption(
                f"weight.{key}",
                label,
                "×",
                1,
                likely(key),
                (0.1, 10),
                source,
                ours,
                "constants",
                in_study,
            )


def _reweighted(keys: list[str], definition: Definition, factor: float) -> Definition:
    """With these weights multiplied, and their spreads, ranges and errors with them."""
    terms, names = dict(definition.terms), set(keys)
    for key in keys:
        term = terms[key]
        ends = term.range and (factor * term.range[0], factor * term.range[1])
        terms[key] = term = term.but(coefficient=factor * (term.coefficient or 0), range=ends)
        if term.distribution == "normal":
            terms[key] = term.but(spread=factor * (term.spread or 0))
            names.add(f"spread.{key}")
    if covariance := definition.covariance:
        scale = np.array([factor if name in names else 1.0 for name in covariance.names])
        matrix = np.array(covariance.matrix) * np.outer(scale, scale)
        covariance = covariance.but(matrix=tuple(map(tuple, matrix.tolist())))
    return definition.but(terms=terms, covariance=covariance)


def _of_new_modes(study: Study, scenario: Scenario) -> Iterator[Assumption]:
    """What no data can show before a mode opens."""
    for key, mode in scenario.new_modes.items():
        yield from _of_a_new_mode(study, key, mode)


def _of_a_new_mode(study: Study, key: str, mode: NewMode) -> Iterator[Assumption]:
    definition, label = study.definition, mode.title(key)

    def whose(name: str) -> Any:
        hers = mode.is_hers(name)
        return {"source": _HERS if hers else mode.source_of(name) or OURS, "ours": not hers}

    def setting(change: Callable[[Scenario, float], dict[str, float]]) -> Any:
        def in_scenario(own: Scenario, value: float) -> Scenario:
            if key not in own.new_modes:
                return own
            changed = own.new_modes[key].but(**change(own, value))
            return own.but(new_modes=own.new_modes | {key: changed})

        return {"in_scenario": in_scenario}

    if (reach := mode.reach or 1) < 1:
        likely = reach / 2, min(1.5 * reach, 1)
        more = setting(lambda _, value: {"reach": value}) | whose("reach")
        yield Assumption(
            f"reach.{key}", f"Trips within reach of {label}", "%", reach, likely, (0, 1), **more
        )
    if weight := minute_weight(study):

        def appealing(own: Scenario, minutes: float) -> dict[str, float]:
            choices = choices_in(definition, Scenario(new_modes=own.new_modes))
            return {
                "constant": choices.alternatives[choices.position(key)].constant - weight * minutes
            }

        likely, title = (-APPEAL_MINUTES, APPEAL_MINUTES), f"Added appeal of {label}"
        more = setting(appealing) | whose("constant")
        yield Assumption(f"appeal.{key}", title, "min", 0, likely, (-60, 60), **more)
    if (like := mode.like) in definition.modes:
        parent = parent_coefficient(study, like)

        def in_scenario(own: Scenario, value: float) -> Scenario:
            modes = {  # a nest has one coefficient
                k: other.but(nest_coefficient=value * parent) if other.like == like else other
                for k, other in own.new_modes.items()
            }
            return own.but(new_modes=modes)

        stated = (mode.nest_coefficient or parent) / parent
        yield Assumption(
            f"difference.{like}",
            f"How unlike {definition.modes[like].title(like)} {label} seems",
            "%",
            stated,
            (min(CLOSENESS[0], stated), max(CLOSENESS[1], stated)),
            (min(0.01, stated), max(1, stated)),
            in_scenario=in_scenario,
            **whose("nest_coefficient"),
        )
