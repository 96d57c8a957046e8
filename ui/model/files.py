"""Opening and saving a study file."""

import streamlit as st

from core.files.reader import TABLE_ENDINGS
from core.files.study_file import open_upload
from core.fitting.sample import has_choices
from core.logit.evaluate import evaluate
from core.report.outcomes import model_answer

from ..parts import show, uploads
from ..scenarios import levers
from ..shell import sharing, state
from . import survey
from .verdict import verdict


def view() -> None:
    left, right = show.stage()
    with left:
        levers.study_picker()
        sharing.save_button("Save the study and its scenarios", "primary")
        label = "Open a study: its zip, or its .toml file together with its tables"
        files = uploads.files(
            label, ["zip", "toml", *TABLE_ENDINGS, "omx", "geojson", "json"], "study files"
        )
        if not files:
            st.session_state.pop("opened files", None)
        elif st.session_state.get("opened files") != hash(tuple(files.items())):
            with show.problems():
                _open(files)
                st.session_state["opened files"] = hash(tuple(files.items()))
                st.rerun()
    with right:
        show.headline(model_answer(state.project().study))
        verdict(state.project().study)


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


def _open(files: dict[str, bytes]) -> None:
    study = open_upload(files)
    if None in study.definition.coefficients().values() and has_choices(study):
        survey.start(study, ["This study has weights still to estimate."])
        state.picks()["model"] = "I have a survey"
        return
    evaluate(study)
    state.adopt(study)
