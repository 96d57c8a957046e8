"""Faults so grave that they belong beside every answer. Read from typical trips, so they are cheap."""

from typing import NamedTuple

import numpy as np

from .. import words
from ..cache import remembered
from ..errors import InputError
from ..logit.evaluate import evaluate
from ..logit.profile import profiles, value_of_time
from ..notes import Note, note
from ..study.schema import OUTSIDE, Kind
from ..study.study import Study

TIMES: tuple[Kind, ...] = ("in_vehicle_time", *OUTSIDE)
_FARES_OVER_COST = (0.01, 20.0)
_OF_WAGE = (0.05, 3.0)


class _Trips(NamedTuple):
    """What the riders of some paying modes typically meet."""

    cost: float
    minutes: float
    elasticity: float  # as in a plain logit: weight × cost × (1 − share)


@remembered
def doubts_of(study: Study) -> list[Note]:
    """The faults that make every answer from this study suspect."""
    tests = (_wrong_sign, _no_weights, absurd_value_of_time, _absurd_running_cost)
    try:
        return [found for test in tests if (found := test(study))]
    except InputError:  # it cannot run, which whoever runs it is told
        return []


def weights_in_use(study: Study, *kinds: Kind) -> dict[tuple[str, str], float]:
    """By attribute and mode, leaving out weights on an attribute that is always zero."""
    return {
        (key, name): mode.median(mode.slopes[key])
        for key in study.definition.attributes_of(*kinds)
        for name, mode in profiles(study).items()
        if key in mode.slopes and mode.attributes[key].any()
    }


def _wrong_sign(study: Study) -> Note | None:
    attributes = study.definition.attributes
    weights = weights_in_use(study, *TIMES, "cost")
    wrong = {key: None for (key, _), weight in weights.items() if weight > 0}
    if not wrong:
        return None
    modes = study.definition.modes
    whose = {name: None for (key, name), weight in weights.items() if weight > 0}
    return note(
        "wrong_sign",
        attributes=[attributes[key].title(key).lower() for key in wrong],
        modes=[modes[key].title(key) for key in whose],
    )


def _no_weights(study: Study) -> Note | None:
    if any(weights_in_use(study, *TIMES, "cost").values()):
        return None
    return note("no_weights")


def absurd_value_of_time(study: Study) -> Note | None:
    """Judged by ratios alone, since the same number is a fortune in one currency and not in another."""
    hourly, definition = value_of_time(study), study.definition
    if hourly is None or hourly <= 0:
        return None
    said = money(study, hourly)
    if definition.wage:
        part = hourly / definition.wage
        if _OF_WAGE[0] <= part <= _OF_WAGE[1]:
            return None
        side = "low" if part < 1 else "high"
        return note("time_value_against_wage", hourly=said, side=side, part=part)
    paying = _paying(study)
    if not paying:
        return None
    today = evaluate(study)
    fares = [key for key in paying if key in today.public_modes]
    chosen, word = (fares, "fare") if fares else (list(paying), "trip's cost")
    riders = [today.trips[key] for key in chosen]
    usual = _Trips(*np.average([paying[key] for key in chosen], axis=0, weights=riders))
    worth = 60 * usual.cost / hourly  # minutes of riding
    typical = {"hourly": said, "what": word, "cost": money(study, usual.cost)}
    # Estimated weights are evidence, and real intercity fares do meet elasticities of −2.
    measured = definition.covariance is not None
    strong = not measured and usual.elasticity < min(-1.5, *definition.checks.fare_elasticity)
    if usual.minutes and worth > usual.minutes * (1 if strong else 10):
        return note("time_value_low", **typical, worth=worth, minutes=usual.minutes)
    weak = usual.elasticity > max(-0.05, *definition.checks.fare_elasticity)
    dearest, most = max(trips.cost for trips in paying.values()), 100 if measured else 30
    if weak and hourly > most * max(usual.cost, dearest / 2):
        return note("time_value_high", **typical, times=hourly / usual.cost)
    return None


def _absurd_running_cost(study: Study) -> Note | None:
    """A year's cost, or one in millions, taken for the period's own."""
    today = evaluate(study)
    for key, supply in today.supply.items():
        cost, fares = supply.operating_cost, today.revenue_by_mode[key]
        if cost and fares > 0 and not _FARES_OVER_COST[0] < fares / cost < _FARES_OVER_COST[1]:
            sums = {"cost": money(study, cost), "fares": money(study, fares)}
            return note("running_cost_absurd", mode=today.labels[key], **sums)
    return None


def money(study: Study, amount: float) -> str:
    """A sum in the study's currency. One too small to show is the very fault being reported."""
    currency = study.definition.currency
    if 0 < abs(amount) < 0.01:
        return words.with_unit(words.rounded(amount, 2), currency)
    return words.money(amount, currency)


def _paying(study: Study) -> dict[str, _Trips]:
    definition, shares, found = study.definition, evaluate(study).shares, {}
    for key, mode in profiles(study).items():
        if not shares[key] > 0 or not mode.riders.size:
            continue
        costs = [name for name in definition.attributes_of("cost") if name in mode.slopes]
        none = np.zeros(mode.riders.size)
        cost = mode.median(sum((mode.attributes[name] for name in costs), none))
        if cost > 0:
            utility = sum((mode.attributes[name] * mode.slopes[name] for name in costs), none)
            minutes = sum((mode.attributes[n] for n in definition.attributes_of(*TIMES)), none)
            found[key] = _Trips(
                cost, mode.median(minutes), mode.median(utility) * (1 - shares[key])
            )
    return found
