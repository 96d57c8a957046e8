"""How sure are we? Intervals on a scenario's changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..fitting.sampling import usable_covariance
from ..logit import bill
from ..logit.bill import stated_capital
from ..logit.blocks import Progress, each_batch, part_of
from ..logit.evaluate import TODAY, outcome_of
from ..logit.outcome import Outcome
from ..study.assumption import Assumption
from ..study.schema import Scenario
from ..study.study import Study
from ..study.variants import in_batches
from .appraisal import life_from
from .assumptions import ASSUMED_SPREAD, assumptions
from .draws import SEED, outcomes_in, sample_of, stand_in
from .inputs import (
    OF_THE_BILL,
    Values,
    drawn,
    engine_values,
    is_weight,
    of_a_new_mode,
    of_the_study,
    weights_moved,
    with_estimates,
)

LEVEL = 0.9
MOST_DRAWN = 10_000  # markets. Hundreds of draws need a sample sooner than a few trials do
# What follows every mode's trips, in each list of figures: one year's, and then its whole life's.
CHANGES = ("riders", "revenue", "benefit", "variety", "minutes", "public_cost", "net_benefit")
GAINS = tuple(key for key in bill.GAINS if key != "travellers")  # theirs is "benefit"
PRESENT_VALUES = ("benefits", "costs", "net_present_value")
FIGURES = (*CHANGES, *GAINS, *PRESENT_VALUES, "benefit_cost_ratio")


@dataclass(frozen=True)
class Uncertainty:
    """Each figure is a change from the do-minimum: every mode's trips, and then `FIGURES`."""

    central: Array
    low: Array
    high: Array
    unknown: Array  # the share of draws in which a figure has no value; it then has no interval
    estimated: bool  # the weights vary by their covariance, rather than over assumed ranges
    draws: int
    varied: Sequence[Assumption]
    held: Sequence[Assumption]  # those with a likely range that no draw varies
    sampled: bool = False  # the draws ran on a sample of the markets

    def of(self, figure: str) -> tuple[float, float, float]:
        """Central, low and high."""
        place = place_of(figure)
        return float(self.central[place]), float(self.low[place]), float(self.high[place])


def place_of(figure: str) -> int:
    """Counted from the end, since the number of modes varies."""
    return FIGURES.index(figure) - len(FIGURES)


def changes(before: Outcome, after: Outcome) -> Array:
    """The benefit is from better times and fares, so without variety wherever that can be split."""
    assert after.bill, "only a segment has no bill"
    was, tally, gains = before.trips, after.tally, after.bill.gains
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
            *(gains[key] for key in GAINS),
        ],
        float,
    )


@recent
def interval(
    study: Study,
    scenario: Scenario,
    spread: float = ASSUMED_SPREAD,
    over_life: bool = True,
    progress: Progress | None = None,
) -> Uncertainty:
    return intervals(study, [scenario], spread, over_life=over_life, progress=progress)[0]


def intervals(
    study: Study,
    scenarios: list[Scenario],
    spread: float = ASSUMED_SPREAD,
    seed: int = SEED,
    draws: int = 0,
    over_life: bool = True,
    progress: Progress | None = None,
) -> list[Uncertainty]:
    """In the study's year. No scenario changes another's result.

    Present values take the same draws through every year. Without `over_life` they are left out.
    """
    if not scenarios:
        return []
    count = draws or (400 if study.markets.size < 2_000 else 200)
    values, shared = _drawn(study.today, spread, seed, count), _doubted(study, TODAY, spread)
    anyway = [own for own in shared.values() if of_a_new_mode(own.name)]
    committed = drawn(anyway, np.random.default_rng([seed, 3]), count)
    lists = [_doubted(study, own, spread) for own in scenarios]
    each = []
    for scenario, listed in zip(scenarios, lists, strict=True):
        names = (name for name in listed if name in OF_THE_BILL or of_a_new_mode(name))
        its_own = (listed[name] for name in names if name not in committed)
        each.append((scenario, drawn(its_own, np.random.default_rng([seed, 1]), count)))
    runs = Runs(study, seed, over_life, count, values, committed, study.markets.size > MOST_DRAWN)
    found, tails = [], [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
    for (scenario, added), listed, figures in zip(
        each, lists, runs.of(each, progress), strict=True
    ):
        varied = {*filter(of_the_study, listed), *committed, *added}
        low, high = np.quantile(figures, tails, axis=0, method="hazen")
        found.append(
            Uncertainty(
                _with_ratio(runs.central(scenario)),
                low,
                high,
                np.isnan(figures).mean(axis=0),
                bool(usable_covariance(study.today)[0]),
                count,
                [own for name, own in listed.items() if name in varied],
                [own for name, own in listed.items() if name not in varied],
                sampled=runs.sampled,
            )
        )
    return found


def _doubted(study: Study, scenario: Scenario, spread: float) -> dict[str, Assumption]:
    """Those with a likely range. Under a challenge it lies round the value tried, as if adopted."""
    listed = assumptions(study.today, [study.restated(scenario)], spread)
    idle = ["overrun"] * (not stated_capital(scenario)) + ["variety"] * (not scenario.new_modes)
    return {k: own for k, own in listed.items() if own.likely[0] < own.likely[1] and k not in idle}


@recent
def _drawn(study: Study, spread: float, seed: int, count: int) -> dict[str, Array]:
    """The study's own values in each draw. Estimated weights vary together, by their covariance."""
    listed, estimates = _doubted(study, TODAY, spread), usable_covariance(study)[0]

    def estimated(own: Assumption) -> bool:
        return is_weight(own.name) and any(
            key in estimates for key in weights_moved(study.definition, own)
        )

    assumed = (own for own in listed.values() if of_the_study(own.name) and not estimated(own))
    random = np.random.default_rng(seed)
    values = engine_values(stand_in(study, seed), listed, drawn(assumed, random, count), count)
    return with_estimates(study, values, random, count)


@dataclass(frozen=True)
class Runs:
    """So many runs of a study, each with its own values and those of its committed new modes."""

    study: Study
    seed: int
    over_life: bool
    count: int
    values: Mapping[str, Array]
    committed: Values
    sampled: bool = False

    def of(
        self, scenarios: Sequence[tuple[Scenario, Values]], progress: Progress | None
    ) -> list[Array]:
        """For each scenario, its figures in each run. A sample's are centred on the exact ones."""
        if not self.sampled:
            return [*map(_with_ratio, self._on(self.study, scenarios, progress))]
        found, as_stated = [], replace(self, count=1, values={}, committed={})
        for done, (scenario, values) in enumerate(scenarios):
            sample = sample_of(self.study, self.seed, scenario)
            share = part_of(progress, done / len(scenarios), (done + 1) / len(scenarios))
            (figures,) = self._on(sample, [(scenario, values)], share)
            (centre,) = as_stated._on(sample, [(scenario, {})], None)
            found.append(_with_ratio(figures - centre + self.central(scenario)))
        return found

    def central(self, scenario: Scenario) -> Array:
        years = self._years(self.study)
        return self._figures(
            scenario, [(outcome_of(y, TODAY), outcome_of(y, scenario)) for y in years]
        )

    @property
    def _has_life(self) -> bool:
        return self.over_life and bool(self.study.definition.appraisal.periods_a_year)

    def _years(self, study: Study) -> list[Study]:
        return study.in_each_year if self._has_life else [study.in_year(self.study.year)]

    def _figures(self, scenario: Scenario, by_year: Sequence[tuple[Outcome, Outcome]]) -> Array:
        """One run's, but for the ratio, from its outcomes without and with the scheme."""
        if not self._has_life:
            return np.append(changes(*by_year[0]), [np.nan] * len(PRESENT_VALUES))
        bills = [after.bill for _, after in by_year if after.bill]
        life = life_from(self.study.definition, scenario, bills)
        benefits, costs = np.array([life.benefits, life.costs], float)
        shown = by_year[[own.year for own in self.study.in_each_year].index(self.study.year)]
        return np.append(changes(*shown), [benefits, costs, benefits - costs])

    def _on(
        self, study: Study, scenarios: Sequence[tuple[Scenario, Values]], progress: Progress | None
    ) -> list[Array]:
        """On these markets, where the scenarios share the work on each draw's do-minimum."""

        def work(part: tuple[slice, Study]) -> list[list[Array]]:
            draws, batch = part

            def cut(values: Values) -> Values:
                return {name: row[draws] for name, row in values.items()}

            own = [(scenario, cut(values)) for scenario, values in scenarios]
            years = (outcomes_in(year, cut(self.committed), own) for year in self._years(batch))
            return [
                [self._figures(scenario, run) for run in zip(*by_year, strict=True)]
                for (scenario, _), *by_year in zip(own, *years, strict=True)
            ]

        figures: list[list[Array]] = [[] for _ in scenarios]
        for found in each_batch(study, in_batches(study.today, self.count, self.values), work):
            for whole, part in zip(figures, found, strict=True):
                whole += part
            if progress:
                progress(len(figures[0]) / self.count)
        return [np.array(whole) for whole in figures]


def _with_ratio(figures: Array) -> Array:
    """With benefits ÷ costs at the end of each run's. It has no value unless costs are above zero."""
    benefits, costs = figures[..., [-3]], figures[..., [-2]]
    return np.append(figures, benefits / np.where(costs < 0.005, np.nan, costs), axis=-1)
