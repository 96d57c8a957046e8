"""A scheme over its life: its yearly flows, their present value, and the benefit-cost ratio."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..logit.bill import GAINS, Bill
from ..logit.evaluate import TODAY, outcome_of
from ..logit.outcome import Outcome
from ..logit.sums import known
from ..study.schema import Definition, Scenario
from ..study.study import Study

# What the public budget pays. What it takes in, and capital's unspent life, are negative.
COSTS = ("running", "fares", "charges", "yearly_costs", "capital", "residual")


@dataclass(frozen=True)
class Life:
    """A scheme's flows, in the base year's prices. NaN is not known."""

    years: Array  # after the base year, from 0
    opens: int  # likewise
    discount: Array  # 1 ÷ (1 + rate)^years
    flows: Mapping[str, Array]  # by each of `GAINS` and `COSTS`
    unpriced: bool  # trips lose their only mode, or gain their first

    def present_value(self, *keys: str) -> float | None:
        return known(np.array([self.flows[key] @ self.discount for key in keys]))

    @property
    def benefits(self) -> float | None:
        return None if self.unpriced else self.present_value(*GAINS)

    @property
    def costs(self) -> float | None:
        return self.present_value(*COSTS)

    @property
    def net_present_value(self) -> float | None:
        benefits, costs = self.benefits, self.costs
        return None if benefits is None or costs is None else benefits - costs

    @property
    def benefit_cost_ratio(self) -> float | None:
        """Benefits ÷ costs, as in the UK's practice. None where costs are not above zero."""
        benefits, costs = self.benefits, self.costs
        return None if benefits is None or costs is None or costs < 0.005 else benefits / costs

    def to_dict(self) -> dict[str, float | None]:
        names = ("benefits", "costs", "net_present_value", "benefit_cost_ratio")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Run:
    """One year, without the scheme and with it."""

    study: Study
    before: Outcome
    after: Outcome

    @property
    def bill(self) -> Bill:
        assert self.after.bill, "only a segment has no bill"
        return self.after.bill


def runs_of(study: Study, scenario: Scenario) -> list[Run]:
    """The scheme in the base year and in each horizon."""
    return [
        Run(own, outcome_of(own, TODAY), outcome_of(own, scenario)) for own in study.in_each_year
    ]


def in_service(runs: Sequence[Run], scenario: Scenario) -> list[Run]:
    """Those on which some year of the scheme's running rests."""
    definition = runs[0].study.definition
    first, last = opening(definition, scenario), definition.appraisal.years
    places = [-np.inf, *_modelled(definition), np.inf]
    spans = zip(runs, places, places[2:], strict=False)
    return [run for run, earlier, later in spans if later > first and earlier < last]


@recent
def life_of(study: Study, scenario: Scenario) -> Life:
    """`study` is in its base year."""
    return life_from(study.definition, scenario, [run.bill for run in runs_of(study, scenario)])


def life_from(definition: Definition, scenario: Scenario, bills: Sequence[Bill]) -> Life:
    """From its bills in the base year and each horizon.

    A yearly figure is a straight line between those years, and flat after the last. Capital falls
    evenly in the years of building, and its unspent life comes back in the last year.
    """
    appraisal, opens = definition.appraisal, opening(definition, scenario)
    years, modelled = np.arange(ceil(appraisal.years) + 1), _modelled(definition)
    running = (years >= opens) * np.minimum(appraisal.years + 1 - years, 1)  # a last part-year

    def through(amounts: Sequence[float | None], times: float | None) -> Array:
        line = np.interp(years, modelled, np.array(amounts, float) * (times or np.nan))
        return np.where(running > 0, line * running, 0.0) + 0.0

    def yearly(name: str, sign: int = 1) -> Array:
        periods = appraisal.periods_a_year
        return through([getattr(bill, name) for bill in bills], periods and sign * periods)

    capital, building = bills[0].capital, (years < opens) & (years >= opens - scenario.build_years)
    flows = {name: yearly(name) for name in (*GAINS, "running")} | {
        "fares": yearly("fares", -1),
        "charges": yearly("charges", -1),
        "yearly_costs": through([bill.yearly_costs for bill in bills], 1),
        "capital": building * capital / scenario.build_years,
        "residual": (years == years[-1]) * -capital * (opens - 1) / appraisal.years + 0.0,
    }
    unpriced = through([bill.stranded + bill.newly_served for bill in bills], 1).any()
    return Life(years, opens, (1 + appraisal.discount_rate) ** -years, flows, bool(unpriced))


def opening(definition: Definition, scenario: Scenario) -> int:
    """The years from the base year to its first of running."""
    if scenario.opens is None or definition.year is None:
        return scenario.build_years
    return scenario.opens - definition.year


def _modelled(definition: Definition) -> list[int]:
    return [0, *(year - (definition.year or 0) for year in sorted(definition.horizons))]
