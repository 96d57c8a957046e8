"""Newton's method on the likelihood, refusing models that the data cannot identify."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import InputError, listed
from .likelihood import Likelihood, likelihood
from .sample import Sample, flat

_MOST_STEPS = 150
_PILOT = 20_000  # observations that find the neighbourhood for a large sample


def maximise(sample: Sample) -> tuple[Array, Likelihood]:
    """From zeros and λ = 1: first as a plain logit, which is concave, then with the nests."""
    linear = [name for name in sample.names if not name.startswith("nest.")]
    if not sample.names:
        raise InputError("Every coefficient is fixed, so there is nothing to estimate. Free one.")
    plain = replace(sample, names=linear, tree=flat(sample.tree))
    nested = any(branch is not sample.tree for branch in sample.tree.branches())
    values, found = _plain_logit(plain, final=not nested)
    if not nested:
        return values, found
    _check_nests(sample)
    start = np.append(values, np.ones(len(sample.names) - len(linear)))
    values, found, converged = _newton(sample, start, likelihood(sample, start), final=True)
    scales = dict(zip(sample.names[len(linear) :], values[len(linear) :], strict=True))
    if adrift := [
        f"{sample.titled([name])} ({value:.3g})"
        for name, value in scales.items()
        if not 0.005 < value < 50
    ]:
        raise InputError(
            f"{listed(adrift)} runs off with no maximum: the data do not support that nest. Fix "
            "its coefficient, or remove it."
        )
    if alike := tied(found.information, sample.names):
        raise InputError(
            f"The data cannot tell {sample.titled(alike)} apart. Fix a nest's coefficient, or "
            "remove the nest."
        )
    if not converged:
        raise InputError("The fit did not converge. Try fewer nests, or fix a nest's coefficient.")
    return values, found


def _plain_logit(sample: Sample, final: bool) -> tuple[Array, Likelihood]:
    if sample.size > 4 * _PILOT:
        # What a part of the sample identifies, the whole does; if it fails, the whole says why.
        with suppress(InputError):
            part = sample.take(np.arange(0, sample.size, (sample.size // _PILOT) | 1))
            start = _plain_logit(part, final=False)[0]
            values, found, converged = _newton(sample, start, likelihood(sample, start), final)
            if converged:
                return values, found
    start = np.zeros(len(sample.names))
    at_zero = likelihood(sample, start)
    _check_identified(sample, at_zero.information)
    values, found, converged = _newton(sample, start, at_zero, final)
    # Where choices are predicted perfectly, the information that was there at the start drains away.
    size = np.sqrt(at_zero.information.diagonal())
    root = np.linalg.inv(np.linalg.cholesky(at_zero.information / np.outer(size, size)))
    left, directions = np.linalg.eigh(root @ (found.information / np.outer(size, size)) @ root.T)
    if len(left) and (left[0] < 1e-7 or not converged):
        lost = np.abs(root.T @ directions[:, left <= max(left[0], 1e-7)])
        names = [
            name
            for name, part in zip(sample.names, lost / lost.max(axis=0), strict=True)
            if part.max() > 0.1
        ]
        raise InputError(
            f"{sample.titled(names, 12)}: perfect separation. Some choices are predicted without "
            "error, so the coefficients grow for ever. Remove the term, merge rare groups, or add "
            "travellers who chose otherwise."
        )
    return values, found


def _newton(
    sample: Sample, values: Array, found: Likelihood, final: bool
) -> tuple[Array, Likelihood, bool]:
    scales = np.array([name.startswith("nest.") for name in sample.names], bool)
    tolerance = 1e-9 * float(sample.chosen.sum()) / sample.size
    for _ in range(_MOST_STEPS):
        # In units of each coefficient's own curvature, so that cents and dollars fit alike.
        size = np.sqrt(np.abs(found.information.diagonal())) + 1e-150
        curvature, directions = np.linalg.eigh(found.information / np.outer(size, size))
        step = (
            directions
            @ (directions.T @ (found.gradient / size) / np.maximum(np.abs(curvature), 1e-12))
            / size
        )
        gain = float(found.gradient @ step)
        if gain < tolerance:
            return (
                values,
                found if not final or found.scatter.any() else likelihood(sample, values, True),
                True,
            )
        step /= max(1, 2 * np.max(-step[scales] / values[scales], initial=0))  # λ at most halves
        for _ in range(40):
            trial = likelihood(sample, values + step, scatter=final and gain < 1e6 * tolerance)
            if trial.value >= found.value - 1e-13 * abs(found.value):
                break
            step /= 2
        else:
            break
        values, found = values + step, trial
    return values, found, False


def _check_identified(sample: Sample, information: Array) -> None:
    squares, weight = np.zeros(len(sample.names)), sample.chosen.sum(axis=0)
    for columns, design in zip(sample.columns, sample.design, strict=True):
        squares[columns] += np.square(design) @ weight
    if level := [
        n
        for n, spread, size in zip(sample.names, information.diagonal(), squares, strict=True)
        if spread <= 1e-12 * size
    ]:
        raise InputError(
            f"{sample.titled(level)}: the value is the same for all the modes that a traveller "
            "has, so it cannot affect a choice. Limit the term to some modes, or remove it."
        )
    if alike := tied(information, sample.names):
        raise InputError(
            f"{sample.titled(alike, 12)} are collinear: one follows exactly from the others. "
            "Remove or fix one. A traveller's own trait can enter all modes but one."
        )


def tied(information: Array, names: list[str], least: float = 1e-9) -> list[str]:
    size = np.sqrt(np.abs(information.diagonal())) + 1e-150
    curvature, directions = np.linalg.eigh(information / np.outer(size, size))
    parts = np.abs(directions[:, curvature < least])
    return [name for name, part in zip(names, parts, strict=True) if part.max(initial=0) > 0.01]


def _check_nests(sample: Sample) -> None:
    available = np.isfinite(sample.offset)
    for nest in sample.tree.branches():
        if f"nest.{nest.key}" in sample.names:
            members = [
                available[[m] if isinstance(m, int) else m.modes()].any(axis=0)
                for m in nest.members
            ]
            if np.sum(members, axis=0).max() < 2:
                raise InputError(
                    f"nest.{nest.key}: no traveller has two of its members, so its coefficient has "
                    "no effect. Remove the nest."
                )
            if (
                len(nest.modes()) == len(available)
                and not np.where(available, sample.offset, 0).any()
            ):
                raise InputError(
                    f"nest.{nest.key} holds every mode, so it only rescales the other "
                    "coefficients. Remove it."
                )
