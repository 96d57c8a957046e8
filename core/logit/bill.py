"""The public bill for a scenario, and the five gains that stand against it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..study.schema import Appraisal, NewMode, Scenario
from .choice_set import ChoiceSet
from .sums import known
from .supply import Supply
from .tally import Tally

GAINS = ("travellers", "climate", "harm_avoided", "health", "relief")


class Side(NamedTuple):
    """A year's sums and services, with the scheme or without it."""

    tally: Tally  # its benefit and new trips are measured from that year's reference
    supply: Mapping[str, Supply]
    other_delay: float  # what congestion costs the traffic outside the study, beyond today's


@dataclass(frozen=True)
class Bill:
    """Changes from the do-minimum. The first eight are a period's, and None is unknown."""

    running: float | None
    fares: float
    charges: float
    travellers: float | None  # their benefit, less the variety that is not counted
    climate: float | None  # the worth of the CO₂e saved
    harm_avoided: float | None  # crashes, dirty air and noise
    health: float | None
    relief: float | None  # to the traffic outside the study
    yearly_costs: float
    capital: float  # in all, with its overrun
    capital_a_year: float
    periods: float | None
    uncosted: tuple[str, ...]  # modes whose service changes at a cost that is not known
    stranded: float  # trips that lose their only mode, a loss that has no price
    newly_served: float  # trips that had no mode and gain one, which has no price either

    def beyond(self, other: "Bill") -> "Bill":
        """What this bill adds to another's."""

        def less(name: str) -> Any:
            mine, theirs = getattr(self, name), getattr(other, name)
            return None if None in (mine, theirs) else mine - theirs

        # Trips with no price do not cancel: the two benefits may leave out different ones.
        amounts = vars(self).keys() - {"periods", "uncosted", "stranded", "newly_served"}
        served = self.newly_served + _beyond_rounding(-less("stranded"), other.stranded)
        return replace(self, newly_served=served, **{name: less(name) for name in amounts})

    @property
    def span(self) -> float:
        """The periods that `cost` and `net` cover: a year's, or one where a year is not known."""
        return self.periods or 1.0

    @property
    def cost(self) -> float | None:
        """Periods × (Δ operating cost − Δ fares − Δ charges) + yearly costs + capital."""
        if self.running is None or self.needs_year:
            return None
        recurring = self.span * (self.running - self.fares - self.charges)
        return recurring + self.yearly_costs + self.capital_a_year

    @property
    def needs_year(self) -> bool:
        return self.periods is None and bool(self.yearly_costs or self.capital_a_year)

    @property
    def gains(self) -> dict[str, float | None]:
        """Each of the five, over the `span`."""
        found = {key: getattr(self, key) for key in GAINS}
        return {key: None if own is None else self.span * own + 0.0 for key, own in found.items()}

    @property
    def net(self) -> float | None:
        """Net benefit: the five gains less the public cost."""
        cost, gains = self.cost, known(np.array(list(self.gains.values()), float))
        if cost is None or gains is None or self.stranded or self.newly_served:
            return None
        return gains - cost


def capital_a_year(capital: float, appraisal: Appraisal) -> float:
    """The annuity that repays it: capital × r ÷ (1 − (1 + r)^−years)."""
    rate, years = appraisal.discount_rate, appraisal.years
    return capital * rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else capital / years


def stated_capital(scenario: Scenario) -> float:
    """What a scenario and its new modes are said to cost to build, before any overrun."""
    return scenario.capital_cost + sum(m.capital_cost or 0 for m in scenario.new_modes.values())


def overrun_of(scenario: Scenario, appraisal: Appraisal) -> float:
    return appraisal.overrun if scenario.overrun is None else scenario.overrun


def bill_for(choices: ChoiceSet, scenario: Scenario, after: Side, before: Side) -> Bill:
    """The scheme's bill: each sum with it, less that without it."""
    tally, baseline, appraisal = after.tally, before.tally, choices.definition.appraisal
    parts: list[Scenario | NewMode] = [scenario, *scenario.new_modes.values()]
    vehicles_before = {key: own.vehicles for key, own in before.supply.items()}
    uncosted = tuple(
        key
        for key, own in after.supply.items()
        if own.operating_cost is None and abs(own.vehicles - vehicles_before.get(key, 0)) > 1e-6
    )

    def change(amount: Callable[[Side], float]) -> float | None:
        return 0.0 if after is before else known(np.array(amount(after) - amount(before)))

    def running(side: Side) -> float:
        return sum(own.operating_cost or 0.0 for own in side.supply.values())

    price = appraisal.carbon_price / 1000
    uncounted = (1 - appraisal.variety) * np.nan_to_num(tally.variety)
    capital = stated_capital(scenario) * (1 + overrun_of(scenario, appraisal))
    return Bill(
        None if uncosted else change(running),
        float(tally.revenue.sum() - baseline.revenue.sum()),
        float(tally.charges.sum() - baseline.charges.sum()),
        known(tally.benefit - baseline.benefit - uncounted),
        change(lambda side: price and -price * side.tally.co2e.sum()),
        change(lambda side: -_harm(choices, side)),
        change(lambda side: _health(choices, side.tally)),
        change(lambda side: -side.other_delay),
        sum(part.yearly_cost or 0.0 for part in parts),
        capital,
        capital_a_year(capital, appraisal),
        appraisal.periods_a_year,
        uncosted,
        *_unpriced_trips(tally, baseline),
    )


def _harm(choices: ChoiceSet, side: Side) -> float:
    """Σ vehicle-km × harm. A service that states no vehicle-km adds none."""
    total = 0.0
    for mode, km in zip(choices.alternatives, side.tally.km.sum(axis=0), strict=False):
        if mode.stated.harm and mode.kind == "private":
            total += mode.stated.harm * km / mode.occupancy
        elif mode.stated.harm and mode.key in side.supply:
            total += mode.stated.harm * (side.supply[mode.key].vehicle_km or 0)
    return total


def _health(choices: ChoiceSet, tally: Tally) -> float:
    """Σ person-km × health."""
    by_mode = zip(choices.alternatives, tally.km.sum(axis=0), strict=False)
    return float(sum(mode.health * km for mode, km in by_mode if mode.health))


def _unpriced_trips(after: Tally, before: Tally) -> tuple[float, float]:
    """The trips that lose their only mode, and those that gain their first."""
    # The benefit leaves out the trips that are unserved in the reference or after.
    now, was = (max(own.unserved.sum(), own.left_out.sum()) for own in (after, before))
    served = (now - after.unserved.sum()) - (was - before.unserved.sum())
    all_trips = before.trips.sum() + before.unserved.sum()
    return (
        _beyond_rounding(max(now - was, 0) + max(-served, 0), all_trips),
        _beyond_rounding(max(served, 0) + max(was - now, 0), all_trips),
    )


def _beyond_rounding(trips: float, among: float) -> float:
    """A difference of two sums of trips, or 0 if it is no more than their rounding."""
    return float(trips) if trips > 1e-6 * among else 0.0
