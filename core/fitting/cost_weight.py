"""Setting how much money matters, from a value of time or a known fare elasticity."""

from collections.abc import Callable

import numpy as np

from ..errors import InputError, listed
from ..logit.elasticities import fare_elasticities, public_fare_elasticity
from ..logit.evaluate import evaluate
from ..logit.profile import value_of_time
from ..study.expressions import parse
from ..study.schema import OUTSIDE
from ..study.study import Study
from .calibrate import with_shares

_RESCALED = "The weight of cost was then set from"


def with_value_of_time(study: Study, hourly: float) -> Study:
    """Scale the cost weights to this value of an hour in the vehicle. Today's shares stay."""
    if not hourly > 0:
        raise InputError("A value of time must be above zero.")
    return _scaled_until(
        study, lambda trial: hourly / (value_of_time(trial) or -1), "a value of time"
    )


def with_fare_elasticity(study: Study, mode: str, elasticity: float) -> Study:
    """Scale the cost weights to this response of a mode's trips to its fare. Today's shares stay."""
    if not elasticity < 0:
        raise InputError("A fare elasticity is negative, such as −0.3: a higher fare loses riders.")
    if mode not in fare_elasticities(study):
        raise InputError(
            f"'{mode}' collects no fare. Give it an operator and a cost, or pick another mode."
        )
    return _scaled_until(
        study, lambda trial: fare_elasticities(trial)[mode] / elasticity, "a fare elasticity"
    )


def with_public_fare_elasticity(study: Study, elasticity: float) -> Study:
    """The same for all public fares together, from any start."""
    today = evaluate(study)
    fare = sum(today.revenue_by_mode[mode] for mode in today.public_modes) / today.public_trips
    # In a plain logit the elasticity is weight × fare × (1 − share).
    start = study.with_coefficients({"cost": elasticity / (fare * (1 - today.public_share))})
    if not study.definition.pivot:
        start = with_shares(start, {key: share for key, share in today.shares.items() if share > 0})
    return _scaled_until(
        start, lambda trial: (public_fare_elasticity(trial) or 0) / elasticity, "a fare elasticity"
    )


def _scaled_until(study: Study, ratio: Callable[[Study], float], goal: str) -> Study:
    """`ratio` is how many times too strongly a trial responds to money."""
    definition = study.definition
    costs = definition.attributes_of("cost")
    terms = {k: t for k, t in definition.terms.items() if any(map(parse(t.value).reads, costs))}
    times = definition.attributes_of("in_vehicle_time", *OUTSIDE)
    if mixed := [t.title(k) for k, t in terms.items() if any(map(parse(t.value).reads, times))]:
        raise InputError(
            f"{listed(mixed)} mixes time and cost in one term. Split it in two to set {goal}."
        )
    today = {key: share for key, share in evaluate(study).shares.items() if share > 0}
    source = (definition.source or "").partition(_RESCALED)[0].strip()
    source = f"{source} {_RESCALED} {goal}.".strip()
    unranged = definition.terms | {key: term.but(range=None) for key, term in terms.items()}
    trial, scale = (
        study.with_definition(definition.but(terms=unranged, covariance=None, source=source)),
        1.0,
    )
    for _ in range(60):
        excess = ratio(trial)
        if not excess > 0 or not 1e-9 < scale < 1e9:
            break
        if abs(excess - 1) < (1e-6 if study.markets.dtype is np.float64 else 1e-3):
            return trial
        scale /= excess
        weights = {k: t.coefficient for k, t in terms.items()}
        weights |= {f"spread.{k}": t.spread for k, t in terms.items() if t.distribution == "normal"}
        trial = trial.with_coefficients({k: scale * (value or 0) for k, value in weights.items()})
        trial = trial if definition.pivot else with_shares(trial, today)
    raise InputError(
        f"No cost weight gives {goal} here. The study needs negative weights on cost and on time "
        "in "
        "the vehicle, and riders who have another mode to turn to."
    )
