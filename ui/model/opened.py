"""The open study: its first answer, its checks, and the way to edit it."""

import streamlit as st

from core.logit.evaluate import evaluate
from core.report.first_answer import first_answer
from core.report.outcomes import model_answer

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
        section("3. The first answer")
    with show.problems():
        show.headline(first_answer(study) if new else model_answer(study))
        bench = Workbench(study)
        fitted = fit.notes if new and bench.trial.in_use and (fit := bench.fit) else ()
        show.warnings(dict.fromkeys([*evaluate(study).notes, *fitted]))
    show.caption("Opened a saved study." if brought and not new else None, study.definition.caveat)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Try scenarios", type="primary", icon=":material/arrow_forward:"):
            st.switch_page("pages/scenarios.py")
        if new:
            st.button("Back to your city", on_click=intake.go_back)
        sharing.save_button("Save the study", session.work())
        with st.container(width=300):
            levers.study_picker()
    below = st.expander("Edit the model", key="edit the model", on_change="rerun")
    if below.open:
        with below:
            workshop.view(study)
    verdict(study)


def published_view() -> None:
    """All that a read-only server shows of the model."""
    left, right = show.stage()
    with left:
        levers.study_picker()
        show.caption(
            "This server publishes its studies as they are. Uploads and model editing are off."
        )
    with right:
        show.headline(model_answer(session.work().study))
        verdict(session.work().study)
