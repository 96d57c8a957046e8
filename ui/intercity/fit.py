"""The fitted equation, its checks, and its record on pairs it has not seen."""

from dataclasses import replace

import numpy as np
import streamlit as st

from core import words
from core.classical.intercity import model
from core.classical.intercity.reading import pair_form, read_like
from core.classical.regression.judge import Equation, judge, screen
from core.report.charts.regression import scatter_chart
from core.report.classical import intercity as report
from core.report.classical.regression import coefficients_sheet, correlations_sheet, fit_report
from core.report.outcomes import checks_sheet
from core.report.sheet import Sheet, column
from core.storage.library import bundled_table

from ..parts import show, uploads, widgets
from .data import UPLOAD, answer, corridors, template, use_method

LEVELS = {0.05: "5% level", 0.01: "1% level"}


def fit_view() -> None:
    now = corridors()
    fit, pairs, outcome = now.fit, now.pairs, report.outcome_name(now.pairs)
    left, right = show.stage()
    with left:
        methods = {False: "Log-odds fit", True: "Binomial fit"}
        widgets.choice(
            st.segmented_control,
            "Method",
            "method",
            methods,
            fit.dispersion is not None,
            use_method,
            required=True,
        )
        level = widgets.pick(st.segmented_control, "Significance", "level", LEVELS)
        st.markdown(f"**{show.literal(report.equation_text(fit, pairs))}**")
        show.text("\n\n".join(report.equation_in_words(fit, pairs)))
        if now.is_chennai:
            show.caption("The lecture prints an R² of 0.883, which does not follow from its table.")

    def coefficients() -> None:
        show.table(coefficients_sheet(fit))
        if pairs.trips.min() > 0:
            other = fit.dispersion is None
            show.caption(
                "The binomial fit to the counts, with errors scaled for over-dispersion:"
                if other
                else "The log-odds fit:"
            )
            show.table(coefficients_sheet(model.fit_pairs(pairs, other), "The other fit"))

    def variables() -> None:
        by_label = {variable.key: variable for variable in fit.variables}
        titles = {key: variable.label for key, variable in by_label.items()}
        shown = by_label[
            widgets.pick(st.pills, "Variable", "scatter", titles, label_visibility="collapsed")
        ]
        numbers = [
            column("Pair", pairs.names),
            column(shown.label, shown.values, words.figure),
            column(outcome, fit.outcome, words.figure),
        ]
        show.chart(
            scatter_chart(shown.values, fit.outcome, pairs.names, shown.label, outcome, "trend"),
            "A variable against the outcome",
            Sheet("Variable", numbers),
        )

    def predicted() -> None:
        shares, title = 100 * model.predict(fit, pairs).share, f"{pairs.modes[1].lower()} share (%)"
        figure = scatter_chart(
            shares,
            100 * pairs.second_share,
            pairs.names,
            f"Predicted {title}",
            f"Observed {title}",
            "equal",
        )
        show.chart(figure, "Observed against predicted", report.residuals_sheet(fit, pairs))

    def residuals() -> None:
        show.chart(
            scatter_chart(
                fit.fitted,
                fit.outcome - fit.fitted,
                pairs.names,
                f"Predicted {outcome}",
                "Residual",
                "zero",
            ),
            "Residuals",
        )
        show.table(report.residuals_sheet(fit, pairs))

    with right:
        answer(replace(fit_report(fit, level), tables=[report.residuals_sheet(fit, pairs)]))
        views = {
            "Checks": lambda: show.table(
                checks_sheet(
                    [*judge(Equation.of(fit), level), *screen(fit.outcome, fit.variables, level)]
                )
            ),
            "Coefficients": coefficients,
            "Each variable": variables,
            "Correlations": lambda: show.table(
                correlations_sheet(outcome, fit.outcome, fit.variables)
            ),
            "Observed and predicted": predicted,
            "Residuals": residuals,
        }
        show.tabs("fit", views)


def validation_view() -> None:
    now = corridors()
    pairs, to_counts = now.pairs, now.fit.dispersion is not None
    left, right = show.stage()

    needs = right.container()

    with left:
        ways = {"each": "Each in turn", "picked": "Picked cities", "uploaded": "Other cities"}
        way = widgets.pick(st.segmented_control, "Test the equation on", "validation", ways)
        rows, others = list[int](), None
        if way == "picked":
            label, names = "Cities to hold out", pairs.names.__getitem__
            rows = widgets.kept(
                st.multiselect, label, "held out", [0], options=range(len(pairs)), format_func=names
            )
        elif way == "uploaded":
            label = "Cities that the fit has not seen"
            reading = uploads.table_upload(
                "other cities",
                label,
                lambda _: pair_form(pairs.modes),
                template,
                needs,
                like=UPLOAD,
            )
            if reading and reading.table is not None:
                others = read_like(pairs, reading.table, reading.columns)
        show.caption(
            "An error is (actual − predicted) / actual, with each pair's total trips taken as known."
        )
    with right:
        if rows:
            prediction, unseen = (
                model.held_out(pairs, np.array(rows), to_counts),
                "With these cities held out",
            )
        elif way == "uploaded" and others:
            prediction, unseen = model.predict(now.fit, others), "On the uploaded cities"
            show.caption(*others.how)
        else:
            prediction, unseen = (
                model.leave_one_out(pairs, to_counts),
                "With each pair left out in turn",
            )
        notes = others.cautions if way == "uploaded" and others else ()
        answer(report.validation_report(now.fit, prediction, unseen).noting(notes))
        views = {
            "Errors by mode": lambda: show.table(report.validation_sheet(prediction)),
            "The lecture's five cities": _printed,
        }
        show.tabs("validation tabs", views)


def _printed() -> None:
    show.caption(
        "Printed figures. The lecture gives no times or fares for these cities, so they cannot be "
        "recomputed.",
        "Nagarcoil's rail error is printed as −4.6%; from the printed trips it is +14.6%.",
    )
    show.table(report.printed_validation_sheet(bundled_table("lectures/chennai_validation.csv")))
