"""Utilities: V = constant + Σ weight × term, for each mode in each market."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, close_outside, is_plainly
from ..study.expressions import parse
from .choice_set import ChoiceSet
from .service import Service


class Utilities(NamedTuple):
    """One group's services in a block, and their utilities."""

    services: list[Service]
    values: Array  # (modes, markets...); −∞ where a mode is not available


def utilities(
    choices: ChoiceSet,
    services: Sequence[Service],
    trips: list[Array],
    baseline: Utilities | None = None,
) -> Utilities:
    """Each mode's utility. A mode that has not changed takes the `baseline`'s, if one is given.

    A blank is refused in the markets where any of these segments' `trips` are made.
    """
    values = np.empty((len(choices.alternatives), *trips[0].shape), trips[0].dtype)
    scratch, met = np.empty_like(values[0]), []
    for mode, (changed, utility) in enumerate(zip(choices.changed, values, strict=True)):
        if baseline and not changed:
            met.append(baseline.services[mode])
            utility[:] = baseline.values[mode]
            continue
        met.append(service := services[mode])
        if service.available is False:
            utility.fill(-np.inf)
            continue
        with np.errstate(all="ignore"):
            _add_up(choices, service, utility, scratch)
        usable = np.isfinite(utility)
        if service.available is not True:
            usable &= service.available
        if (usable_count := np.count_nonzero(usable)) < _count(service.available, usable.size):
            used = np.logical_or.reduce([part > 0 for part in trips])
            for key in service.alternative.terms:
                formula = parse(choices.definition.terms[key].value)
                service.check("it", formula, formula(service.scope), used, f"terms.{key}")
            service.check("The utility", parse(0.0), utility, used)
        if usable_count < usable.size:
            close_outside(utility, usable, scratch)
    return Utilities(met, values)


def _count(available: Array | bool, size: int) -> int:
    return int(np.count_nonzero(available)) * (size // np.size(available))


def _add_up(choices: ChoiceSet, service: Service, utility: Array, scratch: Array) -> None:
    constant, started = choices.constant(service.alternative), False
    for coefficient, formula in choices.weights(service.alternative):
        value = formula(service.scope)
        if isinstance(value, float):
            constant = constant + coefficient * value
        elif not started:
            np.multiply(value, coefficient, out=utility)
            started = True
        elif value.shape == utility.shape or not isinstance(coefficient, float):
            utility += np.multiply(value, coefficient, out=scratch)
        else:
            utility += value * coefficient
    if not started:
        utility[...] = constant
    elif not is_plainly(constant, 0):
        utility += constant
