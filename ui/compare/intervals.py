"""How sure are we? A scenario's intervals, and the inputs that they owe most to."""

import streamlit as st

from core.analysis.uncertainty import ASSUMED_SPREAD, uncertainty
from core.figures.scenarios import tornado_chart
from core.logit.evaluate import evaluate
from core.report import intervals as report
from core.report.answer import focus_mode
from core.report.comparison import Result
from core.study.study import Study

from ..parts import show, widgets


def how_sure(study: Study, results: list[Result]) -> None:
    if not results:
        show.text("Move a lever or keep a scenario, and its interval appears here.")
        return
    spread = ASSUMED_SPREAD
    with st.container(horizontal=True):
        titles = {place: result.title for place, result in enumerate(results)}
        result = results[widgets.pick(st.selectbox, "For the scenario", "unsure", titles)]
        if study.definition.covariance is None:
            spread = (
                st.number_input(
                    "Assume each weight may be off by (%)",
                    1,
                    95,
                    round(100 * spread),
                    5,
                    key="spread",
                    persist_state="session",
                )
                / 100
            )
    scenario, before, after = result.scenario, evaluate(study), result.outcome
    with show.progress("Drawing coefficients…") as progress:
        found = uncertainty(study, scenario, spread, progress=progress)
    mode = focus_mode(scenario, before, after)
    show.text(report.interval_sentence(scenario, before, after, found))
    sheet = report.tornado_sheet(study.definition, after, found, mode)
    central = float(found.central[list(after.labels).index(mode)])
    show.chart(
        tornado_chart(sheet, central, f"Change in {after.labels[mode]} trips"),
        "What matters most",
        sheet,
    )
    show.table(report.intervals_sheet(study.definition, after, found))
    show.caption(report.basis_sentence(study, scenario, found, spread))
