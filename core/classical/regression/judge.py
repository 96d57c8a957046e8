"""Judging equations as a careful analyst would, and choosing among them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import fdtri, stdtr, stdtrit

from ...analysis.checks import Check, Verdict
from ...arrays import Array
from ...errors import InputError, listed
from ...notes import Note, note
from .fit import CONSTANT, Fit, Variable, least_squares

NEARLY_AS_GOOD = 0.01  # in R²
LARGE_CONSTANT = 0.1  # of the outcome's size
COLLINEAR = 0.8
MOST_CANDIDATES = 7
# By the code of the check that failed. The braces take its variables.
_FAULTS = {
    "signs": "wrong sign on {}",
    "std_error": "predicts no better than the mean",
    "f": "F is not significant",
    "t": "{} not significant",
}


@dataclass(frozen=True)
class Slope:
    label: str
    value: float
    t: float
    expected_sign: int


@dataclass(frozen=True)
class Equation:
    """What a printed report gives, which is enough to judge it."""

    name: str
    constant: float
    slopes: tuple[Slope, ...]
    r_squared: float
    std_error: float
    observations: int
    outcome_mean: float = 0.0

    @classmethod
    def of(cls, fit: Fit) -> "Equation":
        slopes = (
            Slope(v.label, fit.slope(v.key), fit.coefficients[v.key].t, v.expected_sign)
            for v in fit.variables
        )
        name = " + ".join(v.label for v in fit.variables)
        mean = float(fit.fitted.mean())
        return cls(
            name,
            fit.slope(CONSTANT),
            tuple(slopes),
            fit.r_squared,
            fit.std_error,
            fit.observations,
            mean,
        )

    @property
    def freedom(self) -> int:
        return self.observations - len(self.slopes) - 1

    @property
    def outcome_deviation(self) -> float:
        return self.std_error * math.sqrt(
            self.freedom / (self.observations - 1) / self._unexplained
        )

    @property
    def f(self) -> float:
        return self.r_squared / len(self.slopes) / (self._unexplained / self.freedom)

    @property
    def _unexplained(self) -> float:
        return max(1 - self.r_squared, 1e-16)


def judge(equation: Equation, level: float = 0.05) -> list[Check]:
    """The tests that a sound equation passes, two-sided, and a remark on its constant."""

    def check(code: str, name: str, passed: bool, found: str, needed: str, *about: str) -> Check:
        verdict: Verdict = "passed" if passed else "failed"
        return Check(name, verdict, found, needed, code=code, variables=about)

    wrong = [s.label for s in equation.slopes if s.value * s.expected_sign < 0]
    found = f"Wrong sign on {listed(wrong)}" if wrong else "As expected"
    checks = [check("signs", "Signs", not wrong, found, "as common sense expects", *wrong)]
    if math.isfinite(error := equation.std_error):
        deviation = equation.outcome_deviation
        needed = f"below the outcome's standard deviation, {deviation:,.4g}"
        checks.append(
            check(
                "std_error",
                "Standard error of estimate",
                error < deviation,
                f"{error:,.4g}",
                needed,
            )
        )
    t_needed = float(stdtrit(equation.freedom, 1 - level / 2))
    for slope in equation.slopes:
        needed = f"above {t_needed:.2f} in size, at {level:.0%}"
        checks.append(
            check(
                "t",
                f"t of {slope.label}",
                abs(slope.t) > t_needed,
                f"{slope.t:.2f}".replace("-", "−"),
                needed,
                slope.label,
            )
        )
    f_needed = float(fdtri(len(equation.slopes), equation.freedom, 1 - level))
    checks.append(
        check(
            "f",
            "F",
            equation.f > f_needed,
            f"{equation.f:,.1f}",
            f"above {f_needed:.2f}, at {level:.0%}",
        )
    )
    if abs(equation.constant) > LARGE_CONSTANT * max(
        abs(equation.outcome_mean), equation.outcome_deviation
    ):
        found = f"{equation.constant:,.4g}: much rests on things the variables leave out".replace(
            "-", "−"
        )
        checks.append(
            Check("Large constant", "note", found, "a remark, not a rejection", code="constant")
        )
    return checks


def failures(equation: Equation, level: float = 0.05) -> list[str]:
    """Why an equation is unsound, in a few words each."""
    failed: dict[str, list[str]] = {}
    for check in judge(equation, level):
        if check.verdict == "failed":
            failed.setdefault(check.code, []).extend(check.variables)
    return [fault.format(listed(failed[code])) for code, fault in _FAULTS.items() if code in failed]


def recommended(equations: Sequence[Equation], level: float = 0.05) -> Equation | None:
    """The sound equation with the fewest inputs, among those nearly as good as the best sound one."""
    sound = [equation for equation in equations if not failures(equation, level)]
    best = max((equation.r_squared for equation in sound), default=0)
    close = [equation for equation in sound if equation.r_squared >= best - NEARLY_AS_GOOD]
    return min(
        close, key=lambda equation: (len(equation.slopes), -equation.r_squared), default=None
    )


def candidate_equations(
    outcome: Array, variables: Sequence[Variable]
) -> tuple[list[Equation], list[Note]]:
    """Every subset of the variables, and why any could not be fitted."""
    if not 1 <= len(variables) <= MOST_CANDIDATES:
        raise InputError(f"Pick from 1 to {MOST_CANDIDATES} variables to try.")
    equations, refusals = [], []
    for size in range(1, len(variables) + 1):
        for subset in combinations(variables, size):
            try:
                equations.append(Equation.of(least_squares(outcome, subset)))
            except InputError as error:
                refusals.append(note("equation_refused", why=error.reason))
    return equations, list(dict.fromkeys(refusals))


def correlations(outcome: Array, variables: Sequence[Variable]) -> Array:
    """The outcome first, then the variables."""
    known = np.isfinite(outcome)
    with np.errstate(all="ignore"):
        return np.corrcoef([outcome[known], *(v.values[known] for v in variables)])


def screen(outcome: Array, variables: Sequence[Variable], level: float = 0.05) -> Iterator[Check]:
    """What to look at before fitting: straightness, relevance and collinearity."""
    matrix, known = correlations(outcome, variables), np.isfinite(outcome)
    freedom = int(known.sum()) - 2
    bent = [v.label for v in variables if _bends(outcome[known], v.values[known], level)]
    with np.errstate(all="ignore"):
        chance = 2 * stdtr(
            freedom, -np.abs(matrix[0, 1:]) * np.sqrt(freedom / (1 - matrix[0, 1:] ** 2))
        )
    unrelated = [v.label for v, p in zip(variables, chance, strict=True) if p > level]
    pairs = combinations(enumerate(variables, 1), 2)
    tied = [
        f"{a.label} with {b.label}" for (i, a), (j, b) in pairs if abs(matrix[i, j]) > COLLINEAR
    ]
    for name, found, fault, fine, needed in (
        (
            "Straight relations",
            bent,
            "Curved in {}: try a logarithm",
            "No clear curve",
            "no significant square term",
        ),
        (
            "Related to the outcome",
            unrelated,
            "Weak on its own: {}",
            "Each is",
            "a significant correlation",
        ),
        (
            "Not collinear",
            tied,
            "{}: keep one of each pair",
            "No close pair",
            f"correlations under {COLLINEAR}",
        ),
    ):
        yield Check(
            name,
            "note" if found else "passed",
            fault.format(listed(found)) if found else fine,
            needed,
        )


def _bends(outcome: Array, values: Array, level: float) -> bool:
    powers = [Variable(f"{n}", "", (values - values.mean()) ** n) for n in (1, 2)]
    try:
        return least_squares(outcome, powers).coefficients["2"].p < level
    except InputError:  # a dummy, or too few rows, cannot show a curve
        return False
