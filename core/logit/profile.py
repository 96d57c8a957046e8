"""What each mode is typically like for its riders: attributes and weights, as trip-weighted medians."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..study.schema import Kind, Scenario
from ..study.study import Study
from .choice_set import ChoiceSet
from .evaluate import TODAY
from .runnable import runnable
from .service import service_of
from .shares import block_shares


@dataclass(frozen=True)
class ModeProfile:
    """One entry for each market and segment in which the mode is available."""

    riders: Array
    attributes: dict[str, Array]
    slopes: dict[str, Array]  # utility a unit, for the attributes that its utility reads

    def median(self, values: Array) -> float:
        known = np.isfinite(values)
        if not known.any():
            return np.nan
        if (values := values[known]).min() == values.max():
            return float(values[0])
        weights = self.riders[known] + 1e-300  # a mode nobody takes still has a middle
        return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))

    def typical(self, attribute: str) -> float:
        return self.median(self.attributes[attribute])

    def varies(self, attribute: str) -> bool:
        values = self.attributes[attribute]
        return bool(values.size and values.min() != values.max())

    def slope(self, study: Study, kind: Kind) -> Array | None:
        """The weight of the first attribute of a kind that the mode has."""
        keys = [key for key in study.definition.attributes_of(kind) if key in self.slopes]
        keys.sort(key=lambda key: not self.attributes[key].any())
        return self.slopes[keys[0]] if keys else None


class _Riders(NamedTuple):
    rows: slice
    group: int
    trips: Array  # (modes, markets...); −1 where a mode is shut or nobody travels


def profiles(study: Study, scenario: Scenario = TODAY) -> Mapping[str, ModeProfile]:
    """From all markets, or from evenly spread ones when there are over a quarter of a million."""
    if scenario.empty:
        return _profiles_today(study)
    return _Profiles(study, runnable(study, scenario), _recent_riders(study, scenario))


def riders_in(study: Study, scenario: Scenario) -> list[_Riders]:
    """Each mode's riders in the markets that profiles are made from."""
    return _recent_riders(study, scenario)


@remembered
def _profiles_today(study: Study) -> dict[str, ModeProfile]:
    return dict(_Profiles(study, runnable(study, TODAY), _riders(study, TODAY)))


def _sampled_blocks(study: Study) -> list[slice]:
    sample = study.markets.sample()
    return study.markets.blocks() if sample.step == 1 else [sample]


def _riders(study: Study, scenario: Scenario) -> list[_Riders]:
    choices, found = runnable(study, scenario), []
    for rows in _sampled_blocks(study):
        for part in block_shares(study, choices, rows):
            trips = part.all_trips
            riders = part.shares * trips
            for own, service in zip(riders, part.services, strict=True):
                own[~((trips > 0) & service.available)] = -1
            found.append(_Riders(rows, part.group, riders))
    return found


_recent_riders = recent(_riders)


class _Profiles(Mapping[str, ModeProfile]):
    """Each is made when asked for: on a region, forty at once would take half a gigabyte."""

    def __init__(self, study: Study, choices: ChoiceSet, riders: list[_Riders]) -> None:
        self._study, self._choices, self._riders = study, choices, riders
        self._places = {mode.key: place for place, mode in enumerate(choices.alternatives)}

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, key: str) -> ModeProfile:
        study, choices, mode = self._study, self._choices, self._places[key]
        alternative = choices.alternatives[mode]
        services = [
            service_of(choices, alternative, study.markets, rows, choices.groups[group].values)
            for rows, group, _ in self._riders
        ]
        masks = [riders.trips[mode] >= 0 for riders in self._riders]

        def gathered(values: list[Value]) -> Array:
            parts = (
                np.broadcast_to(v, mask.shape)[mask] for v, mask in zip(values, masks, strict=True)
            )
            return np.concatenate(list(parts), dtype=np.float64)

        return ModeProfile(
            gathered([riders.trips[mode] for riders in self._riders]),
            {
                name: gathered([service.attributes[name] for service in services])
                for name in alternative.attributes
            },
            {
                name: gathered([slope(service.scope) for service in services])
                for (position, name), slope in choices.slopes.items()
                if position == mode
            },
        )


def pooled(study: Study, figures: dict[str, float]) -> float | None:
    """One figure from each mode's: their median, weighted by the modes' trips."""
    modes = profiles(study)
    known = {key: value for key, value in figures.items() if np.isfinite(value)}
    if not known:
        return None
    riders = np.array([modes[key].riders.sum() for key in known])
    return ModeProfile(riders, {}, {}).median(np.array(list(known.values())))


def minute_weights(study: Study) -> dict[str, float]:
    """Each mode's utility of a minute in the vehicle."""
    slopes = {
        key: (mode, mode.slope(study, "in_vehicle_time")) for key, mode in profiles(study).items()
    }
    return {key: mode.median(slope) for key, (mode, slope) in slopes.items() if slope is not None}


@remembered
def minute_weight(study: Study) -> float | None:
    """The yardstick that turns constants into minutes; None unless time weighs negatively."""
    weight = pooled(study, minute_weights(study))
    return weight if weight is not None and weight < 0 else None


def values_of_time(study: Study) -> dict[str, float]:
    """Money an hour in the vehicle, for each mode that has both a time and a cost."""
    found = {}
    for key, mode in profiles(study).items():
        time, cost = mode.slope(study, "in_vehicle_time"), mode.slope(study, "cost")
        if time is not None and cost is not None:
            with np.errstate(all="ignore"):
                found[key] = mode.median(60 * time / cost)
    costs = study.definition.attributes_of("cost")
    paying = {
        k: v for k, v in found.items() if any(profiles(study)[k].attributes[c].any() for c in costs)
    }
    return {key: value for key, value in (paying or found).items() if np.isfinite(value)}


@remembered
def value_of_time(study: Study) -> float | None:
    return pooled(study, values_of_time(study))
