"""The services that a scenario runs: their vehicles, cost and emissions, and how full they are."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..study.policies import Aspect, LevelOfService
from ..study.schema import Definition
from .choice_set import Alternative, ChoiceSet
from .tally import Tally, changes_supply


@dataclass(frozen=True)
class Supply:
    """One mode's service, in the study's period."""

    level: float  # K: vehicle-km against the base year's, or against what a new mode states
    operating_cost: float | None
    vehicle_km: float | None
    riders_a_vehicle: (
        float | None
    )  # ρ, against the base year; None for a new, closed or private mode
    spare_capacity: float
    cost_left_out: bool  # its running cost changes, by an unknown sum that the bill goes without
    added: float = 1.0  # the factor for vehicles that run only to carry riders who would not fit

    @property
    def vehicles(self) -> float:
        """All that run, as `level` measures them."""
        return self.level * self.added

    @property
    def overfull(self) -> bool:
        return (self.riders_a_vehicle or 0) / self.added > 1 + self.spare_capacity + 1e-6

    def relieved(self) -> "Supply":
        """With enough vehicles for its riders. They shorten no wait."""
        if not self.overfull:
            return self
        added = (self.riders_a_vehicle or 0) / (1 + self.spare_capacity)
        cost, km = (own and own * added for own in (self.operating_cost, self.vehicle_km))
        return replace(self, operating_cost=cost, vehicle_km=km, added=added)


class Electric(NamedTuple):
    """An electric vehicle's emissions and running cost, as factors on those of today's."""

    co2e: float
    cost: float


def electric_vehicle(mode: Alternative, definition: Definition) -> Electric:
    """As the mode states it, or else as the study assumes."""
    return Electric(*(mode.assumed(key, definition) for key in ("electric_co2e", "electric_cost")))


def _fleet(mode: Alternative, definition: Definition) -> Electric:
    """The whole fleet's factors: 1 + the electric share × (an electric vehicle's − 1)."""
    share = float(_everywhere(mode, definition).electric) if Aspect.FLEET in mode.touched else 0
    return Electric(*(1 + share * (factor - 1) for factor in electric_vehicle(mode, definition)))


def supplies(choices: ChoiceSet, tally: Tally, base_year: Tally) -> dict[str, Supply]:
    """The service that each mode runs, and its cost.

    With w the base year's rider-minutes and f the frequency, in each market:
    K = Σ w·f ÷ Σ w scales vehicle-km, and H = Σ w·f·(riding after ÷ before) ÷ Σ w vehicle-hours.
    Operating cost scales by `cost_by_time`·H + (1 − `cost_by_time`)·K, and by the fleet's factor.
    """
    found, by_time = {}, choices.definition.appraisal.cost_by_time
    for place, mode in enumerate(choices.alternatives):
        if not mode.runs_a_service:
            continue
        minutes = float(tally.rider_minutes[:, place].sum())
        work = minutes if mode.is_new else float(base_year.rider_minutes[:, place].sum())
        general = _everywhere(mode, choices.definition)
        level = hours = float(general.frequency * general.open)
        if work > 0 and tally is not base_year and changes_supply(choices, place):
            hours = _tidy(tally.service_hours[:, place].sum() / work, level)
            level = _tidy(tally.service_km[:, place].sum() / work, level)
        cost, km = mode.stated.operating_cost, mode.stated.vehicle_km
        fleet = _fleet(mode, choices.definition).cost
        left_out = cost is None and (fleet != 1 or (by_time > 0 and _is_retimed(choices, place)))
        if cost is None and mode.kind in ("private", "active"):  # no public body runs it
            cost, left_out = 0.0, mode.is_new and bool(mode.operator)  # yet its fares are counted
        watched = mode.kind == "public" and not mode.is_new and level * work > 0
        found[mode.key] = Supply(
            level,
            None if cost is None else cost * fleet * (level + by_time * (hours - level)),
            None if km is None else km * level,
            minutes / (level * work) if watched else None,
            mode.assumed("spare_capacity", choices.definition),
            left_out,
        )
    if choices.definition.appraisal.when_full == "add_service":
        return {key: own.relieved() for key, own in found.items()}
    return found


def _is_retimed(choices: ChoiceSet, place: int) -> bool:
    """Whether a policy or the traffic may change an existing mode's riding time."""
    attributes = choices.definition.attributes
    riding = {key for key, own in attributes.items() if own.kind == "in_vehicle_time"}
    by_road = {Aspect.LANE, Aspect.ROAD_TIME} if choices.definition.congestion else set()
    changed = choices.changed[place]
    return not choices.alternatives[place].is_new and bool(changed & (riding | by_road))


def _everywhere(mode: Alternative, definition: Definition) -> LevelOfService:
    """What the policies that have no limit do to its vehicles."""
    level = LevelOfService(dict.fromkeys(definition.attributes, 0.0))
    for policy in mode.policies:
        if not policy.change.limited:
            level = policy.apply(level, definition)
    return level


def _tidy(ratio: float, plain: float) -> float:
    """The plain factor, if only rounding sets this ratio of two sums apart from it."""
    return plain if abs(ratio - plain) <= 1e-12 * plain else float(ratio)


def with_vehicle_emissions(choices: ChoiceSet, tally: Tally, supply: Mapping[str, Supply]) -> Tally:
    """Vehicle-km × grams, and any electric share. Segments bear them by their part of the mode's riders."""
    co2e = tally.co2e.copy()
    for place, mode in enumerate(choices.alternatives):
        if mode.key in supply and (km := supply[mode.key].vehicle_km) is not None:
            grams, riders = mode.stated.vehicle_co2e, tally.trips[:, place] + 1e-300
            co2e[:, place] = (
                np.nan if grams is None else km * grams / 1000 * (riders / riders.sum())
            )
        co2e[:, place] *= _fleet(mode, choices.definition).co2e
    return replace(tally, co2e=co2e)
