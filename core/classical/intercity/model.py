"""Fitting the two-mode equation, and testing it on pairs that it has not seen."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ...arrays import Array
from ...errors import InputError, listed
from ...notes import Note, note
from ..regression.fit import Fit, binomial, least_squares, varies
from .pairs import Pairs

ACCEPTED_ERROR = 0.15  # the lecture's tolerance for a held-out city
_MOST_FOLDS = 200


def fit_pairs(pairs: Pairs, to_counts: bool = False) -> Fit:
    """Least squares on the log-odds, or a binomial fit to the counts."""
    if to_counts:
        return binomial(pairs.trips[0], pairs.trips[1], pairs.variables)
    return least_squares(log_odds(pairs), pairs.variables)


def log_odds(pairs: Pairs) -> Array:
    if one_sided := _one_sided(pairs):
        raise InputError(
            f"{listed(one_sided)} has no trips by one mode, so its log-odds are infinite. Use the "
            "binomial fit, which keeps it, or leave it out.",
            hint="--binomial keeps it",
        )
    return np.log(pairs.trips[0] / pairs.trips[1])


def nearest_fit(pairs: Pairs, to_counts: bool) -> tuple[Pairs, Fit, list[Note]]:
    """The fit asked for, or else the nearest that the pairs allow, with the reasons."""
    notes = []
    if (flat := [v.label for v in pairs.variables if not varies(v.values)]) and len(flat) < len(
        pairs.variables
    ):
        notes.append(note("variables_constant", variables=flat))
        pairs = replace(pairs, variables=tuple(v for v in pairs.variables if varies(v.values)))
    if not to_counts and (one_sided := _one_sided(pairs)):
        notes.append(note("binomial_instead", pairs=one_sided))
        to_counts = True
    return pairs, fit_pairs(pairs, to_counts), notes


def _one_sided(pairs: Pairs) -> list[str]:
    return [pairs.names[i] for i in np.flatnonzero(pairs.trips.min(axis=0) == 0)]


@dataclass(frozen=True)
class Prediction:
    pairs: Pairs
    share: Array  # of the second mode

    @property
    def trips(self) -> Array:
        return np.array([1 - self.share, self.share]) * self.pairs.trips.sum(axis=0)

    @property
    def errors(self) -> Array:
        """(actual − predicted) / actual, for each mode."""
        actual = self.pairs.trips
        return (actual - self.trips) / np.where(actual > 0, actual, np.nan)

    @property
    def mean_miss(self) -> float:
        """Mean absolute error in share."""
        return float(np.nanmean(np.abs(self.share - self.pairs.second_share)))

    @property
    def accepted(self) -> int:
        return int((np.abs(self.errors) <= ACCEPTED_ERROR).all(axis=0).sum())


def predict(fit: Fit, pairs: Pairs) -> Prediction:
    if missing := [v.label for v in fit.variables if v.key not in pairs.values]:
        raise InputError(
            f"These pairs lack {listed(missing)}, which the equation needs. Add the column."
        )
    return Prediction(pairs, expit(-fit.predict(pairs.values)))


def held_out(pairs: Pairs, rows: Array, to_counts: bool) -> Prediction:
    """Fit without these rows, then predict them."""
    others = np.setdiff1d(np.arange(len(pairs)), rows)
    return predict(fit_pairs(pairs.take(others), to_counts), pairs.take(rows))


def leave_one_out(pairs: Pairs, to_counts: bool = False) -> Prediction:
    """Each pair predicted from the others; past 200 pairs, in 200 groups."""
    share, folds = np.full(len(pairs), np.nan), min(len(pairs), _MOST_FOLDS)
    for fold in range(folds):
        rows = np.arange(fold, len(pairs), folds)
        with suppress(InputError):  # the only long pair, say, cannot be predicted from the rest
            share[rows] = held_out(pairs, rows, to_counts).share
    if np.isnan(share).all():
        raise InputError(
            "There are too few pairs to fit the equation without one of them. Add more."
        )
    return Prediction(pairs, share)
