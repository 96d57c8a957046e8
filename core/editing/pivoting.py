"""Switching a region between pivoting on today's trips and matching only their totals."""

from ..fitting.calibrate import calibrate, observed_shares
from ..study.schema import Pivoting
from ..study.study import Study


def with_pivot(study: Study, on: Pivoting) -> Study:
    """A pivoted study needs no `trips`; left so, it would have one trip for each pair of zones."""
    definition = study.definition.but(pivot=on)
    if on:
        return study.revised(definition)
    if "trips" not in definition.plain():
        observed = (f"({mode.observed})" for mode in definition.modes.values())
        definition = definition.but(trips=" + ".join(observed))
    revised = study.revised(definition)
    return calibrate(revised, observed_shares(revised))
