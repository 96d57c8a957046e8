"""Scenarios put together, and what an edit of the study does to them."""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from math import prod

from ..errors import InputError
from ..logit.profile import profiles
from ..study.schema import Change, NewMode, Scenario
from ..study.study import Study
from ..study.validation import validated


def combined(parts: Mapping[str, Scenario]) -> Scenario:
    """One package of several scenarios, by their titles. Two that move one lever do not add up."""
    owners: dict[object, str] = {}
    new_modes: dict[str, NewMode] = {}
    for title, part in parts.items():
        for lever in (*map(_lever_of, part.changes), *part.new_modes):
            if (owner := owners.setdefault(lever, title)) != title:
                raise InputError(
                    f"{owner} and {title} both change the same thing, so they cannot be added up. "
                    "Leave one out."
                )
        new_modes |= part.new_modes
    # As on the levers, a change for a place or group stays on top of those for everyone.
    first: list[Change] = []
    last: list[Change] = []
    for part in parts.values():
        general = list(takewhile(lambda change: not change.limited, part.changes))
        first += general
        last += part.changes[len(general) :]
    return validated(
        Scenario,
        {
            "new_modes": new_modes,
            "changes": [change.plain() for change in first + last],
            "road_capacity": prod(part.road_capacity for part in parts.values()),
            "capital_cost": sum(part.capital_cost for part in parts.values()),
            "yearly_cost": sum(part.yearly_cost for part in parts.values()),
        },
    )


def _lever_of(change: Change) -> object:
    policy = [
        name for name in ("frequency", "charge", "in_traffic", "closed") if name in change.plain()
    ]
    return change.mode, change.attribute, *policy, change.where, change.origins, change.destinations


def with_closed(scenario: Scenario, modes: list[str]) -> Scenario:
    """With just these modes closed everywhere."""
    rest = (change for change in scenario.changes if change.limited or not change.closed)
    return scenario.but(changes=(*rest, *(Change(mode=mode, closed=True) for mode in modes)))


def reversed_changes(
    before: Study, after: Study, scenario: Scenario
) -> Iterator[tuple[Change, float]]:
    """Values that the scenario sets, which were a cut and are now a rise, or the other way round.

    Each comes with today's value after the edit.
    """
    was, now = profiles(before), profiles(after)
    for change in scenario.changes:
        if change.set is None or change.attribute is None or change.mode not in was:
            continue
        old, new = (modes[change.mode].typical(change.attribute) for modes in (was, now))
        if (change.set - old) * (change.set - new) < 0 or (change.set == new != old):
            yield change, new
