"""The way in for a whole region: zones and matrices."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from core.editing.regional import propose_region, with_region
from core.editing.revise import revise
from core.files.library import open_published
from core.files.study_file import among, assemble
from core.fitting.calibrate import calibrate, observed_shares
from core.fitting.sample import has_choices
from core.hosting import BUNDLED
from core.logit.evaluate import evaluate
from core.report import words
from core.report.answer import Answer, Figure
from core.report.places import paths_read
from core.study.expressions import column_formula
from core.study.study import Study
from core.zones.region import Region
from core.zones.zones import ZONE

from ..parts import show, widgets
from ..parts.region_files import RegionFiles, is_boundaries, no_path_rule, region_files
from ..shell import state
from . import editor, survey
from .verdict import verdict


@dataclass
class _Draft:
    study: Study
    files: RegionFiles | None = None

    def revise(self, study: Study) -> Study:
        self.study = study
        return study

    def change(self, **fields: Any) -> None:
        self.study = revise(self.study, self.study.definition.plain() | fields)


def view() -> None:
    draft: _Draft = st.session_state.get("region draft") or _Draft(
        open_published("san_francisco", BUNDLED)
    )
    left, right = show.stage()
    with left, show.problems():
        files = region_files("region", [ZONE])
        if files and files is not draft.files:
            draft = _Draft(_proposed(files), files)
    st.session_state["region draft"] = draft
    study, region = draft.study, draft.study.markets
    assert isinstance(region, Region)
    with right:
        modes = len(study.definition.modes)
        headline = f"{study.name}: {len(region.zones):,} zones and {modes} modes."
        top, actions = st.container(), st.container()
        views = {
            part: partial(editor.edit, part, "region", study, draft.revise)
            for part in ("Modes", "Weights", "Nests")
        }
        show.tabs("region parts", {**views, "Trips and paths": lambda: _trips_and_paths(draft)})
        with top:
            figures = []
            try:
                today = evaluate(study)
                figures = [
                    Figure(today.labels[key], words.percent(share), "as modelled")
                    for key, share in today.shares.items()
                ]
            finally:
                show.headline(Answer(headline, figures))
        with actions:
            _actions(study)
        show.warnings(today.notes)
        show.caption(*paths_read(study))
        verdict(study)


def _proposed(files: RegionFiles) -> Study:
    reading = {key: value for key, value in files.reading.items() if value}
    region: dict[str, Any] = {
        "matrices": [{"file": name, **reading} for name in files.data if not is_boundaries(name)]
    }
    region["boundaries"] = next(filter(is_boundaries, files.data), None)
    data = dict(files.data)
    if upload := files.zone_table:
        region["zones"] = {
            "file": upload.table.name,
            "id": upload.columns["zone"],
            **upload.options,
        }
        data[upload.table.name] = upload.data
    return assemble(
        propose_region(region, [name for source in files.matrices for name in source.names]),
        among(data),
    )


def _actions(study: Study) -> None:
    def use(revised: Study, then: str | None = None) -> None:
        evaluate(revised)
        state.adopt(revised)
        state.picks()["model"] = then or "I know today's shares"

    def estimate() -> None:
        survey.start(study).run()
        state.picks()["model"] = "I have a survey"

    with st.container(horizontal=True):
        if not has_choices(study):
            st.button(
                "Use it, and type today's shares",
                type="primary",
                on_click=widgets.guarded(use, study),
            )
            return
        plain = study.with_definition(study.definition.but(pivot=False))
        st.button(
            "Calibrate to trips by mode",
            type="primary",
            on_click=widgets.guarded(lambda: use(calibrate(plain, observed_shares(plain)))),
        )
        st.button(
            "Pivot on them",
            help="Today's trips are then reproduced pair by pair.",
            on_click=widgets.guarded(lambda: use(study.revised(study.definition.but(pivot=True)))),
        )
        st.button(
            "Estimate from them",
            help="Fits the weights too, with the trips as counts.",
            on_click=widgets.guarded(estimate),
        )


def _trips_and_paths(draft: _Draft) -> None:
    definition = draft.study.definition
    now = str(definition.trips)
    formulas = {now: now} | {column_formula(name): name for name in draft.study.markets.columns()}
    widgets.choice(
        st.selectbox,
        "Trips in each pair",
        "region trips",
        formulas,
        now,
        lambda name: draft.change(trips=name),
    )
    assert definition.region is not None
    files = definition.region

    def change(**fields: Any) -> None:
        draft.revise(revise(draft.study, with_region(definition, **fields)))

    no_path_rule("region", files.zeros, files.no_path_from, change)
    widgets.bound(
        st.multiselect,
        "Matrices in which a blank means zero",
        "region blanks",
        list(files.blank_is_zero),
        lambda names: change(blank_is_zero=names),
        options=draft.study.markets.columns(),
        placeholder="None",
    )
