"""How good is an estimated model? What a modeller looks at after the coefficients."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..cache import remembered
from ..logit.demand import segment_trips
from ..logit.profile import value_of_time
from ..study.expressions import parse
from ..study.study import Study
from .estimate import Estimation, best_fit, null_log_likelihood
from .likelihood import likelihood
from .maximise import maximise
from .sample import chosen_trips
from .sampling import usable_covariance
from .simulation import Simulation

HELD_OUT = 0.2


def constants_log_likelihood(fit: Estimation) -> float:
    """With constants alone, which is all that knowing the overall shares can do."""
    sample = fit.sample.constants_only()
    return maximise(sample)[1].value if sample.names else fit.null_log_likelihood


@remembered
def held_out_fit(fit: Estimation, seed: int = 1) -> tuple[float, float]:
    """ρ² on a random four fifths of people, refitted, and on the fifth that the refit never saw."""
    sample = fit.sample
    person = np.arange(sample.size) if sample.person is None else sample.person
    order = np.random.default_rng(seed).permutation(np.unique(person))
    held = np.isin(person, order[: max(1, int(HELD_OUT * len(order)))])
    unseen, seen = sample.take(np.flatnonzero(held)), sample.take(np.flatnonzero(~held))
    values, found = best_fit(seen)
    tried = (
        Simulation(unseen, sample.draws)(values) if sample.random else likelihood(unseen, values)
    )
    return 1 - found.value / null_log_likelihood(seen), 1 - tried.value / null_log_likelihood(
        unseen
    )


def value_of_time_interval(study: Study) -> tuple[float, float, float] | None:
    """The value of time and its 95% interval, by the delta method."""
    definition, hourly = study.definition, value_of_time(study)
    names, matrix = usable_covariance(study)
    if hourly is None or not names:
        return None
    keys = definition.attributes_of("in_vehicle_time", "cost")
    slopes = np.zeros(len(matrix))
    for place, name in enumerate(names):
        if (term := definition.terms.get(name)) and any(map(parse(term.value).reads, keys)):
            # So small a step that the riders who weigh the median stay put.
            step = 1e-7 * (abs(term.coefficient or 0) or 1)
            slopes[place] = (
                (
                    value_of_time(study.with_coefficients({name: (term.coefficient or 0) + step}))
                    or 0
                )
                - hourly
            ) / step
    margin = 1.959964 * float(np.sqrt(slopes @ matrix @ slopes))
    return hourly, hourly - margin, hourly + margin


def observed_by_segment(study: Study) -> Array:
    """Chosen trips, (segments, modes)."""
    chosen = chosen_trips(study)[0]
    trips = np.array([part.ravel() for part in segment_trips(study, slice(None))], float)
    return trips / np.maximum(trips.sum(axis=0), 1e-300) @ chosen.T


@dataclass(frozen=True)
class Contest:
    """Two specifications on the same choices."""

    gain: float  # in log-likelihood, of the newer
    freedom: int  # coefficients that the newer adds
    p: float | None  # of the likelihood-ratio test; None unless one contains the other


def contest(newer: Estimation, older: Estimation) -> Contest | None:
    from scipy.special import chdtrc

    if not np.array_equal(newer.sample.chosen, older.sample.chosen) or not np.isclose(
        newer.null_log_likelihood, older.null_log_likelihood
    ):
        return None
    gain, freedom = (
        newer.log_likelihood - older.log_likelihood,
        len(newer.sample.names) - len(older.sample.names),
    )
    small, large = (older, newer) if freedom > 0 else (newer, older)
    nested = freedom != 0 and _contains(large, small)
    return Contest(
        gain,
        freedom,
        float(chdtrc(abs(freedom), max(2 * gain * np.sign(freedom), 0))) if nested else None,
    )


def _contains(large: Estimation, small: Estimation) -> bool:
    """Whether the larger model can reproduce the smaller: its nests, and any of its utilities."""
    nests = [{frozenset(b.modes()) for b in fit.sample.tree.branches()} for fit in (large, small)]
    tastes = [{(term.key, term.lognormal) for term in fit.sample.random} for fit in (large, small)]
    if not tastes[1] <= tastes[0]:
        return False
    rows = np.arange(0, large.sample.size, -(-large.sample.size // 2_000))
    available = np.isfinite(large.sample.offset[:, rows])

    def dense(fit: Estimation) -> Array:
        sample = fit.sample.take(rows)
        values = np.zeros((len(sample.names) + 1, *available.shape))
        values[-1] = np.where(available, sample.offset, 0)
        for mode, (columns, design) in enumerate(zip(sample.columns, sample.design, strict=True)):
            values[columns, mode] = design
        values -= values.sum(axis=1, keepdims=True) / available.sum(
            axis=0
        )  # only differences count
        return values[:, available].T

    wide, narrow = dense(large), dense(small)
    narrow[:, -1] -= wide[:, -1]
    wide = wide[:, :-1] / (np.linalg.norm(wide[:, :-1], axis=0) + 1e-300)
    residual = narrow - wide @ np.linalg.lstsq(wide, narrow)[0]
    return nests[1] <= nests[0] and bool(
        (np.linalg.norm(residual, axis=0) <= 1e-7 * np.linalg.norm(narrow, axis=0) + 1e-12).all()
    )
