"""Faults so grave that they belong beside every answer. Read from typical trips, so they are cheap."""

from typing import NamedTuple

import numpy as np

from ..errors import listed
from ..logit.evaluate import evaluate
from ..logit.profile import profiles, value_of_time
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


def weights_in_use(study: Study, *kinds: Kind) -> dict[tuple[str, str], float]:
    """By attribute and mode, leaving out weights on an attribute that is always zero."""
    return {
        (key, name): mode.median(mode.slopes[key])
        for key in study.definition.attributes_of(*kinds)
        for name, mode in profiles(study).items()
        if key in mode.slopes and mode.attributes[key].any()
    }


def wrong_sign(study: Study) -> str | None:
    attributes = study.definition.attributes
    weights = weights_in_use(study, *TIMES, "cost")
    wrong = {key: None for (key, _), weight in weights.items() if weight > 0}
    if not wrong:
        return None
    modes = study.definition.modes
    whose = {name: None for (key, name), weight in weights.items() if weight > 0}
    return (
        f"The model has a wrong sign on {listed(attributes[k].title(k).lower() for k in wrong)}: "
        f"more of it wins trips for {listed((modes[k].title(k) for k in whose), 3)}."
    )


def no_weights(study: Study) -> str | None:
    if any(weights_in_use(study, *TIMES, "cost").values()):
        return None
    return (
        "The model gives no weight to any time or cost, so it cannot say what changing them does."
    )


def absurd_value_of_time(study: Study) -> str | None:
    """Judged by ratios alone, since the same number is a fortune in one currency and not in another."""
    hourly, definition = value_of_time(study), study.definition
    if hourly is None or hourly <= 0:
        return None
    said = f"The value of time, {money(study, hourly)} an hour, is implausibly"
    if definition.wage:
        part = hourly / definition.wage
        if _OF_WAGE[0] <= part <= _OF_WAGE[1]:
            return None
        return f"{said} {'low' if part < 1 else 'high'}: {part:,.1%} of the wage."
    paying = _paying(study)
    if not paying:
        return None
    today = evaluate(study)
    fares = [key for key in paying if key in today.public_modes]
    chosen, word = (fares, "fare") if fares else (list(paying), "trip's cost")
    riders = [today.trips[key] for key in chosen]
    usual = _Trips(*np.average([paying[key] for key in chosen], axis=0, weights=riders))
    worth = 60 * usual.cost / hourly  # minutes of riding
    # Estimated weights are evidence, and real intercity fares do meet elasticities of −2.
    measured = definition.covariance is not None
    strong = not measured and usual.elasticity < min(-1.5, *definition.checks.fare_elasticity)
    if usual.minutes and worth > usual.minutes * (1 if strong else 10):
        return (
            f"{said} low: a typical {word} of {money(study, usual.cost)} counts as much as "
            f"{worth:,.0f} minutes of riding, on a trip of {usual.minutes:,.0f}."
        )
    weak = usual.elasticity > max(-0.05, *definition.checks.fare_elasticity)
    dearest, most = max(trips.cost for trips in paying.values()), 100 if measured else 30
    if weak and hourly > most * max(usual.cost, dearest / 2):
        return (
            f"{said} high: {hourly / usual.cost:,.0f} times a typical {word} of "
            f"{money(study, usual.cost)}, so prices hardly move anyone."
        )
    return None


def absurd_running_cost(study: Study) -> str | None:
    """A year's cost, or one in millions, taken for the period's own."""
    today = evaluate(study)
    for key, supply in today.supply.items():
        cost, fares = supply.operating_cost, today.revenue_by_mode[key]
        if cost and fares > 0 and not _FARES_OVER_COST[0] < fares / cost < _FARES_OVER_COST[1]:
            return (
                f"{today.labels[key]} costs {money(study, cost)} to run, beside fares of "
                f"{money(study, fares)}. Check that cost's unit and period."
            )
    return None


def money(study: Study, amount: float) -> str:
    currency = study.definition.currency
    digits = f"{abs(amount):,.2f}" if abs(amount) >= 0.01 else f"{abs(amount):.2g}"
    return f"{'−' if amount < 0 else ''}{currency}{' ' * currency[-1:].isalpha()}{digits}"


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
