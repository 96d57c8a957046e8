"""How the list of assumptions, and a survey's estimates, enter a batch of runs of the engine."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from ..arrays import Array
from ..fitting.calibrate import recentred
from ..fitting.sampling import usable_covariance
from ..logit.choice_set import ChoiceSet
from ..logit.profile import minute_weight
from ..study.anchors import anchor_of
from ..study.assumption import Assumption
from ..study.sample import unsampled
from ..study.schema import Definition, Scenario
from ..study.study import Study
from ..study.variants import DELAY, GROWTH, NEW_TRIPS, OTHER_TRAFFIC, POWER, plain
from .assumptions import LIKELY_ERRORS

# By an assumption's name, its value in each run. NaN is as stated.
Values: TypeAlias = Mapping[str, Array]

_IN_THE_ENGINE = {
    "growth": GROWTH,
    "new_trips": NEW_TRIPS,
    "delay": DELAY,
    "power": POWER,
    "other_traffic": OTHER_TRAFFIC,
}
_OF_A_NEW_MODE = ("reach", "appeal", "difference")
OF_THE_BILL = ("overrun", "harm", "health")  # the rest of its values are judgements, not forecasts


def is_weight(name: str) -> bool:
    return name == "value_of_time" or name.startswith("weight.")


def of_the_study(name: str) -> bool:
    """Whether a batch can vary it, alike for every scenario."""
    return is_weight(name) or name in _IN_THE_ENGINE


def of_a_new_mode(name: str) -> bool:
    return name.partition(".")[0] in _OF_A_NEW_MODE


def drawn(listed: Iterable[Assumption], random: np.random.Generator, count: int) -> Values:
    """So many values of each, spread over its likely range."""
    listed = list(listed)
    places = _evenly(random, len(listed), count)
    return {own.name: value_at(own, row) for own, row in zip(listed, places, strict=True)}


def value_at(assumption: Assumption, place: Array) -> Array:
    """The value with this share of its draws below it. Most are uniform over the likely range."""
    low, high = assumption.likely
    if assumption.name == "overrun":  # the cost is lognormal, and nine in ten lie in the range
        place = (1 + ndtri(place) / LIKELY_ERRORS) / 2
        return (1 + low) * ((1 + high) / (1 + low)) ** place - 1
    if assumption.name in OF_THE_BILL:  # as likely to halve as to double
        return low * (high / low) ** place
    if assumption.name == "value_of_time":  # it is the weight of money that is uniform
        return 1 / (1 / low + place * (1 / high - 1 / low))
    return low + place * (high - low)


def _evenly(random: np.random.Generator, inputs: int, count: int) -> Array:
    """A Latin hypercube: each input's draws cover its range evenly, in an order of their own."""
    order = random.permuted(np.tile(np.arange(count), (inputs, 1)), axis=1)
    places: Array = (order + 0.5) / count
    return places


def weights_moved(definition: Definition, assumption: Assumption) -> dict[str, float]:
    """The coefficients that a factor on weights moves, each with the power of it that it takes."""
    before, after = definition.coefficients(), assumption.in_study(definition, 2).coefficients()
    return {
        name: float(np.log2((after[name] or 0) / was))
        for name, was in before.items()
        if was and after[name] != was
    }


def engine_values(
    study: Study, listed: Mapping[str, Assumption], values: Values, count: int
) -> dict[str, Array]:
    """What the engine reads for those `of_the_study`. Whatever the weights, today's shares hold."""
    definition, stated = study.definition, study.definition.coefficients()
    found, weights = {}, {}
    for name, row in values.items():
        row = _or_stated(row, listed[name].value)
        if is_weight(name):
            for key, power in weights_moved(definition, listed[name]).items():
                weights[key] = (stated[key] or 0.0) * row**power
        else:
            found[_IN_THE_ENGINE[name]] = row
    return found | weights | recentred(study, count, weights)


def with_estimates(
    study: Study, values: Values, random: np.random.Generator, count: int
) -> dict[str, Array]:
    """The engine's values, with the errors of the estimates drawn from their covariance."""
    (names, matrix), found = usable_covariance(study), dict(values)
    errors, stated = np.sqrt(matrix.diagonal()), study.definition.coefficients()
    size, directions = np.linalg.eigh(matrix / np.maximum(np.outer(errors, errors), 1e-300))
    rows = directions * np.sqrt(np.maximum(size, 0)) @ ndtri(_evenly(random, len(names), count))
    for name, error, row in zip(names, errors, rows, strict=True):
        found[name] = found.get(name, stated[name] or 0.0) + error * row
        if name.startswith("nest."):
            found[name] = np.maximum(found[name], 0.02)
    return found


def _or_stated(row: Array, stated: float) -> Array:
    return np.where(np.isnan(row), stated, row)


def new_mode_values(
    study: Study, scheme: Scenario, choices: ChoiceSet, values: Values
) -> dict[str, Array]:
    """For `choices` under a batch of draws, whose constants carry the new modes' with them."""
    modes, found, dtype = study.definition.modes, {}, study.markets.dtype
    scenario = study.with_committed(study.restated(scheme))
    values = {name: row.reshape(-1, 1, 1) for name, row in values.items()}
    for mode in choices.alternatives[len(modes) :]:
        anchor = choices.alternatives[choices.position(anchor_of(modes, scenario, mode.key))]
        constant = mode.constant + choices.constant(anchor) - anchor.constant
        if (minutes := values.get(f"appeal.{mode.key}")) is not None:
            weight = minute_weight(unsampled(plain(study.today))) or 0
            constant = constant - weight * _or_stated(minutes, 0)
        found[f"constant.{mode.key}"] = constant
        if (name := f"reach.{mode.key}") in values:
            found[name] = _or_stated(values[name], mode.reach)
    for parent in choices.tree.branches():
        for nest in (own for own in parent.members if not isinstance(own, int)):
            if (name := nest.key.replace("like ", "difference.", 1)) in values.keys() - {nest.key}:
                stated = nest.coefficient / parent.coefficient
                found[f"nest.{nest.key}"] = parent.scale * _or_stated(values[name], stated)
    return {name: np.asarray(row, dtype) for name, row in found.items()}
