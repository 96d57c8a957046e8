"""The services that a scenario runs, and the public bill for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from ..study.schema import Appraisal, NewMode, Scenario
from .choice_set import Alternative, ChoiceSet
from .sums import known
from .tally import Tally, changes_service

if TYPE_CHECKING:
    from .outcome import Outcome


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
    """Changes from a baseline. The first five are a period's, and None is unknown."""

    running: float | None
    fares: float
    charges: float
    travellers: float | None  # their benefit, less variety
    carbon: float | None  # the worth of the CO₂e saved
    yearly_costs: float
    capital_a_year: float
    periods: float | None
    uncosted: tuple[str, ...]  # modes whose service changes at a cost that is not known
    stranded: float  # trips that lose their only mode, a loss that has no price

    def beyond(self, other: "Bill") -> "Bill":
        """What this bill adds to another's."""

        def less(name: str) -> Any:
            mine, theirs = getattr(self, name), getattr(other, name)
            return None if None in (mine, theirs) else mine - theirs

        amounts = vars(self).keys() - {"periods", "uncosted"}
        return replace(self, **{name: less(name) for name in amounts})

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
    def net(self) -> float | None:
        """Net benefit: periods × (benefit − variety + carbon price × tonnes saved) − public cost."""
        cost = self.cost
        if cost is None or self.travellers is None or self.carbon is None or self.stranded > 0:
            return None
        return self.span * (self.travellers + self.carbon) - cost


@dataclass(frozen=True)
class Account:
    """One operator's changes, in a period."""

    fares: float = 0.0
    running: float | None = 0.0

    @property
    def net(self) -> float | None:
        return None if self.running is None else self.fares - self.running


def accounts(before: "Outcome", after: "Outcome") -> dict[str, Account]:
    """Each operator's changes. A service with none stands under its own name."""
    found: dict[str, Account] = {}
    was, now = before.revenue_by_mode, after.revenue_by_mode
    for mode, label in after.labels.items():
        if mode in after.operators or mode in after.supply:
            name, running = after.operators.get(mode, label), _running(before, after, mode)
            rest = found.get(name, Account())
            found[name] = Account(
                rest.fares + now[mode] - was.get(mode, 0),
                None if running is None or rest.running is None else rest.running + running,
            )
    return found


def _running(before: "Outcome", after: "Outcome", mode: str) -> float | None:
    """The change in its cost. Service that stays as it is adds none, whatever it costs."""
    was, now = before.supply.get(mode), after.supply.get(mode)
    if now is None:
        return 0.0
    if now.operating_cost is None:
        return None if abs(now.level - (was.level if was else 0)) > 1e-6 else 0.0
    return now.operating_cost - ((was and was.operating_cost) or 0.0)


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
    # The benefit leaves out trips that are unserved before or after: less today's, the newly so.
    stranded = float(max(tally.unserved.sum(), tally.left_out.sum()) - today.unserved.sum())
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
        stranded * (stranded > 1e-6 * float(today.trips.sum() + today.unserved.sum())),
    )
