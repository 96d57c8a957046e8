"""The open study: its first answer, its checks, and the way to edit it."""

import streamlit as st

from core.logit.evaluate import evaluate
from core.report.first_answer import first_answer
from core.report.outcomes import model_answer

from ..parts import show
from ..scenarios import levers
from ..shell import sharing, state
from . import workshop
from .intake import Intake
from .verdict import section, verdict


def view(brought: Intake | None) -> None:
    """`brought` is what this study was just made from, if anything."""
    study = state.project().study
    new = brought if brought and brought.proposal and brought.proposal.kind != "study" else None
    if new:
        section("3. The first answer")
    with show.problems():
        show.headline(first_answer(study) if new else model_answer(study))
        fit = brought and brought.bench and brought.bench.fit
        fitted = fit.notes if fit and fit.study is study else ()
        show.warnings(dict.fromkeys([*evaluate(study).notes, *fitted]))
    show.caption("Opened a saved study." if brought and not new else None, study.definition.caveat)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Try scenarios", type="primary", icon=":material/arrow_forward:"):
            st.switch_page("pages/scenarios.py")
        if new:
            st.button("Back to your city", on_click=setattr, args=[new, "done", False])
        sharing.save_button("Save the study", "secondary")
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
        show.headline(model_answer(state.project().study))
        verdict(state.project().study)
