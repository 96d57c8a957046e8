"""Editing the open study, part by part."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from core.editing.revise import revise, with_region
from core.fitting.sample import has_choices
from core.report.places import paths_read
from core.study.schema import RegionFiles
from core.study.study import Study

from ..parts import show, widgets
from ..parts.region_files import no_path_rule
from ..shell import session
from . import calibration, editor, estimation, policies, starting_values
from .settings import money, settings


def view(study: Study) -> None:
    def grids(*parts: str) -> None:
        editor.edit_several(parts, "model", study, session.revise_study)

    def modes() -> None:
        grids("Modes")
        calibration.view(study)

    def costs() -> None:
        grids("Vehicles and costs")
        policies.view(study)

    views: dict[str, Callable[[], object]] = {
        "Modes and shares": modes,
        "Weights": lambda: grids("Weights", "Attributes"),
        "Nests and segments": lambda: grids("Nests", "Segments"),
        "Costs and traffic": costs,
        "Harm and health": lambda: starting_values.view(study),
    }
    if has_choices(study):
        views["Estimation"] = lambda: estimation.view(study)
    views["Settings"] = lambda: _settings(study)
    show.tabs("model parts", views)
    if (work := session.work()).edited:
        restore = widgets.guarded(session.revise_study, work.published)
        st.button("Restore the original", on_click=restore)


def _settings(study: Study) -> None:
    money(study)
    settings(study)
    if study.definition.region:
        _paths(study, study.definition.region)


def _paths(study: Study, files: RegionFiles) -> None:
    def change(**fields: Any) -> None:
        session.revise_study(revise(study, with_region(study.definition, **fields)))

    no_path_rule("region", files.zeros, files.no_path_from, change)
    widgets.bound(
        st.multiselect,
        "Matrices in which a blank means zero",
        "region blanks",
        list(files.blank_is_zero),
        lambda names: change(blank_is_zero=names),
        options=list(dict.fromkeys([*study.markets.columns(), *files.blank_is_zero])),
        placeholder="None",
    )
    show.caption(*paths_read(study))
