"""A regression in words and tables."""

from collections.abc import Sequence

from ..arrays import Array
from ..classical.regression.fit import CONSTANT, Fit, Variable
from ..classical.regression.judge import (
    NEARLY_AS_GOOD,
    Equation,
    correlations,
    failures,
    judge,
    recommended,
)
from ..errors import counted
from . import words
from .answer import Answer, Figure
from .sheet import Sheet, column


def right_side(equation: Equation, symbols: Sequence[str] | None = None) -> str:
    names = symbols or [slope.label for slope in equation.slopes]
    terms = zip(equation.slopes, names, strict=True)
    parts = (
        f"{'−' if s.value < 0 else '+'} {words.figure(abs(s.value))} × {name}" for s, name in terms
    )
    return " ".join([words.figure(equation.constant), *parts])


def fit_answer(fit: Fit, level: float = 0.05) -> Answer:
    equation = Equation.of(fit)
    faults = failures(equation, level)
    verdict = (
        f"but is not sound: {'; '.join(faults)}"
        if faults
        else f"and passes every test at the {level:.0%} level"
    )
    figures = [Figure("Pairs", words.count(fit.observations))]
    if fit.dispersion is None:
        figures.insert(0, Figure("R²", words.fixed(fit.r_squared, 3)))
        figures.append(
            Figure(
                "Standard error",
                words.fixed(fit.std_error, 3),
                f"{words.fixed(equation.outcome_deviation, 3)} with no equation",
            )
        )
    else:
        figures.insert(0, Figure("Deviance explained", words.fixed(fit.r_squared, 3)))
        figures.append(
            Figure("Over-dispersion", f"{fit.dispersion:.1f}×", "errors are scaled for it")
        )
    figures.append(Figure("F", words.fixed(equation.f, 1)))
    return Answer(
        f"The equation explains {fit.r_squared:.0%} of the variation, {verdict}.", figures
    )


def coefficients_sheet(fit: Fit, title: str = "Coefficients") -> Sheet:
    labels = {CONSTANT: "Constant"} | {v.key: v.label for v in fit.variables}
    found = list(fit.coefficients.values())
    return Sheet(
        title,
        [
            column("Term", labels.values()),
            column("Coefficient", (e.value for e in found), words.figure),
            column("95% from", (e.low for e in found), words.figure),
            column("95% to", (e.high for e in found), words.figure),
            column("Standard error", (e.std_error for e in found), words.figure),
            column("t", (e.t for e in found), words.decimals(2)),
            column("p", (e.p for e in found), words.p_value),
        ],
    )


def correlations_sheet(name: str, outcome: Array, variables: Sequence[Variable]) -> Sheet:
    labels = [name, *(v.label for v in variables)]
    cells = zip(labels, correlations(outcome, variables), strict=True)
    return Sheet(
        "Correlations",
        [
            column("Variable", labels),
            *(column(label, row, words.decimals(2)) for label, row in cells),
        ],
    )


def comparison(equations: Sequence[Equation], level: float) -> tuple[Answer, Sheet]:
    """The recommendation with its reason, and all the equations side by side, best first."""
    best = recommended(equations, level)
    faults = {id(equation): failures(equation, level) for equation in equations}
    sound = [equation for equation in equations if not faults[id(equation)]]

    def verdict(equation: Equation) -> str:
        remark = (
            "; large constant" if any(c.verdict == "note" for c in judge(equation, level)) else ""
        )
        if best is None or faults[id(equation)]:
            return f"✗ Rejected: {'; '.join(faults[id(equation)])}"
        if equation is best:
            return f"★ Recommended{remark}"
        return (
            "✓ Sound, but "
            f"{'fits less well' if equation.r_squared < best.r_squared else 'needs more inputs'}{remark}"
        )

    ranked = sorted(equations, key=lambda e: (e is not best, bool(faults[id(e)]), -e.r_squared))
    printed = all(len(equation.name) == 1 for equation in equations)
    sheet = Sheet(
        "Equations",
        [
            column("Equation", (f"{e.name}: " * printed + right_side(e) for e in ranked)),
            column("R²", (e.r_squared for e in ranked), words.decimals(3)),
            column("Standard error", (e.std_error for e in ranked), words.figure),
            column("t", (", ".join(words.figure(s.t, 2) for s in e.slopes) for e in ranked)),
            column("F", (e.f for e in ranked), words.decimals(1)),
            column("Verdict", map(verdict, ranked)),
        ],
    )
    figures = [
        Figure("Equations tried", str(len(equations))),
        Figure("Sound", str(len(sound)), f"at the {level:.0%} level"),
    ]
    if best is None:
        return Answer("No equation here is sound, so none is recommended.", figures), sheet
    top = max(sound, key=lambda equation: equation.r_squared)
    inputs = counted(len(best.slopes), "input")
    reason = (
        "the sound equation that fits best"
        if top is best
        else f"sound, within {NEARLY_AS_GOOD} of the best R², and has only {inputs} to forecast"
    )
    if best.r_squared < 0.5:
        reason += f", though it explains only {best.r_squared:.0%} of the variation"
    figures.append(Figure("Its R²", words.fixed(best.r_squared, 3)))
    return Answer(f"Use {'equation ' * printed}{best.name}: it is {reason}.", figures), sheet
