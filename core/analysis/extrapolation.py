"""Noticing when a lever has left the range that the model has seen."""

from itertools import groupby

import numpy as np

from ..cache import recent, remembered
from ..logit.profile import profiles
from ..study.schema import Scenario
from ..study.study import Study
from .levers import levers


def beyond_the_data(study: Study, scenario: Scenario) -> list[str]:
    """A line for each lever that takes over a tenth of its mode's riders outside that range."""
    cast = Scenario(new_modes=scenario.new_modes)
    changed = {(change.mode, change.attribute) for change in scenario.changes}
    moved = [
        lever
        for lever in levers(study, scenario)
        if not lever.policy
        and ((lever.mode, lever.attribute) in changed or lever.mode in scenario.new_modes)
    ]
    lines = []
    for mode, group in groupby(moved, lambda lever: lever.mode):
        own = list(group)
        effects = [(lever.attribute, *lever.effect(scenario)) for lever in own]
        for lever, outside in zip(own, _outside(study, cast, mode, effects), strict=True):
            if outside > 0.1:
                who = "" if outside > 0.995 else f" for {outside:.0%} of its riders"
                lines.append(
                    f"{lever.title} goes beyond the data{who}: read the result as an extrapolation."
                )
    return lines


@recent
def _outside(
    study: Study, cast: Scenario, key: str, effects: list[tuple[str, float, float]]
) -> list[float]:
    """The share of a mode's riders that each attribute's value × factor + added takes outside."""
    mode, shares = profiles(study, cast)[key], []
    for attribute, factor, added in effects:
        low, high = _seen(study, attribute)
        values = np.maximum(mode.attributes[attribute] * factor + added, min(low, 0))
        outside = mode.riders[(values < low) | (values > high)].sum()
        shares.append(float(outside / (mode.riders.sum() or 1)))
    return shares


@remembered
def _seen(study: Study, attribute: str) -> tuple[float, float]:
    """A survey's 1st to 99th percentile; in a corridor, half the least to twice the most."""
    by_mode = [mode.attributes[attribute] for mode in profiles(study).values()]
    values = np.concatenate(by_mode)
    values = values[np.isfinite(values)]
    if len(np.unique(values)) > 20:
        return min(np.nanquantile(v, 0.01) for v in by_mode if v.size), max(
            np.nanquantile(v, 0.99) for v in by_mode if v.size
        )
    least = float(values.min(initial=np.inf))
    return min(least, least / 2), 2 * float(values.max(initial=0))
