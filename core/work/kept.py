"""Keeping scenarios: keep, update, rename, duplicate and delete."""

from dataclasses import replace
from itertools import count

from .. import limits
from ..editing.grids import fresh_key, titles
from ..errors import InputError
from ..study.schema import Scenario
from .work import Work


def free_name(work: Work, name: str) -> str:
    """The name, with a number after it if a kept scenario has it already."""
    return numbered(name, set(titles(work.kept).values()))


def numbered(name: str, taken: set[str]) -> str:
    """The name, or the first of 'name 2', 'name 3' and so on that is not taken."""
    return next(own for n in count(1) if (own := f"{name} {n}" if n > 1 else name) not in taken)


def with_kept(work: Work, scenario: Scenario, name: str, key: str | None = None) -> Work:
    """With the scenario kept under this name: as a new one, or in place of the one at `key`."""
    name = name.strip()
    if not name or name in (title for other, title in titles(work.kept).items() if other != key):
        raise InputError("Each kept scenario needs a name of its own. Type another.")
    if key is None and len(work.kept) >= limits.LINK_SCENARIOS:
        raise InputError(
            f"You can keep up to {limits.LINK_SCENARIOS} scenarios, which is as many as a link "
            "holds. Delete one first."
        )
    taken = {**work.study.definition.committed, **work.kept}
    kept = {**work.kept, key or fresh_key(name, taken): scenario.but(label=name)}
    return replace(work, kept=kept).on_levers(work.scenario)


def duplicated(work: Work, key: str) -> Work:
    scenario = work.kept[key]
    return with_kept(work, scenario, free_name(work, scenario.title(key)))


def without_kept(work: Work, key: str) -> Work:
    kept = {other: scenario for other, scenario in work.kept.items() if other != key}
    start = work.settings.started_from
    return replace(work, kept=kept).with_settings(started_from=start if start in kept else None)


def with_costs(work: Work, scenario: Scenario, **costs: object) -> Work:
    """With a cost given to that scenario, kept or on the levers, so that it is asked for once."""

    def costed(other: Scenario) -> Scenario:
        return other.but(**costs) if other.same_as(scenario) else other

    kept = {key: costed(other) for key, other in work.kept.items()}
    return replace(work, scenario=costed(work.scenario), kept=kept)
