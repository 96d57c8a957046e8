"""What each mode is typically like for its riders: attributes and weights, as trip-weighted medians."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..study.schema import Kind, Scenario
from ..study.study import Study
from .choice_set import ChoiceSet
from .evaluate import TODAY
from .shares import block_shares, runnable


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
        weights = self.riders[known] + 1e-300  # a mode nobody takes still has a middle
        return float(np.quantile(values[known], 0.5, weights=weights, method="inverted_cdf"))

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


def profiles(study: Study, scenario: Scenario = TODAY) -> dict[str, ModeProfile]:
    """From all markets, or from evenly spread ones when there are over a quarter of a million."""
    return _profiles_today(study) if scenario.empty else _profiles_in(study, scenario)


@remembered
def _profiles_today(study: Study) -> dict[str, ModeProfile]:
    return _profiles(study, runnable(study, TODAY))


@recent
def _profiles_in(study: Study, scenario: Scenario) -> dict[str, ModeProfile]:
    return _profiles(study, runnable(study, scenario))


def _profiles(study: Study, choices: ChoiceSet) -> dict[str, ModeProfile]:
    splits = list(block_shares(study, choices, study.markets.sample()))
    found = {}
    for mode, alternative in enumerate(choices.alternatives):
        services = [split.services[mode] for split in splits]
        masks = [(split.all_trips > 0) & split.services[mode].available for split in splits]

        def gathered(values: list[Value], masks: list[Array] = masks) -> Array:
            parts = (
                np.broadcast_to(v, mask.shape)[mask] for v, mask in zip(values, masks, strict=True)
            )
            return np.concatenate(list(parts)).astype(np.float64)

        found[alternative.key] = ModeProfile(
            gathered([split.shares[mode] * split.all_trips for split in splits]),
            {
                key: gathered([o.attributes[key] for o in services])
                for key in alternative.attributes
            },
            {
                key: gathered([slope(service.scope) for service in services])
                for (position, key), slope in choices.slopes.items()
                if position == mode
            },
        )
    return found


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
