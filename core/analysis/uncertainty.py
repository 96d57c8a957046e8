"""How sure are we? Intervals on a scenario's changes, and what they owe most to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..fitting.calibrate import recentring
from ..logit.evaluate import evaluate
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight
from ..logit.split import Progress, runnable
from ..study.schema import Scenario
from ..study.study import Study
from .newcomers import PLAUSIBLE_MINUTES

ASSUMED_SPREAD = 0.3
LEVEL = 0.9


@dataclass(frozen=True)
class Uncertainty:
    """Each figure is a change from today: every mode's trips, then the revenue and the benefit."""

    central: Array
    low: Array
    high: Array
    swings: dict[str, Array]  # by input: the figures with it at its low end, and at its high end
    estimated: bool  # from the covariance, rather than from assumed ranges
    draws: int


def changes(before: Outcome, after: Outcome) -> Array:
    was = before.trips
    trips = [now - was.get(mode, 0) for mode, now in after.trips.items()]
    return np.array(
        [
            *trips,
            after.revenue - before.revenue,
            np.nan if after.user_benefit is None else after.user_benefit,
        ]
    )


def uncertainty(
    study: Study,
    scenario: Scenario,
    spread: float = ASSUMED_SPREAD,
    seed: int = 1,
    draws: int = 0,
    progress: Progress | None = None,
) -> Uncertainty:
    """Seeded draws of the coefficients, and of each new mode's appeal, which no data can show yet.

    Without a covariance, each weight is uniform over its `range`, or else within `spread` of itself.
    """
    draws = draws or (
        400 if study.markets.size < 2_000 else 200 if study.markets.size < 100_000 else 40
    )
    random = np.random.default_rng(seed)
    estimated = study.definition.covariance is not None
    names, drawn, ends = (
        _estimated(study, random, draws) if estimated else _assumed(study, spread, random, draws)
    )
    recentre: Callable[[Study], Study] = (lambda trial: trial) if estimated else recentring(study)
    choices, weight = runnable(study, scenario), minute_weight(study)
    new = list(scenario.new_modes) if weight else []
    stated = np.array([study.definition.coefficients()[name] for name in names], float)
    cases = [*zip(drawn, random.uniform(-1, 1, (draws, len(new))), strict=True)]
    cases += [(values, np.zeros(len(new))) for pair in ends for values in pair]
    cases += [(stated, sign * unit) for unit in np.eye(len(new)) for sign in (-1, 1)]

    def run(values: Array, appeal: Array) -> Array:
        floored = {
            name: max(v, 0.02) if name.startswith("nest.") else v
            for name, v in zip(names, values, strict=True)
        }
        trial, modes = recentre(study.with_coefficients(floored)), dict(scenario.new_modes)
        for key, part in zip(new, appeal, strict=True):
            option = choices.options[choices.position(key)]
            # A new mode's constant moves with that of the mode it is measured against.
            anchor = option.source or choices.options[0].key
            moved = (
                trial.definition.modes[anchor].constant - study.definition.modes[anchor].constant
            )
            modes[key] = modes[key].but(
                constant=option.constant + moved - part * PLAUSIBLE_MINUTES * (weight or 0)
            )
        return changes(evaluate(trial), evaluate(trial, scenario.but(new_modes=modes)))

    found = np.empty((len(cases), len(choices.options) + 2))
    for done, case in enumerate(cases):
        found[done] = run(*case)
        if progress:
            progress(done / len(cases))
    low, high = np.quantile(
        found[:draws], [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0, method="median_unbiased"
    )
    swings = dict(
        zip(
            [*names, *(f"new.{key}" for key in new)],
            found[draws:].reshape(-1, 2, found.shape[1]),
            strict=True,
        )
    )
    return Uncertainty(
        changes(evaluate(study), evaluate(study, scenario)), low, high, swings, estimated, draws
    )


def _estimated(
    study: Study, random: np.random.Generator, draws: int
) -> tuple[list[str], Array, Array]:
    covariance = study.definition.covariance
    assert covariance is not None
    stated = np.array([study.definition.coefficients()[name] for name in covariance.names], float)
    errors = np.sqrt(np.diagonal(covariance.matrix))
    correlation = np.array(covariance.matrix) / np.maximum(np.outer(errors, errors), 1e-300)
    drawn = random.multivariate_normal(
        np.zeros(len(stated)), correlation, draws, check_valid="ignore", method="eigh"
    )
    # One coefficient at an end of its interval, with the others where that implies they are.
    shifts = 1.644854 * correlation * errors
    return (
        list(covariance.names),
        stated + drawn * errors,
        np.stack([stated - shifts, stated + shifts], axis=1),
    )


def _assumed(
    study: Study, spread: float, random: np.random.Generator, draws: int
) -> tuple[list[str], Array, Array]:
    terms = study.definition.terms
    stated = np.array([term.coefficient for term in terms.values()], float)
    ranges = np.array(
        [
            term.range or (c * (1 - spread), c * (1 + spread))
            for term, c in zip(terms.values(), stated, strict=True)
        ]
    ).reshape(-1, 2)
    ends = np.where(np.eye(len(terms), dtype=bool)[:, None, :], ranges[:, :, None], stated)
    return (
        list(terms),
        ranges[:, 0] + random.random((draws, len(terms))) * (ranges[:, 1] - ranges[:, 0]),
        ends,
    )
