"""Joining two lines of changes that began from the same work."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..editing.revise import revise
from ..errors import InputError
from ..study.schema import Definition
from ..study.study import Study
from .work import Work, model_of

_ABSENT = object()


def merged(base: Any, first: Any, second: Any) -> tuple[Any, bool]:
    """Both sets of changes to `base`, key by key, and whether any clashed. `first` wins a clash."""
    if first in (base, second):
        return second, False
    if second == base:
        return first, False
    base = {} if base is _ABSENT else base
    if not all(isinstance(side, Mapping) for side in (base, first, second)):
        return first, True
    parts = {
        key: merged(*(side.get(key, _ABSENT) for side in (base, first, second)))
        for key in {**second, **first}
    }
    values = {key: value for key, (value, _) in parts.items() if value is not _ABSENT}
    return values, any(clash for _, clash in parts.values())


def with_her_edits(reading: Study, first_reading: dict[str, Any], edited: Study) -> Study | None:
    """A new reading of her files, with the edits made since the first. None if they do not fit."""
    new, hers = (model_of(study.definition).plain() for study in (reading, edited))
    try:
        return revise(reading, merged(first_reading, new, hers)[0])
    except InputError:
        return None


def joined(base: Work, mine: Work, theirs: Work) -> Work | None:
    """This tab's work with what another tab has made since `base`. None if the two clash.

    The levers and settings stay this tab's, so that nothing moves under her eyes.
    """
    name, renamed_twice = merged(base.name, mine.name, theirs.name)
    sides = _on_one_model(base, mine, theirs) if mine.model else (base, mine, theirs)
    if sides is None or renamed_twice:
        return None
    base, mine, theirs = sides
    parts = {
        field: merged(*(getattr(side, field) for side in sides))
        for field in ("kept", "cover", "tables")
    }
    # Her answers and choices are about one set of tables, so another set cannot come in under them.
    if any(clash for _, clash in parts.values()) or theirs.tables not in (base.tables, mine.tables):
        return None
    work = replace(mine, **{field: value for field, (value, _) in parts.items()})
    return work if name == work.name else work.named(name)


def _on_one_model(base: Work, mine: Work, theirs: Work) -> tuple[Work, Work, Work] | None:
    """All three under the model of the side that edited it. None if both did, or a scenario goes."""

    def model(work: Work) -> tuple[Definition, object]:
        return model_of(work.study.definition).but(name=""), work.study.files

    if merged(model(base), model(mine), model(theirs))[1]:
        return None
    lead = mine if model(theirs) in (model(base), model(mine)) else theirs

    def moved(work: Work) -> Work:
        return work if model(work) == model(lead) else work.under(lead.study)

    for work in (mine, theirs):
        after = moved(work)
        if after.kept.keys() != work.kept.keys() or after.scenario.empty != work.scenario.empty:
            return None
    return moved(base), moved(mine), moved(theirs)
