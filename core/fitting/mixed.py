"""Fitting a mixed logit: first on a few draws, then on all, from the plain logit's estimates."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..errors import InputError, listed
from ..logit.blocks import Progress
from ..notes import Note, note
from .likelihood import Likelihood
from .maximise import maximise, tied
from .sample import Sample
from .simulation import Simulation

_PILOT_DRAWS = 64
_MOST_STEPS = 200
_WIDEST = 40  # a spread's effect on utility, past which choices are all but certain


def maximise_mixed(sample: Sample, progress: Progress | None = None) -> tuple[Array, Likelihood]:
    report = progress or (lambda _: None)
    _check_supported(sample)
    linear = sample.names[: -len(sample.random)]
    start = np.zeros(0)
    if linear:
        start = maximise(replace(sample, names=linear, random=(), person=None))[0]
    simulate, sizes = Simulation(sample, sample.draws), _sizes(sample)
    spreads = [0.5 if t.lognormal else 0.5 / n for t, n in zip(sample.random, sizes, strict=True)]
    values = np.append(start, spreads)
    pilot = partial(simulate, draws=_PILOT_DRAWS)
    values = _climb(pilot, values, pilot(values).scatter, 1e-2, lambda x: report(0.3 * x))
    values = _climb(
        simulate, values, pilot(values, True).information, 2e-4, lambda x: report(0.3 + 0.6 * x)
    )
    found = simulate(values, True)
    _check_found(sample, values, found, sizes)
    # A negative spread is a positive one under the mirror image of the same draws.
    signs = np.where(np.arange(len(values)) >= len(linear), np.copysign(1, values), 1)
    mirror = np.outer(signs, signs)
    return values * signs, Likelihood(
        found.value, found.gradient * signs, found.information * mirror, found.scatter * mirror
    )


def _inverse(information: Array) -> Array:
    """Of its size in each direction, so that a step always leads uphill."""
    size = np.sqrt(np.abs(information.diagonal())) + 1e-150
    curvature, directions = np.linalg.eigh(information / np.outer(size, size))
    return (directions / np.maximum(np.abs(curvature), 1e-6)) @ directions.T / np.outer(size, size)


def _climb(
    at: Callable[[Array], Likelihood],
    values: Array,
    guess: Array,
    tolerance: float,
    report: Progress,
) -> Array:
    """BFGS from a guess at the information. A library's line search trips on float32's rounding."""
    found, inverse = at(values), _inverse(guess)
    for done in range(_MOST_STEPS):
        report(done / (done + 5))
        step = inverse @ found.gradient
        if found.gradient @ step < tolerance:
            break
        for _ in range(25):
            trial = at(values + step)
            if trial.value >= found.value - 2e-8 * abs(found.value):
                break
            step /= 3
        else:
            break
        change = found.gradient - trial.gradient
        if (bend := float(step @ change)) > 0:
            keep = np.eye(len(values)) - np.outer(step, change) / bend
            inverse = keep @ inverse @ keep.T + np.outer(step, step) / bend
        else:
            inverse = inverse * 2
        values, found = values + step, trial
    return values


def _sizes(sample: Sample) -> list[float]:
    """How far each random term's value differs between a traveller's modes."""
    available = np.isfinite(sample.offset)
    sizes = [float(np.sqrt(t.values.var(axis=0, where=available).mean())) for t in sample.random]
    for term, size in zip(sample.random, sizes, strict=True):
        if size <= 1e-9 * np.abs(term.values).max():
            raise InputError(
                "the term is the same for all of a traveller's modes, so its "
                "spread cannot affect a choice. Limit it to some modes, or remove its distribution.",
                at=f"terms.{term.key}.spread",
            )
    return sizes


def _check_supported(sample: Sample) -> None:
    spreads = listed(f"spread.{term.key}" for term in sample.random)
    if nests := [f"nest.{nest.key}" for nest in sample.tree.branches() if nest is not sample.tree]:
        raise InputError(
            "A weight that differs between people cannot be estimated together with a nest. "
            "Remove the nest or the distribution. A normal term of 1 for the nest's modes, fixed "
            "at 0, does a nest's job.",
            hint=f"{spreads}, with {listed(nests)}",
        )
    if sample.person is not None and sample.weight is None:
        raise InputError(
            "A row that counts many travellers cannot have one respondent. Remove "
            "the column of respondents, or give a row for each choice.",
            hint=f"markets.respondent, for {spreads}",
        )
    alone = sample.people in (None, sample.size)
    for term in sample.random:
        spread = sample.titled([f"spread.{term.key}"])
        if term.lognormal and term.key not in sample.names and not term.coefficient:
            raise InputError(f"{spread}: a lognormal weight fixed at 0 is 0 for all. Free it.")
        if alone and len(term.values) == 2 and not np.ptp(np.diff(term.values, axis=0)):
            raise InputError(
                f"{spread}: with two modes and one choice a person, a random constant "
                "cannot be told from the logit's own noise. Name the respondent, or remove it."
            )


def _check_found(sample: Sample, values: Array, found: Likelihood, sizes: list[float]) -> None:
    spreads = zip(sample.random, np.abs(values[-len(sizes) :]), sizes, strict=True)
    if adrift := [
        f"spread.{t.key}" for t, s, n in spreads if s > (8 if t.lognormal else _WIDEST / n)
    ]:
        raise InputError(
            f"{sample.titled(adrift)} runs off with no maximum: the data cannot measure it. Name "
            "the respondent if people made several choices, or remove the distribution."
        )
    if names := tied(found.information, sample.names, 1e-5):
        raise InputError(
            f"The data cannot tell {sample.titled(names)} apart. Let fewer weights differ between people."
        )
    if not found.gradient @ _inverse(found.information) @ found.gradient < 0.05:
        raise InputError("The fit did not converge. Let fewer weights differ, or use more draws.")


def draws_note(sample: Sample, values: Array, found: Likelihood, covariance: Array) -> list[Note]:
    """One Newton step on twice as many other draws says how far the estimates would move."""
    other = Simulation(sample, 2 * sample.draws, seed=2)(values)
    moves = np.abs(np.linalg.solve(found.information, other.gradient)) / np.sqrt(
        covariance.diagonal()
    )
    if moves.max() < 0.25 and abs(other.value - found.value) < 1 + 1e-4 * abs(found.value):
        return []
    return [
        note(
            "too_few_draws",
            draws=sample.draws,
            change=abs(other.value - found.value),
            coefficient=sample.titles[sample.names[int(moves.argmax())]],
            errors=float(moves.max()),
        )
    ]
