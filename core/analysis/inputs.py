"""What an interval varies: the estimates, and every assumption that matters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from ..arrays import Array
from ..fitting.calibrate import recentred
from ..fitting.sampling import usable_covariance
from ..logit.bill import Bill, overrun_of, stated_capital
from ..logit.choice_set import ChoiceSet
from ..logit.evaluate import TODAY
from ..logit.profile import minute_weight
from ..logit.runnable import runnable
from ..study.anchors import anchor_of
from ..study.sample import unsampled
from ..study.schema import AnyMode, Definition, Horizon, Scenario
from ..study.study import Study
from ..study.variants import GROWTH, NEW_TRIPS, POWER, plain

APPEAL_MINUTES = 10.0
CLOSENESS = (0.3, 1.0)  # a new mode's nest coefficient, as a fraction of its parent's
POWER_SPREAD, NEW_TRIPS_SPREAD, GROWTH_SPREAD = 1 / 3, 1 / 2, 1 / 2
# These change no one's choice, so each is a factor on a part of the bill.
OVERRUN, HARM, HEALTH = "appraisal.overrun", "appraisal.harm", "appraisal.health"
# The mean overrun and its standard deviation, in Flyvbjerg, Holm and Buhl's 258 projects.
_RAIL, _BRIDGES, _ROADS = (0.45, 0.38), (0.34, 0.62), (0.2, 0.3)
_END = 1.644854  # of a 90% interval, in standard errors

# By input: where each run lies along its range, from 0 to 1. NaN is as stated.
Places: TypeAlias = Mapping[str, Array]


@dataclass(frozen=True)
class Inputs:
    """A study's uncertain inputs. Each run places each: in errors, or from 0 to 1 along a range."""

    study: Study  # in its base year; a large one's sample
    estimated: dict[str, float]  # standard errors
    correlation: Array
    assumed: dict[str, tuple[float, float]]

    @classmethod
    def of(cls, study: Study, spread: float) -> "Inputs":
        """Without estimates, a weight with no stated range lies within `spread` of itself."""
        definition, (names, matrix) = study.definition, usable_covariance(unsampled(study))
        errors, assumed = np.sqrt(matrix.diagonal()), {}
        for key, term in definition.terms.items():
            weight = term.coefficient or 0.0
            if key not in names and (term.range or not names):
                assumed[key] = term.range or (weight * (1 - spread), weight * (1 + spread))
        if road := definition.congestion:
            assumed[POWER] = road.power * (1 - POWER_SPREAD), road.power * (1 + POWER_SPREAD)
        if theta := definition.new_trips:
            reach = NEW_TRIPS_SPREAD * min(theta, 1 - theta)
            assumed[NEW_TRIPS] = theta - reach, theta + reach
        if any(_grows(own) for own in study.definition.horizons.values()):
            assumed[GROWTH] = 1 - GROWTH_SPREAD, 1 + GROWTH_SPREAD
        correlation = matrix / np.maximum(np.outer(errors, errors), 1e-300)
        return cls(study, dict(zip(names, errors, strict=True)), correlation, assumed)

    def drawn(self, random: np.random.Generator, count: int) -> dict[str, Array]:
        size, directions = np.linalg.eigh(self.correlation)
        normal = ndtri(evenly(random, len(size), count))
        errors = directions * np.sqrt(np.maximum(size, 0)) @ normal
        return self._values(errors, evenly(random, len(self.assumed), count))

    def at_ends(self, others: int = 0) -> dict[str, Array]:
        """Two runs for each input in turn, then as stated for those of so many `others`.

        Correlated estimates move with it.
        """
        estimates, ranges = len(self.estimated), len(self.assumed)
        errors = np.zeros((estimates, 2 * (estimates + ranges + others)))
        errors[:, : 2 * estimates] = np.kron(self.correlation, [-_END, _END])
        return self._values(errors, each_at_its_ends(ranges + others, estimates)[:ranges])

    def _values(self, errors: Array, places: Array) -> dict[str, Array]:
        definition = self.study.definition
        road = definition.congestion
        stated = definition.coefficients() | {
            POWER: road.power if road else None,
            NEW_TRIPS: definition.new_trips,
            GROWTH: 1.0,
        }
        values = {
            name: along(low, high, place, stated[name] or 0.0)
            for (name, (low, high)), place in zip(self.assumed.items(), places, strict=True)
        }
        # Whatever an assumed weight is, today's shares are known.
        weights = {name: row for name, row in values.items() if name in definition.terms}
        values |= recentred(self.study, places.shape[1], weights)
        for (name, error), row in zip(self.estimated.items(), errors, strict=True):
            values[name] = values.get(name, stated[name] or 0.0) + error * row
            if name.startswith("nest."):
                values[name] = np.maximum(values[name], 0.02)
        return values


def _grows(horizon: Horizon) -> bool:
    factors = (horizon.trips, horizon.other_traffic, *horizon.zones.values())
    return any(factor not in (None, 1) for factor in factors)


def evenly(random: np.random.Generator, inputs: int, count: int) -> Array:
    """A Latin hypercube: each input's draws cover its range evenly, in an order of their own."""
    order = random.permuted(np.tile(np.arange(count), (inputs, 1)), axis=1)
    places: Array = (order + 0.5) / count
    return places


def each_at_its_ends(inputs: int, before: int = 0) -> Array:
    """Places for two runs of each input, after those of `before` others. NaN is as stated."""
    places = np.full((inputs, 2 * (before + inputs)), np.nan)
    for row in range(inputs):
        places[row, 2 * (before + row) :][:2] = 0, 1
    return places


def along(low: Array | float, high: Array | float, place: Array, stated: Array | float) -> Array:
    return np.where(np.isnan(place), stated, low + place * (high - low))


def committed_inputs(study: Study) -> list[str]:
    """Those of the new modes that open anyway, in any year."""
    names = (name for own in study.in_each_year for name in _new_mode_inputs(own, TODAY))
    return list(dict.fromkeys(names))


def scenario_inputs(study: Study, scenario: Scenario) -> list[str]:
    """Those that a scenario adds: its new modes', and the parts of its bill that are assumed."""
    years, shared = study.in_each_year, committed_inputs(study)
    names = [name for own in years for name in _new_mode_inputs(own, scenario)]
    modes: list[AnyMode] = [*study.definition.modes.values()]
    modes += (mode for own in years for mode in own.with_committed(scenario).new_modes.values())
    names += [OVERRUN] * bool(stated_capital(scenario))
    names += [HARM] * any(mode.harm for mode in modes)
    names += [HEALTH] * any(mode.health for mode in modes)
    return [name for name in dict.fromkeys(names) if name not in shared]


def _new_mode_inputs(study: Study, scenario: Scenario) -> list[str]:
    """What no data can show before a mode opens: its appeal, and its nest's coefficient.

    Appeal is varied in minutes, which takes a weight on time.
    """
    choices = runnable(study, scenario)
    families = (
        b.key for b in choices.tree.branches() if b.key not in ("", *study.definition.nests)
    )
    appeals = (
        mode.key for mode in choices.alternatives if mode.is_new and minute_weight(study.today)
    )
    return [*(f"constant.{key}" for key in appeals), *(f"nest.{key}" for key in families)]


def new_mode_values(
    study: Study, scheme: Scenario, choices: ChoiceSet, places: Places
) -> dict[str, Array]:
    """For `choices` under a batch of draws, whose constants carry the new modes' with them."""
    modes, values, dtype = study.definition.modes, {}, study.markets.dtype
    scenario = study.with_committed(scheme)
    places = {name: row.reshape(-1, 1, 1) for name, row in places.items()}
    for mode in choices.alternatives[len(modes) :]:
        reach = APPEAL_MINUTES * -(minute_weight(unsampled(plain(study.today))) or 0)
        anchor = choices.alternatives[choices.position(anchor_of(modes, scenario, mode.key))]
        name = f"constant.{mode.key}"
        appeal = along(-reach, reach, places[name], 0.0) if name in places else 0.0
        values[name] = mode.constant + choices.constant(anchor) - anchor.constant + appeal
    for parent in choices.tree.branches():
        for nest in parent.members:
            if not isinstance(nest, int) and (name := f"nest.{nest.key}") in places:
                stated = nest.coefficient / parent.coefficient
                ends = min(CLOSENESS[0], stated), max(CLOSENESS[1], stated)
                values[name] = parent.scale * along(*ends, places[name], stated)
    return {name: np.asarray(row, dtype) for name, row in values.items()}


def building_factor(overrun: float, place: Array) -> Array:
    """A factor on the cost of building, overrun included: lognormal, with a mean of 1.

    It is as wide for its mean as the record of projects with that overrun, or else as rail's.
    The ends of its range are those of a 90% interval.
    """
    mean, deviation = next((own for own in (_BRIDGES, _ROADS) if own[0] == overrun), _RAIL)
    sigma = np.sqrt(np.log1p((deviation / (1 + mean)) ** 2))
    normal = np.nan_to_num(ndtri(place), neginf=-_END, posinf=_END)
    return np.where(np.isnan(place), 1.0, np.exp(sigma * normal - sigma**2 / 2))


def bill_factors(definition: Definition, scheme: Scenario, places: Places) -> dict[str, Array]:
    """Each run's factor on a part of the bill. Harm and health lie from half to double, in logs."""
    borrowed = {"harm_avoided": HARM, "health": HEALTH}
    factors = {
        part: 2 ** along(-1, 1, places[name], 0)
        for part, name in borrowed.items()
        if name in places
    }
    if OVERRUN in places:
        building = building_factor(overrun_of(scheme, definition.appraisal), places[OVERRUN])
        factors |= {"capital": building, "capital_a_year": building}
    return factors


def revalued(bill: Bill, factors: Mapping[str, Array], draw: int) -> Bill:
    amounts = {part: getattr(bill, part) for part in factors}
    return replace(bill, **{k: v and v * float(factors[k][draw]) for k, v in amounts.items()})
