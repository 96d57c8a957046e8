"""The services that a scenario runs, and the public bill for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np

from ..study.schema import Appraisal, NewMode, Scenario
from .choice_set import Alternative, ChoiceSet
from .sums import known
from .tally import Tally, changes_service


@dataclass(frozen=True)
class Supply:
    """One mode's service, in the study's period."""

    level: float  # K: vehicle-km against today's, or against what a new mode states
    operating_cost: float | None
    vehicle_km: float | None
    riders_a_vehicle: float | None  # against today; None for a new, closed or private mode
    spare_capacity: float

    @property
    def overfull(self) -> bool:
        return (self.riders_a_vehicle or 0) > 1 + self.spare_capacity + 1e-6


@dataclass(frozen=True)
class Bill:
    """Changes from today. The first five are a period's, and None is unknown."""

    running: float | None
    fares: float
    charges: float
    travellers: float | None  # their benefit, less variety
    carbon: float | None  # the worth of the CO₂e saved
    yearly_costs: float
    capital_a_year: float
    periods: float | None
    uncosted: tuple[str, ...]  # modes whose service changes at a cost that is not known

    def beyond(self, other: "Bill") -> "Bill":
        """What this bill adds to another's."""

        def less(name: str) -> Any:
            mine, theirs = getattr(self, name), getattr(other, name)
            return None if None in (mine, theirs) else mine - theirs

        amounts = vars(self).keys() - {"periods", "uncosted"}
        return replace(self, **{name: less(name) for name in amounts})

    @property
    def cost_a_period(self) -> float | None:
        """Δ operating cost − Δ fares − Δ charges, where that is the whole of the bill."""
        if self.running is None or self.yearly_costs or self.capital_a_year:
            return None
        return self.running - self.fares - self.charges

    @property
    def public_cost(self) -> float | None:
        """A year's: periods × (Δ operating cost − Δ fares − Δ charges) + yearly costs + capital."""
        if self.running is None or self.periods is None:
            return None
        recurring = self.periods * (self.running - self.fares - self.charges)
        return recurring + self.yearly_costs + self.capital_a_year

    @property
    def net_benefit(self) -> float | None:
        """A year's: periods × (benefit − variety + carbon price × tonnes saved) − public cost."""
        cost = self.public_cost
        if cost is None or self.periods is None or self.travellers is None or self.carbon is None:
            return None
        return self.periods * (self.travellers + self.carbon) - cost


def capital_a_year(capital: float, appraisal: Appraisal) -> float:
    """The annuity that repays it: capital × r ÷ (1 − (1 + r)^−years)."""
    rate, years = appraisal.discount_rate, appraisal.years
    return capital * rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else capital / years


def supplies(choices: ChoiceSet, tally: Tally, today: Tally) -> dict[str, Supply]:
    """With w = today's riders × today's riding time, and f the frequency, in each market:

    K = Σ w·f ÷ Σ w scales vehicle-km, and H = Σ w·f·(riding after ÷ today) ÷ Σ w vehicle-hours.
    Operating cost scales by `cost_by_time`·H + (1 − `cost_by_time`)·K.
    """
    found, by_time = {}, choices.definition.appraisal.cost_by_time
    for place, mode in enumerate(choices.alternatives):
        if not mode.runs_a_service:
            continue
        carried = float(tally.carried[:, place].sum())
        work = carried if mode.is_new else float(today.carried[:, place].sum())
        level = hours = _frequency_everywhere(mode)
        if work > 0 and tally is not today and changes_service(choices, mode):
            hours = _tidy(tally.hours[:, place].sum() / work, level)
            level = _tidy(tally.offered[:, place].sum() / work, level)
        cost, km = mode.stated.operating_cost, mode.stated.vehicle_km
        if cost is None and mode.kind in ("private", "active"):  # no public body runs it
            cost = 0.0
        watched = mode.kind == "public" and not mode.is_new and level * work > 0
        found[mode.key] = Supply(
            level,
            None if cost is None else cost * (level + by_time * (hours - level)),
            None if km is None else km * level,
            carried / (level * work) if watched else None,
            mode.spare_capacity,
        )
    return found


def _frequency_everywhere(mode: Alternative) -> float:
    everywhere = (change for change in mode.changes if not change.limited)
    return float(prod(0 if change.closed else change.frequency or 1 for change in everywhere))


def _tidy(ratio: float, plain: float) -> float:
    """A ratio of two sums is the plain factor, when only their rounding sets it apart."""
    return plain if abs(ratio - plain) <= 1e-12 * plain else float(ratio)


def with_vehicle_emissions(choices: ChoiceSet, tally: Tally, supply: Mapping[str, Supply]) -> Tally:
    """Vehicle-km × grams. Segments bear them by their part of the mode's riders."""
    co2e = tally.co2e.copy()
    for place, mode in enumerate(choices.alternatives):
        if mode.key in supply and (km := supply[mode.key].vehicle_km) is not None:
            grams, riders = mode.stated.vehicle_co2e, tally.trips[:, place] + 1e-300
            co2e[:, place] = (
                np.nan if grams is None else km * grams / 1000 * (riders / riders.sum())
            )
    return replace(tally, co2e=co2e)


def bill_for(
    choices: ChoiceSet,
    scenario: Scenario,
    after: tuple[Tally, Mapping[str, Supply]],
    before: tuple[Tally, Mapping[str, Supply]],
) -> Bill:
    (tally, supply), (today, supply_today) = after, before
    appraisal = choices.definition.appraisal
    parts: list[Scenario | NewMode] = [scenario, *scenario.new_modes.values()]
    uncosted = tuple(
        key
        for key, own in supply.items()
        if own.operating_cost is None and abs(own.level - (key in supply_today)) > 1e-6
    )

    def running(services: Mapping[str, Supply]) -> float:
        return sum(own.operating_cost or 0.0 for own in services.values())

    tonnes_saved = (today.co2e.sum() - tally.co2e.sum()) / 1000 if tally is not today else 0.0
    return Bill(
        None if uncosted else running(supply) - running(supply_today),
        float(tally.revenue.sum() - today.revenue.sum()),
        float(tally.charges.sum() - today.charges.sum()),
        known(tally.benefit - np.nan_to_num(tally.variety)),
        known(np.array(appraisal.carbon_price and appraisal.carbon_price * tonnes_saved)),
        sum(part.yearly_cost or 0.0 for part in parts),
        capital_a_year(sum(part.capital_cost or 0.0 for part in parts), appraisal),
        appraisal.periods_a_year,
        uncosted,
    )
