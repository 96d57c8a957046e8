"""The first way in: edit a study, and calibrate it to today's shares."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from core.editing.grids import titles
from core.editing.revise import mode_fields, revise, with_modes_from
from core.editing.starter import blank_study
from core.fitting.calibrate import calibrate, shares_of
from core.fitting.sample import has_choices
from core.logit.evaluate import evaluate
from core.report.estimation import calibration_sheet
from core.report.outcomes import model_answer, modes_template
from core.study.study import Study

from ..parts import show, uploads, widgets
from ..scenarios import levers
from ..shell import state
from . import editor, policies
from .settings import money, settings
from .verdict import verdict


def view() -> None:
    study = state.project().study
    left, right = show.stage()
    with left:
        levers.study_picker()
        _history()
        money(study)
        _targets(study)
    with right:
        show.headline(model_answer(study))
        show.warnings(evaluate(study).notes)
        views: dict[str, Callable[[], object]] = {
            part: partial(editor.edit, part, "model", study, state.revise_study)
            for part in editor.PARTS
        }
        views["Traffic and appraisal"] = lambda: policies.view(study)
        views["Settings"] = lambda: settings(study)
        if not study.files:
            views["From a spreadsheet"] = lambda: _spreadsheet(study)
        before, after = st.session_state.get("calibration", (None, None))
        if before and after is study:
            views["Calibration"] = lambda: _calibration(before, study)
        show.tabs("model parts", views)
        verdict(study)


def _history() -> None:
    project = state.project()
    with st.container(horizontal=True):
        st.button(
            "Start a blank study", on_click=widgets.guarded(lambda: state.adopt(blank_study()))
        )
        if project.edited:
            st.button(
                "Restore the original", on_click=widgets.guarded(state.revise_study, project.opened)
            )
        if state.can_undo():
            st.button("Undo", on_click=state.undo, help="Take back the last change to the model.")


def _typed(unit: str) -> dict[str, float | None]:
    """The figures in the boxes, which start from the study's last calibration."""
    project = state.project()
    start = {key: round(100 * share, 6) for key, share in project.study.definition.targets.items()}
    return st.session_state.setdefault(
        f"targets {project.key} {unit} {start}", dict(start) if unit == "share" else {}
    )


def _calibrate(study: Study, unit: str, typed: Mapping[str, float | None]) -> None:
    modes = study.definition.modes
    given = {key: value for key, value in typed.items() if value is not None and key in modes}
    start, targets = study, {key: value / 100 for key, value in given.items()}
    if unit == "trips" and given:
        targets = shares_of(given, modes)
        if study.markets.size == 1:
            start = study.revised(study.definition.but(trips=float(sum(given.values()))))
    st.session_state["calibration"] = study, state.revise_study(calibrate(start, targets))
    state.picks().update({"model parts": "Calibration", "target unit": "share"})


def _targets(study: Study) -> None:
    unit = widgets.pick(
        st.segmented_control,
        "What each mode carries today",
        "target unit",
        {"share": "Shares (%)", "trips": "Counts"},
    )
    typed, now = _typed(unit), evaluate(study)
    modelled = (
        {key: 100 * share for key, share in now.shares.items()} if unit == "share" else now.trips
    )
    with st.container(horizontal=True):
        for key, title in titles(study.definition.modes).items():
            widgets.bound(
                st.number_input,
                show.literal(title),
                f"target {unit} {key}",
                typed.get(key),
                partial(typed.__setitem__, key),
                min_value=0.0,
                value=None,
                format="%g",
                placeholder=f"model: {modelled[key]:,.1f}",
                width=185,
            )
    st.button("Calibrate", type="primary", on_click=widgets.guarded(_calibrate, study, unit, typed))
    observed = (
        "With none typed, the study's observed trips are used." if has_choices(study) else None
    )
    show.caption(
        "Calibrating moves each mode's constant until the model gives these figures. Later edits keep them.",
        observed,
    )


def _calibration(before: Study, after: Study) -> None:
    show.text(
        "A constant in minutes is the riding time that a mode's appeal is worth, against the first mode."
    )
    show.table(calibration_sheet(before, after))
    st.page_link("pages/scenarios.py", label="Try a scenario", icon=":material/arrow_forward:")


def _spreadsheet(study: Study) -> None:
    fields = mode_fields(study.definition)

    def accept(upload: uploads.Upload) -> None:
        table, columns = upload.table, upload.columns
        unit = next((unit for unit in ("trips", "share") if unit in columns), None)
        figures = table.amounts(columns[unit]) if unit else None
        revised = state.revise_study(
            revise(study, with_modes_from(study.definition, table, columns))
        )
        if any(f"attribute {key}" not in columns for key in study.definition.attributes):
            st.session_state["notice"] = (
                "The sheet has no waiting time of its own, so waiting is now 0. More frequent "
                "service wins no riders until you enter it under Modes."
            )
        if unit and figures is not None:
            scale = 100 if unit == "share" and figures.sum() < 1.5 else 1
            _typed(unit).update(
                zip(revised.definition.modes, (scale * figures).round(9).tolist(), strict=True)
            )
            state.picks()["target unit"] = unit
            widgets.guarded(_calibrate, revised, unit, _typed(unit))()

    uploads.table_upload(
        "modes",
        "A row for each mode, with its times, cost and today's share",
        fields,
        modes_template(study).to_csv,
        accept,
    )
