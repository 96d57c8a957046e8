"""The services that a scenario runs, and the public bill for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..study.policies import Aspect, LevelOfService
from ..study.schema import Appraisal, Definition, NewMode, Scenario
from .choice_set import Alternative, ChoiceSet
from .sums import known
from .tally import Tally, changes_supply


@dataclass(frozen=True)
class Supply:
    """One mode's service, in the study's period."""

    level: float  # K: vehicle-km against the baseline's, or against what a new mode states
    operating_cost: float | None
    vehicle_km: float | None
    riders_a_vehicle: float | None  # against the baseline; None for a new, closed or private mode
    spare_capacity: float
    cost_left_out: bool  # its running cost changes, by an unknown sum that the bill goes without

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
    def net(self) -> float | None:
        """Net benefit: periods × (benefit − variety + carbon price × tonnes saved) − public cost."""
        cost, unpriced = self.cost, self.stranded or self.newly_served
        if cost is None or self.travellers is None or self.carbon is None or unpriced:
            return None
        return self.span * (self.travellers + self.carbon) - cost


def capital_a_year(capital: float, appraisal: Appraisal) -> float:
    """The annuity that repays it: capital × r ÷ (1 − (1 + r)^−years)."""
    rate, years = appraisal.discount_rate, appraisal.years
    return capital * rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else capital / years


def supplies(choices: ChoiceSet, tally: Tally, baseline: Tally) -> dict[str, Supply]:
    """The service that each mode runs, and its cost.

    With w the baseline's rider-minutes and f the frequency, in each market:
    K = Σ w·f ÷ Σ w scales vehicle-km, and H = Σ w·f·(riding after ÷ before) ÷ Σ w vehicle-hours.
    Operating cost scales by `cost_by_time`·H + (1 − `cost_by_time`)·K.
    """
    found, by_time = {}, choices.definition.appraisal.cost_by_time
    for place, mode in enumerate(choices.alternatives):
        if not mode.runs_a_service:
            continue
        minutes = float(tally.rider_minutes[:, place].sum())
        work = minutes if mode.is_new else float(baseline.rider_minutes[:, place].sum())
        level = hours = _frequency_everywhere(mode, choices.definition)
        if work > 0 and tally is not baseline and changes_supply(choices, place):
            hours = _tidy(tally.service_hours[:, place].sum() / work, level)
            level = _tidy(tally.service_km[:, place].sum() / work, level)
        cost, km = mode.stated.operating_cost, mode.stated.vehicle_km
        left_out = cost is None and by_time > 0 and _is_retimed(choices, place)
        if cost is None and mode.kind in ("private", "active"):  # no public body runs it
            cost, left_out = 0.0, mode.is_new and bool(mode.operator)  # yet its fares are counted
        watched = mode.kind == "public" and not mode.is_new and level * work > 0
        found[mode.key] = Supply(
            level,
            None if cost is None else cost * (level + by_time * (hours - level)),
            None if km is None else km * level,
            minutes / (level * work) if watched else None,
            mode.spare_capacity,
            left_out,
        )
    return found


def _is_retimed(choices: ChoiceSet, place: int) -> bool:
    """Whether a policy or the traffic may change an existing mode's riding time."""
    attributes = choices.definition.attributes
    riding = {key for key, own in attributes.items() if own.kind == "in_vehicle_time"}
    by_road = {Aspect.LANE, Aspect.ROAD_TIME} if choices.definition.congestion else set()
    changed = choices.changed[place]
    return not choices.alternatives[place].is_new and bool(changed & (riding | by_road))


def _frequency_everywhere(mode: Alternative, definition: Definition) -> float:
    """The factor on its vehicles from the policies that have no limit."""
    level = LevelOfService(dict.fromkeys(definition.attributes, 0.0))
    for policy in mode.policies:
        if not policy.change.limited:
            level = policy.apply(level, definition)
    return float(level.frequency * level.open)


def _tidy(ratio: float, plain: float) -> float:
    """The plain factor, if only rounding sets this ratio of two sums apart from it."""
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
    """The scenario's bill, from the sums and services after it and in its baseline."""
    (tally, supply), (baseline, supply_before) = after, before
    appraisal = choices.definition.appraisal
    parts: list[Scenario | NewMode] = [scenario, *scenario.new_modes.values()]
    uncosted = tuple(
        key
        for key, own in supply.items()
        if own.operating_cost is None and abs(own.level - (key in supply_before)) > 1e-6
    )

    def running(services: Mapping[str, Supply]) -> float:
        return sum(own.operating_cost or 0.0 for own in services.values())

    tonnes_saved = (baseline.co2e.sum() - tally.co2e.sum()) / 1000 if tally is not baseline else 0.0
    # The benefit leaves out the trips that are unserved before or after.
    either = max(tally.unserved.sum(), tally.left_out.sum())
    all_trips = baseline.trips.sum() + baseline.unserved.sum()
    return Bill(
        None if uncosted else running(supply) - running(supply_before),
        float(tally.revenue.sum() - baseline.revenue.sum()),
        float(tally.charges.sum() - baseline.charges.sum()),
        known(tally.benefit - np.nan_to_num(tally.variety)),
        known(np.array(appraisal.carbon_price and appraisal.carbon_price * tonnes_saved)),
        sum(part.yearly_cost or 0.0 for part in parts),
        capital_a_year(sum(part.capital_cost or 0.0 for part in parts), appraisal),
        appraisal.periods_a_year,
        uncosted,
        _beyond_rounding(either - baseline.unserved.sum(), all_trips),
        _beyond_rounding(either - tally.unserved.sum(), all_trips),
    )


def _beyond_rounding(trips: float, among: float) -> float:
    """A difference of two sums of trips, or 0 if it is no more than their rounding."""
    return float(trips) if trips > 1e-6 * among else 0.0
