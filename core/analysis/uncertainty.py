"""How sure are we? Intervals on a scenario's changes, and what they owe most to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..logit.blocks import Progress, each_batch
from ..logit.evaluate import TODAY, baseline_sums, evaluate, footing_from, outcome_from, sum_blocks
from ..logit.outcome import Outcome
from ..logit.runnable import runnable
from ..logit.traffic import equilibrium
from ..study.schema import Scenario
from ..study.study import Study
from ..study.variants import in_batches
from .inputs import Inputs, each_at_its_ends, evenly, new_mode_inputs, new_mode_values

ASSUMED_SPREAD = 0.3
LEVEL = 0.9
SEED = 1
QUICK_MARKETS = 300_000  # above this, an interval waits until it is asked for
# What follows every mode's trips, in each list of figures.
FIGURES = ("riders", "revenue", "benefit", "variety", "minutes", "public_cost", "net_benefit")


@dataclass(frozen=True)
class Uncertainty:
    """Each figure is a change from today: every mode's trips, and then `FIGURES`."""

    central: Array
    low: Array
    high: Array
    unknown: Array  # the share of draws in which a figure has no value; it then has no interval
    estimated: bool  # the weights vary by their covariance, rather than over assumed ranges
    draws: int
    varied: tuple[str, ...]
    swings: dict[str, Array] = field(default_factory=dict)  # by input: the figures at its two ends

    def of(self, figure: str) -> tuple[float, float, float]:
        """Central, low and high."""
        place = FIGURES.index(figure) - len(FIGURES)
        return float(self.central[place]), float(self.low[place]), float(self.high[place])


def changes(before: Outcome, after: Outcome) -> Array:
    """The benefit is from better times and fares, so without variety wherever that can be split."""
    was, tally = before.trips, after.tally
    return np.array(
        [
            *(now - was.get(mode, 0) for mode, now in after.trips.items()),
            after.public_trips - before.public_trips,
            after.revenue - before.revenue,
            after.benefit,
            tally.variety.sum(),
            after.benefit_minutes,
            after.public_cost,
            after.net_benefit,
        ],
        float,
    )


@recent
def interval(
    study: Study,
    scenario: Scenario,
    spread: float = ASSUMED_SPREAD,
    progress: Progress | None = None,
) -> Uncertainty:
    return intervals(study, [scenario], spread, progress=progress)[0]


def intervals(
    study: Study,
    scenarios: list[Scenario],
    spread: float = ASSUMED_SPREAD,
    seed: int = SEED,
    draws: int = 0,
    progress: Progress | None = None,
) -> list[Uncertainty]:
    """The scenarios share the work on each draw's base, and none changes another's result."""
    if not scenarios:
        return []
    size = study.markets.size
    count = draws or (400 if size < 2_000 else 200 if size < 100_000 else 40)
    inputs, values = Inputs.of(study, spread), _drawn(study, spread, seed, count)
    places = []
    for scenario in scenarios:
        names, random = new_mode_inputs(study, scenario), np.random.default_rng([seed, 1])
        places.append(dict(zip(names, evenly(random, len(names), count), strict=True)))
    found, tails = [], [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
    runs = _runs(study, count, values, list(zip(scenarios, places, strict=True)), progress)
    for scenario, own, figures in zip(scenarios, places, runs, strict=True):
        low, high = np.quantile(figures, tails, axis=0, method="hazen")
        found.append(
            Uncertainty(
                changes(evaluate(study), evaluate(study, scenario)),
                low,
                high,
                np.isnan(figures).mean(axis=0),
                bool(inputs.estimated),
                count,
                (*inputs.assumed, *own),
            )
        )
    return found


@recent
def uncertainty(
    study: Study,
    scenario: Scenario,
    spread: float = ASSUMED_SPREAD,
    progress: Progress | None = None,
) -> Uncertainty:
    """The interval, and the swing that each input causes alone."""
    report = progress or (lambda _: None)
    found = interval(study, scenario, spread, progress=lambda done: report(0.75 * done))
    inputs, own = Inputs.of(study, spread), new_mode_inputs(study, scenario)
    names, stated = [*inputs.estimated, *inputs.assumed], study.definition.coefficients()
    if not (count := 2 * len(names + own)):
        return found
    values = inputs.at_ends() if names else {}
    for name, row in values.items():  # the study's inputs stay as stated while the new modes' move
        rest = stated[name] if name in stated else np.mean(inputs.assumed[name])
        values[name] = np.append(row, [rest or 0.0] * (2 * len(own)))
    places = dict(zip(own, each_at_its_ends(len(own), before=len(names)), strict=True))
    (figures,) = _runs(study, count, values, [(scenario, places)], lambda x: report((3 + x) / 4))
    swings = zip(names + own, figures.reshape(count // 2, 2, -1), strict=True)
    return replace(found, swings=dict(swings))


@recent
def _drawn(study: Study, spread: float, seed: int, count: int) -> dict[str, Array]:
    return Inputs.of(study, spread).drawn(np.random.default_rng(seed), count)


def _runs(
    study: Study,
    count: int,
    values: Mapping[str, Array],
    scenarios: list[tuple[Scenario, dict[str, Array]]],
    progress: Progress | None,
) -> list[Array]:
    """For each scenario, its figures in each run. It comes with its new modes' places."""
    batches = in_batches(study, count, values)

    def work(part: tuple[slice, Study]) -> list[list[Array]]:
        (draws, batch), found = part, []
        base, each = equilibrium(batch, TODAY), range(draws.stop - draws.start)
        sums = today = baseline_sums(batch.today)
        if batch.future:
            sums = sum_blocks(batch, base, batch)[0]
        footings = [footing_from(batch, base, sums.of_draw(d), today.of_draw(d), d) for d in each]
        todays = [outcome_from(base, TODAY, None, footings[d], d) for d in each]
        for scenario, places in scenarios:
            choices = runnable(batch, scenario)
            own = {name: row[draws].reshape(-1, 1, 1) for name, row in places.items()}
            choices = choices.varied(new_mode_values(batch, scenario, choices, own))
            choices = equilibrium(batch, scenario, choices)
            sums = sum_blocks(batch, choices, batch)[0]
            afters = (
                outcome_from(choices, scenario, sums.of_draw(d), footings[d], d) for d in each
            )
            found.append(list(map(changes, todays, afters)))
        return found

    figures: list[list[Array]] = [[] for _ in scenarios]
    for found in each_batch(study, batches, work):
        for whole, part in zip(figures, found, strict=True):
            whole += part
        if progress:
            progress(len(figures[0]) / count)
    return [np.array(whole) for whole in figures]
