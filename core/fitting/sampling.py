"""How many choices the data really hold. An expanded matrix or a panel holds fewer than it seems."""

import re
from contextlib import suppress

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..logit.evaluate import evaluate
from ..notes import Note, note
from ..study.schema import ESTIMATED, Definition
from ..study.study import Study
from ..study.survey import Survey
from ..tables.table import slug
from .sample import Sample

_PERSON = (
    r"(id_?)?(person[ae]?|respondente?|resp|individual|ind|subject|participant|user|panel|p)_?(id|no|nr|number)"
    r"|id|(id_?)?(person[ae]?|respondente?|resp|individual|subject|participant)"
)


def may_be_expanded(definition: Definition) -> bool:
    """Whether its choices are each mode's trips in each market, not a row for each traveller."""
    layout, modes = definition.markets, definition.modes.values()
    return not (layout and layout.chosen) and all(mode.observed is not None for mode in modes)


def lacks_sample_size(definition: Definition) -> bool:
    """Whether it was fitted to such trips, with no word of how many were surveyed."""
    fitted = definition.covariance is not None and (definition.source or "").startswith(ESTIMATED)
    return fitted and may_be_expanded(definition) and definition.sample_size is None


def usable_covariance(study: Study) -> tuple[tuple[str, ...], Array]:
    """Names and matrix, at the study's sample size. None where that is needed and not known."""
    definition, covariance = study.definition, study.definition.covariance
    if covariance is None or lacks_sample_size(definition):
        return (), np.zeros((0, 0))
    matrix = np.array(covariance.matrix)
    if definition.sample_size and may_be_expanded(definition):
        matrix *= (covariance.sample_size or evaluate(study).total_trips) / definition.sample_size
    return covariance.names, matrix


def panel_notes(study: Study, sample: Sample) -> list[Note]:
    if people := sample.people:
        return [note("too_few_people" if people < 30 else "errors_by_person")]
    if heading := likely_respondent(study):
        return [note("respondent_unnamed", heading=heading)]
    return []


def likely_respondent(study: Study) -> str | None:
    if not isinstance(survey := study.markets, Survey):
        return None
    columns = survey.layout.id_columns
    headed = (h for h in survey.columns() if re.fullmatch(_PERSON, slug(h)))
    for heading in (*headed, *columns[: len(columns) > 1]):
        with suppress(InputError):
            people = survey.people((heading,))
            if people.min() >= 0 and 10 <= len(np.unique(people)) <= 0.75 * survey.size:
                return heading
    return None
