"""How sure are we? Intervals on a scenario's changes, and what they owe most to."""

from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..fitting.calibrate import recentring
from ..logit.evaluate import evaluate
from ..logit.outcome import Outcome
from ..logit.profile import minute_weight
from ..logit.shares import Progress, runnable
from ..study.schema import Scenario
from ..study.study import Study
from .new_modes import PLAUSIBLE_MINUTES

ASSUMED_SPREAD = 0.3
LEVEL = 0.9
SEED = 1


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


@recent
def uncertainty(
    study: Study,
    scenario: Scenario,
    spread: float = ASSUMED_SPREAD,
    seed: int = SEED,
    draws: int = 0,
    progress: Progress | None = None,
) -> Uncertainty:
    """The intervals, and the swing that each input causes alone."""
    sampler, new = _Draws(study, spread, seed, draws), _new_modes(study, scenario)
    report, runs = progress or (lambda _: None), sampler.draws + 2 * len(sampler.names)
    (found,) = sampler.intervals([scenario], lambda done: report(done * sampler.draws / runs))
    swings: dict[str, Array] = {}
    for name, ends in zip(sampler.names, sampler.ends, strict=True):
        swings[name] = np.array([_change(study, sampler.trial(end), scenario, {}) for end in ends])
        report((sampler.draws + 2 * len(swings)) / runs)
    for key in new:
        swings[f"new.{key}"] = np.array(
            [_change(study, study, scenario, {key: sign}) for sign in (-1, 1)]
        )
    return replace(found, swings=swings)


def intervals(study: Study, scenarios: list[Scenario]) -> list[Uncertainty]:
    """The same intervals without the swings. The scenarios share the work on each draw's base."""
    return _Draws(study, ASSUMED_SPREAD, SEED, 0).intervals(scenarios) if scenarios else []


class _Draws:
    """Seeded draws of the coefficients, and of each new mode's appeal, which no data can show yet.

    Without a covariance, each weight is uniform over its `range`, or else within `spread` of itself.
    """

    def __init__(self, study: Study, spread: float, seed: int, draws: int) -> None:
        size = study.markets.size
        self.study, self.random = study, np.random.default_rng(seed)
        self.draws = draws or (400 if size < 2_000 else 200 if size < 100_000 else 40)
        self.estimated = study.definition.covariance is not None
        self.names, self.drawn, self.ends = (
            _estimated(study, self.random, self.draws)
            if self.estimated
            else _assumed(study, spread, self.random, self.draws)
        )
        self.recentre = None if self.estimated else recentring(study)

    def trial(self, values: Array) -> Study:
        floored = {
            name: max(value, 0.02) if name.startswith("nest.") else value
            for name, value in zip(self.names, values, strict=True)
        }
        trial = self.study.with_coefficients(floored)
        return self.recentre(trial) if self.recentre else trial

    def appeals(self, scenario: Scenario) -> list[dict[str, float]]:
        """From a copy of the generator, so that no scenario's draws depend on the others."""
        new = _new_modes(self.study, scenario)
        drawn = deepcopy(self.random).uniform(-1, 1, (self.draws, len(new)))
        return [dict(zip(new, row, strict=True)) for row in drawn]

    def intervals(
        self, scenarios: list[Scenario], progress: Progress | None = None
    ) -> list[Uncertainty]:
        study, appeals = self.study, [self.appeals(scenario) for scenario in scenarios]
        central = [changes(evaluate(study), evaluate(study, scenario)) for scenario in scenarios]
        found: list[list[Array]] = [[] for _ in scenarios]
        for draw, values in enumerate(self.drawn):
            trial = self.trial(values)
            for scenario, appeal, figures in zip(scenarios, appeals, found, strict=True):
                figures.append(_change(study, trial, scenario, appeal[draw]))
            if progress:
                progress(draw / self.draws)
        tails = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
        bounds = [np.quantile(f, tails, axis=0, method="median_unbiased") for f in found]
        return [
            Uncertainty(middle, low, high, {}, self.estimated, self.draws)
            for middle, (low, high) in zip(central, bounds, strict=True)
        ]


def _new_modes(study: Study, scenario: Scenario) -> list[str]:
    """Those whose appeal can be varied, which takes a weight on time to state it in minutes."""
    return list(scenario.new_modes) if minute_weight(study) else []


def _change(study: Study, trial: Study, scenario: Scenario, appeal: dict[str, float]) -> Array:
    """`appeal` runs from −1 to 1 over a new mode's plausible span."""
    modes = dict(scenario.new_modes)
    for key in _new_modes(study, scenario):
        choices = runnable(study, scenario)
        alternative = choices.alternatives[choices.position(key)]
        # A new mode's constant moves with that of the mode it is measured against.
        anchor = alternative.source or choices.alternatives[0].key
        moved = trial.definition.modes[anchor].constant - study.definition.modes[anchor].constant
        extra = appeal.get(key, 0) * PLAUSIBLE_MINUTES * (minute_weight(study) or 0)
        modes[key] = modes[key].but(constant=alternative.constant + moved - extra)
    return changes(evaluate(trial), evaluate(trial, scenario.but(new_modes=modes)))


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
