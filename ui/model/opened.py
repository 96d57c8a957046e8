"""The open study: its first answer, its checks, and the way to edit it."""

import streamlit as st

from core.report.estimation import estimation_report
from core.report.first_answer import first_answer
from core.report.outcomes import model_report

from ..parts import show
from ..scenarios import levers
from ..shell import session, sharing
from . import intake, workshop
from .intake import Intake
from .verdict import section, verdict
from .workbench import Workbench


def view(brought: Intake | None) -> None:
    """`brought` is what this study was just made from, if anything."""
    study = session.work().study
    new = brought if brought and brought.proposal and brought.proposal.kind != "study" else None
    if new:
        section("The first answer")
    with show.problems():
        report, bench = first_answer(study) if new else model_report(study), Workbench(study)
        fit = bench.fit if new and bench.trial.in_use else None
        show.answer(report.noting(estimation_report(fit).notes if fit else ()))
    show.caption("Opened a saved study." if brought and not new else None)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Try scenarios", type="primary", icon=":material/arrow_forward:"):
            st.switch_page("pages/scenarios.py")
        if new:
            st.button("Back to your city", on_click=intake.go_back)
        sharing.save_button("Save the study", session.work())
        with st.container(width=300):
            levers.study_picker(with_year=False)
    below = st.expander("Edit the model", key="edit the model", on_change="rerun")
    if below.open:
        with below:
            workshop.view(study)
    verdict(study)


def published_view() -> None:
    """All that a read-only server shows of the model."""
    left, right = show.stage()
    with left:
        levers.study_picker(with_year=False)
        show.caption(
            "This server publishes its studies as they are. Uploads and model editing are off."
        )
    with right:
        show.answer(model_report(session.work().study))
        verdict(session.work().study)
