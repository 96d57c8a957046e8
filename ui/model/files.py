"""Opening and saving a study file."""

import streamlit as st

from core.files.reader import TABLE_ENDINGS
from core.files.study_file import open_upload, study_bytes
from core.fitting.sample import has_choices
from core.logit.evaluate import evaluate
from core.report.outcomes import model_answer

from .. import levers, show, state, uploads
from . import survey
from .verdict import verdict


def view() -> None:
    left, right = show.stage()
    with left:
        levers.study_picker()
        save_button()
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
        show.headline(model_answer(state.desk().study))
        verdict(state.desk().study)


def _open(files: dict[str, bytes]) -> None:
    study = open_upload(files)
    if None in study.definition.coefficients().values() and has_choices(study):
        survey.start(study, ["This study has coefficients still to estimate."])
        state.picks()["model"] = "I have a survey"
        return
    evaluate(study)
    state.adopt(study)


def save_button() -> None:
    study = state.desk().to_save()
    ending = ".zip" if study.files else ".toml"
    show.download(
        "Save the study and its scenarios",
        lambda: study_bytes(study),
        f"{study.name}{ending}",
        "primary",
    )
