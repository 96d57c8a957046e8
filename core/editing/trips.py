"""The total of a study's trips, where she can set it."""

from ..errors import InputError
from ..study.schema import Definition
from ..study.study import Study
from .revise import revise


def can_set_total(study: Definition) -> bool:
    """True of a corridor and of a sample. Matrices and tables of counts give their own total."""
    counted = study.markets and study.markets.weighting == "counts"
    return not (study.region or study.pivot or counted)


def with_total_trips(study: Study, total: float | None) -> Study:
    """The study with this many trips in all. A survey's respondents keep their relative weights."""
    if not can_set_total(study.definition):
        raise InputError("This study's trips come from its data. Change them there.")
    if total is None or not total > 0:
        raise InputError("A study needs travellers. Give a number of trips above 0.")
    raw = study.definition.plain()
    if study.definition.markets:
        return revise(study, raw | {"markets": raw["markets"] | {"total_trips": total}})
    return revise(study, raw | {"trips": total})
