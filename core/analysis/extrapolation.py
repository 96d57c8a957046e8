"""Noticing when a change takes a mode outside the range that the model has seen for it."""

from collections.abc import Iterator

import numpy as np

from ..cache import recent, remembered
from ..logit.choice_set import Alternative
from ..logit.profile import profiles, riders_in
from ..logit.runnable import runnable
from ..logit.service import service_of
from ..notes import Note, note
from ..study.schema import Scenario
from ..study.study import Study

_FEW = 0.1


def beyond_the_data(study: Study, scenario: Scenario) -> list[Note]:
    """A note for each time or cost that takes over a tenth of the riders it touches outside."""
    definition, notes = study.definition, []
    for mode in runnable(study, scenario).alternatives:
        if not (mode.touched or mode.is_new):
            continue
        own = tuple(change for change in scenario.changes if change.mode == mode.key)
        alone = Scenario(new_modes=scenario.new_modes, changes=own)
        for key, outside in _outside(study, alone, mode.key):
            is_fare = mode.operator and definition.costs_paid_to("operator") == [key]
            what = "fare" if is_fare else definition.attributes[key].title(key).lower()
            code = "extrapolated" if outside > 0.995 else "extrapolated_for_some"
            notes.append(note(code, mode=mode.label, attribute=what, share=round(outside, 2)))
    return notes


@recent
def _outside(study: Study, scenario: Scenario, key: str) -> list[tuple[str, float]]:
    choices = runnable(study, scenario)
    mode = choices.alternatives[place := choices.position(key)]
    sums = {name: np.zeros(2) for name in mode.attributes if choices.reads(mode, name)}
    for rows, group, trips in riders_in(study, Scenario(new_modes=scenario.new_modes)):
        service = service_of(choices, mode, study.markets, rows, choices.groups[group].values)
        riders = np.maximum(trips[place], 0)
        for name, found in sums.items():
            after = service.attributes[name]
            if after is service.before[name] and not mode.is_new:
                continue
            low, high = _range_for(study, mode, name)
            touched = riders * (mode.is_new | (after != service.before[name]))
            found += touched.sum(), (touched * ((after < low) | (after > high))).sum()
    return [(name, float(out / all_)) for name, (all_, out) in sums.items() if out > _FEW * all_]


def _range_for(study: Study, mode: Alternative, attribute: str) -> tuple[float, float]:
    """A new mode, or one that has none of it today, is held to the range of those that have it."""
    seen = _seen(study, attribute)
    if not mode.is_new and mode.key in seen:
        return seen[mode.key]
    lows, highs = zip(*seen.values(), strict=True) if seen else ((0.0,), (0.0,))
    needed = mode.source in seen and study.definition.attributes[attribute].kind != "other"
    return min(lows) if needed else min(*lows, 0), max(highs)


@remembered
def _seen(study: Study, attribute: str) -> dict[str, tuple[float, float]]:
    return dict(_ranges(study, attribute))


def _ranges(study: Study, attribute: str) -> Iterator[tuple[str, tuple[float, float]]]:
    """Half its 1st percentile to twice its 99th; with few values, a third to three times."""
    for key, mode in profiles(study).items():
        values = mode.attributes[attribute]
        if not (values := values[np.isfinite(values)]).any():
            continue
        room = 2 if len(np.unique(values)) > 20 else 3
        common = values if np.mean(values == 0) > _FEW else values[values != 0]
        least, most = np.quantile(common, [0.01, 0.99] if room == 2 else [0, 1]).tolist()
        yield key, (min(least * room, least / room) - 1e-9, max(most * room, most / room) + 1e-9)
