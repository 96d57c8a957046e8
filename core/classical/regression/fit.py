"""Fitting an equation with a constant, by statsmodels."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError, counted, listed

CONSTANT = "constant"


@dataclass(frozen=True)
class Variable:
    key: str
    label: str
    values: Array
    expected_sign: int = 0  # 0 where either is plausible


@dataclass(frozen=True)
class Estimate:
    value: float
    std_error: float
    t: float
    p: float
    low: float  # of the 95% interval
    high: float


@dataclass(frozen=True)
class Fit:
    variables: tuple[Variable, ...]
    outcome: Array
    coefficients: Mapping[str, Estimate]
    fitted: Array
    influence: Array  # Cook's distance
    r_squared: float  # for a binomial fit, the share of the deviance explained
    std_error: float
    dispersion: float | None = None  # binomial fits only

    @property
    def observations(self) -> int:
        return len(self.outcome)

    def slope(self, key: str) -> float:
        return self.coefficients[key].value if key in self.coefficients else 0.0

    def predict(self, values: Mapping[str, Any]) -> Array:
        return np.asarray(
            self.slope(CONSTANT) + sum(self.slope(v.key) * values[v.key] for v in self.variables)
        )


def least_squares(outcome: Array, variables: Sequence[Variable]) -> Fit:
    """y = K + Σ aₖ·xₖ, with the coefficients that minimise Σ (y − ŷ)².

    Errors are classical: s²·(XᵀX)⁻¹.
    """
    from statsmodels.regression.linear_model import OLS

    design = _design(variables, len(outcome))
    if np.ptp(outcome) == 0:
        raise InputError(
            "The outcome is the same in every row, so there is nothing to explain. Check the column."
        )
    with np.errstate(all="ignore"):  # a perfect fit divides by zero
        result = OLS(outcome, design).fit(method="qr")
        influence = _cooks_distance(design, np.ones(len(outcome)), result.resid, result.scale)
        estimates = _estimates(result, variables)
    spread = float(np.sqrt(result.scale))
    return Fit(
        tuple(variables),
        outcome,
        estimates,
        result.fittedvalues,
        influence,
        float(result.rsquared),
        spread,
    )


def binomial(first: Array, second: Array, variables: Sequence[Variable]) -> Fit:
    """ln(p ÷ (1 − p)) = K + Σ aₖ·xₖ, where p is the share of `first`, fitted to the counts.

    Errors grow with any over-dispersion.
    """
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    design, totals = _design(variables, len(first)), first + second
    model = GLM(first / totals, design, Binomial(), var_weights=totals)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        plain = model.fit()
        dispersion = float(plain.pearson_chi2 / plain.df_resid)
        result = model.fit(scale=max(dispersion, 1.0), use_t=True)
        fitted = design @ result.params
        if not result.converged or np.abs(fitted).max() > 18:
            raise InputError(
                f"{listed(v.label for v in variables)} separate the rows perfectly into one mode or the "
                "other, so no finite coefficients fit. Leave out a variable, or add rows where both are used."
            )
        observed = np.log(first / second)
        weights = totals * result.mu * (1 - result.mu)
        influence = _cooks_distance(design, weights, result.resid_pearson, result.scale)
        explained = float(1 - plain.deviance / plain.null_deviance)
    estimates = _estimates(result, variables)
    return Fit(
        tuple(variables), observed, estimates, fitted, influence, explained, np.nan, dispersion
    )


def _design(variables: Sequence[Variable], rows: int) -> Array:
    if rows < len(variables) + 2:
        raise InputError(
            f"{counted(rows, 'row')} cannot fit {counted(len(variables) + 1, 'coefficient')} and judge them. "
            f"Give at least {len(variables) + 2} rows, or use fewer variables."
        )
    for variable in variables:
        if not varies(variable.values):
            raise InputError(
                f"{variable.label} is the same in every row, so its effect cannot be told from the "
                f"constant. Add rows where it differs, or fit without it.",
                hint=f"--without {variable.key}",
            )
    columns = np.column_stack([v.values for v in variables])
    _, sizes, directions = np.linalg.svd(
        (columns - columns.mean(axis=0)) / columns.std(axis=0), full_matrices=False
    )
    if sizes[-1] < 1e-7 * sizes[0]:
        tied = [
            v.label for v, part in zip(variables, directions[-1], strict=True) if abs(part) > 1e-4
        ]
        raise InputError(
            f"{listed(tied)} are collinear: one follows exactly from the rest. Leave one out."
        )
    return np.column_stack([np.ones(rows), columns])


def varies(values: Array) -> bool:
    """Beyond the rounding that taking a difference leaves."""
    return bool(values.size and np.ptp(values) > 1e-11 * np.abs(values).max())


def _estimates(result: Any, variables: Sequence[Variable]) -> dict[str, Estimate]:
    rows = np.column_stack(
        [result.params, result.bse, result.tvalues, result.pvalues, result.conf_int()]
    )
    keys = [CONSTANT, *(v.key for v in variables)]
    return {key: Estimate(*row) for key, row in zip(keys, rows.tolist(), strict=True)}


def _cooks_distance(design: Array, weights: Array, residuals: Array, scale: float) -> Array:
    leverage = np.square(np.linalg.qr(design * np.sqrt(weights)[:, None])[0]).sum(axis=1)
    return residuals**2 * leverage / (design.shape[1] * scale * (1 - leverage) ** 2)
