"""A regression in words and tables."""

from collections.abc import Sequence

from ... import words
from ...arrays import Array
from ...classical.regression.fit import CONSTANT, Fit, Variable
from ...classical.regression.judge import (
    NEARLY_AS_GOOD,
    Equation,
    correlations,
    failures,
    judge,
    recommended,
)
from ...errors import counted
from ...notes import Note, note
from ..report import Figure, Report
from ..sheet import Sheet, column


def right_side(equation: Equation, symbols: Sequence[str] | None = None) -> str:
    names = symbols or [slope.label for slope in equation.slopes]
    terms = zip(equation.slopes, names, strict=True)
    parts = (
        f"{'−' if s.value < 0 else '+'} {words.figure(abs(s.value))} × {name}" for s, name in terms
    )
    return " ".join([words.figure(equation.constant), *parts])


def fit_report(fit: Fit, level: float = 0.05) -> Report:
    equation = Equation.of(fit)
    faults = failures(equation, level)
    verdict = (
        f"but is not sound: {'; '.join(faults)}"
        if faults
        else f"and passes every test at the {level:.0%} level"
    )
    three = words.decimals(3)
    if fit.dispersion is None:
        plain = f"{three(equation.outcome_deviation)} with no equation"
        label, error = "R²", Figure("std_error", "Standard error", fit.std_error, three, plain)
    else:
        label, scaled = "Deviance explained", "errors are scaled for it"
        error = Figure("dispersion", "Over-dispersion", fit.dispersion, "{:.1f}×".format, scaled)
    figures = [
        Figure("r_squared", label, fit.r_squared, three),
        Figure("observations", "Pairs", fit.observations),
        error,
        Figure("f", "F", equation.f, words.decimals(1)),
    ]
    return Report(
        f"The equation explains {fit.r_squared:.0%} of the variation, {verdict}.", figures
    )


def soundness_notes(fit: Fit) -> list[Note]:
    """What every answer from an equation must say if it fails its tests."""
    faults = failures(Equation.of(fit))
    return [note("equation_unsound", faults="; ".join(faults))] if faults else []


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


def comparison(equations: Sequence[Equation], level: float) -> Report:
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
        Figure("tried", "Equations tried", len(equations)),
        Figure("sound", "Sound", len(sound), detail=f"at the {level:.0%} level"),
    ]
    if best is None:
        return Report(
            "No equation here is sound, so none is recommended.",
            figures,
            title="Candidate equations",
            tables=[sheet],
        )
    top = max(sound, key=lambda equation: equation.r_squared)
    inputs = counted(len(best.slopes), "input")
    reason = (
        "the sound equation that fits best"
        if top is best
        else f"sound, within {NEARLY_AS_GOOD} of the best R², and has only {inputs} to forecast"
    )
    if best.r_squared < 0.5:
        reason += f", though it explains only {best.r_squared:.0%} of the variation"
    figures.append(Figure("r_squared", "Its R²", best.r_squared, words.decimals(3)))
    return Report(
        f"Use {'equation ' * printed}{best.name}: it is {reason}.",
        figures,
        title="Candidate equations",
        tables=[sheet],
    )
