"""A survey that was drawn by choice, such as on board, weighted to the population's shares."""

from collections.abc import Mapping

from ..errors import InputError
from ..study.study import Study
from .calibrate import calibrate
from .estimate import estimate


def weighted_to(study: Study, shares: Mapping[str, float], trips: float | None = None) -> Study:
    """Estimated again if it was estimated, calibrated to the shares, and expanded to `trips` a period."""
    definition, layout = study.definition, study.definition.markets
    if layout is None or not layout.chosen:
        raise InputError(
            "Only a survey with a column of choices can be weighted. Calibrate instead."
        )
    if shares.keys() != definition.modes.keys() or abs(sum(shares.values()) - 1) > 1e-3:
        raise InputError("To weight the survey, give every mode's share, adding up to 100%.")
    whole = {key: share / sum(shares.values()) for key, share in shares.items()}
    layout = layout.but(population_shares=whole, total_trips=trips or layout.total_trips)
    period = definition.period or ("a day" if trips else None)
    weighted = study.revised(definition.but(markets=layout, period=period))
    return calibrate(estimate(weighted).study if definition.covariance else weighted, whole)
