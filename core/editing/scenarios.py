"""Scenarios put together, and what an edit of the study does to them."""

from collections.abc import Iterator, Mapping
from itertools import takewhile
from math import prod

from ..errors import InputError
from ..logit.bill import overrun_of, stated_capital
from ..logit.profile import profiles
from ..study.policies import AttributeChange, Closure, policy_of
from ..study.schema import Appraisal, Change, NewMode, Scenario
from ..study.study import Study
from ..study.validation import validated


def combined(parts: Mapping[str, Scenario], appraisal: Appraisal) -> Scenario:
    """One package of several scenarios, by their titles. Two that move one lever do not add up.

    It opens when the last of them would, and each part's capital keeps its own overrun.
    """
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
            "overrun": _mean_overrun([*parts.values()], appraisal),
            "build_years": max(part.build_years for part in parts.values()),
            "opens": max(filter(None, (part.opens for part in parts.values())), default=None),
        },
    )


def _mean_overrun(parts: list[Scenario], appraisal: Appraisal) -> float | None:
    built = [part for part in parts if stated_capital(part)]
    if all(part.overrun is None for part in built):
        return None
    extra = sum(stated_capital(part) * overrun_of(part, appraisal) for part in built)
    return round(extra / sum(map(stated_capital, built)), 9)


def _lever_of(change: Change) -> object:
    return policy_of(change).subject, change.where, change.origins, change.destinations


def with_closed(scenario: Scenario, modes: list[str]) -> Scenario:
    """With just these modes closed everywhere."""
    rest = (c for c in scenario.changes if c.limited or not isinstance(policy_of(c), Closure))
    return scenario.but(changes=(*rest, *(Change(mode=mode, closed=True) for mode in modes)))


def reversed_changes(
    before: Study, after: Study, scenario: Scenario
) -> Iterator[tuple[AttributeChange, float, float]]:
    """Values that the scenario sets, which were a cut and are now a rise, or the other way round.

    Each comes with the value that it sets, and today's after the edit.
    """
    was, now = profiles(before), profiles(after)
    for policy in map(policy_of, scenario.changes):
        mode, value = policy.change.mode, policy.change.set
        if isinstance(policy, AttributeChange) and value is not None and mode in was:
            old, new = (modes[mode].typical(policy.attribute) for modes in (was, now))
            if (value - old) * (value - new) < 0 or (value == new != old):
                yield policy, value, new
