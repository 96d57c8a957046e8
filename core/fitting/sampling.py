"""How many choices the data really hold. An expanded matrix holds far fewer than its trips."""

import numpy as np

from ..arrays import Array
from ..logit.evaluate import evaluate
from ..study.schema import ESTIMATED, Definition
from ..study.study import Study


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
