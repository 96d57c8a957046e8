"""How far a new mode's result rests on variety, the bonus that a logit pays for any added mode."""

import numpy as np

from ..cache import recent
from ..logit.demand import segment_trips
from ..logit.runnable import runnable
from ..logit.service import services_by_group
from ..logit.utility import utilities
from ..study.schema import Scenario
from ..study.study import Study

_NEAR_ZERO = 0.01


@recent
def nowhere_better(study: Study, scenario: Scenario) -> list[str]:
    """The keys of its new modes that serve no trip better than the mode that each is like."""
    choices, rows = runnable(study, scenario), study.markets.sample()
    likes = {key: mode.like for key, mode in scenario.new_modes.items() if mode.like}
    by_segment = segment_trips(study, rows) if likes else []
    for group, services in zip(
        choices.groups, services_by_group(study, choices, rows), strict=True
    ):
        if not likes:
            break
        trips = [by_segment[segment] for segment in group.segments]
        values, travelled = utilities(choices, services, trips).values, sum(trips) > 0
        for key, like in [*likes.items()]:
            own, other = (values[choices.position(mode)] for mode in (key, like))
            if np.any((own > other + 1e-6) & travelled):
                del likes[key]
    return list(likes)


def without_variety(study: Study, scenario: Scenario) -> Scenario | None:
    """With each new mode's nest coefficient near 0. None if it has no such mode of its own."""
    shared = {m.like for own in study.definition.committed.values() for m in own.new_modes.values()}
    close = {
        key: mode.but(nest_coefficient=_NEAR_ZERO)
        for key, mode in scenario.new_modes.items()
        if mode.like and mode.like not in shared  # a nest has one coefficient
    }
    return scenario.but(new_modes=scenario.new_modes | close) if close else None
