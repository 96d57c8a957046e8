"""An estimation and a calibration in words and tables."""

import math

from .. import words
from ..analysis.checks import constants_in_minutes
from ..analysis.doubts import doubts_of
from ..errors import InputError, counted
from ..fitting import assess
from ..fitting.estimate import Estimation
from ..fitting.sample import coefficient_title
from ..logit.evaluate import evaluate
from ..study.schema import Definition
from ..study.study import Study
from .report import Figure, Report
from .sheet import Sheet, column
from .tastes import taste_notes


def estimation_report(fit: Estimation) -> Report:
    currency = fit.study.definition.currency
    figures = [
        Figure("log_likelihood", "Log-likelihood", fit.log_likelihood, words.decimals(2)),
        Figure("rho_squared", "ρ²", fit.rho_squared, words.decimals(3), "against equal shares"),
    ]
    headline = f"Fitted to {words.count(fit.observations)} choices"
    if people := fit.sample.people:
        headline += f" by {words.count(people)} people"
    if interval := assess.value_of_time_interval(fit.study):
        hourly, low, high = (words.money(value, currency) for value in interval)
        figures.append(
            Figure(
                "value_of_time",
                "Value of time",
                interval[0],
                words.money_in(currency),
                f"95%: {low} to {high}",
            )
        )
        headline += f", the model values an hour in the vehicle at {hourly}"
        headline += " for the typical person" * bool(fit.sample.random)
    notes = [*doubts_of(fit.study), *fit.remarks, *taste_notes(fit.study)]
    return Report(f"{headline}.", figures, notes)


def coefficients_sheet(fit: Estimation) -> Sheet:
    found = fit.coefficients
    # A nest matters if its coefficient differs from 1, not from 0.
    t = [
        (c.value - name.startswith("nest.")) / c.robust_std_error if c.robust_std_error else None
        for name, c in found.items()
    ]
    return Sheet(
        "Estimates",
        [
            column("Term", (coefficient_title(fit.study.definition, name) for name in found)),
            column("Estimate", (c.value for c in found.values()), words.figure),
            column(
                "Standard error", (c.std_error or "fixed" for c in found.values()), words.figure
            ),
            column(
                "Error by person" if fit.sample.people else "Robust error",
                (c.robust_std_error for c in found.values()),
                words.figure,
            ),
            column(
                "Robust t (λ against 1)" if fit.study.definition.nests else "Robust t",
                t,
                words.decimals(2),
            ),
            column(
                "p",
                (None if x is None else math.erfc(abs(x) / math.sqrt(2)) for x in t),
                words.p_value,
            ),
        ],
    )


def stored_sheet(definition: Definition) -> Sheet:
    """The estimates that a study file holds. The likelihood needs the fit itself."""
    assert definition.covariance is not None
    names, matrix, values = (
        definition.covariance.names,
        definition.covariance.matrix,
        definition.coefficients(),
    )
    errors = {name: math.sqrt(abs(matrix[n][n])) for n, name in enumerate(names) if name in values}
    return Sheet(
        "Estimates",
        [
            column("Term", (coefficient_title(definition, name) for name in errors)),
            column("In the study", (values[name] for name in errors), words.figure),
            column("Error, as used for intervals", errors.values(), words.figure),
        ],
    )


def statistics_sheet(fit: Estimation, thorough: bool) -> Sheet:
    """`thorough` adds the figures that need further fits."""
    rows: dict[str, float | str] = {
        "Log-likelihood": fit.log_likelihood,
        "Log-likelihood with equal shares": fit.null_log_likelihood,
        "ρ² against equal shares": fit.rho_squared,
        "AIC": fit.aic,
        "BIC": fit.bic,
    }
    try:
        if thorough:
            rows["Log-likelihood with constants only"] = constants = (
                assess.constants_log_likelihood(fit)
            )
            rows["ρ² against constants only"] = 1 - fit.log_likelihood / constants
            rows["ρ² refitted on a random 80%"], rows["ρ² on the 20% held out"] = (
                assess.held_out_fit(fit)
            )
    except InputError:
        rows["ρ² on held-out rows"] = "too few rows to refit"
    return Sheet(
        "Fit", [column("Measure", rows), column("Value", rows.values(), words.decimals(3))]
    )


def shares_sheet(study: Study) -> Sheet:
    outcome, observed = evaluate(study), assess.observed_by_segment(study)
    groups = [("Everyone", observed.sum(axis=0), outcome)]
    groups += zip(
        outcome.segment_labels.values(), observed, outcome.segments.values(), strict=False
    )
    rows = [
        (name, label, count, count / (counts.sum() or math.nan), predicted.shares[key])
        for name, counts, predicted in groups
        for (key, label), count in zip(outcome.labels.items(), counts.tolist(), strict=True)
    ]
    headings = {
        "Segment": None,
        "Mode": None,
        "Trips": words.count,
        "Observed": words.percent,
        "Predicted": words.percent,
    }
    return Sheet(
        "Predicted and observed",
        [
            column(h, (row[i] for row in rows), shown)
            for i, (h, shown) in enumerate(headings.items())
        ],
    )


def contest_sentence(newer: Estimation, older: Estimation) -> str:
    result = assess.contest(newer, older)
    if result is None:
        return "The previous fit was on other choices, so the two cannot be compared."
    change = (
        "Against the previous fit, the log-likelihood changes by "
        f"{words.fixed(result.gain, 2, sign=True)}"
    )
    if result.p is None:
        return (
            f"{change}. Neither contains the other, so compare AIC: {newer.aic:,.1f} now, "
            f"{older.aic:,.1f} before. Lower is better."
        )
    extra = counted(abs(result.freedom), "extra coefficient")
    verdict = (
        f"keep the larger model, with its {extra}"
        if result.p < 0.05
        else f"the smaller model will do, without the {extra}"
    )
    return (
        f"{change}. Likelihood-ratio test: χ² = {2 * abs(result.gain):.2f}, p "
        f"{words.p_value(result.p)}; {verdict}."
    )


def calibration_sheet(before: Study, after: Study) -> Sheet:
    columns = [column("Mode", evaluate(after).labels.values())]
    for when, study in (("before", before), ("after", after)):
        columns.append(column(f"Share {when}", evaluate(study).shares.values(), words.percent))
        columns.append(
            column(
                f"Constant {when}",
                (m.constant for m in study.definition.modes.values()),
                words.decimals(3),
            )
        )
        if minutes := constants_in_minutes(study):
            columns.append(
                column(f"As minutes {when}", minutes.values(), words.decimals(0, sign=True))
            )
    return Sheet("Calibration", columns)
