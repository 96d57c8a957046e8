"""What follows a visitor from page to page: the study, the scenario and the kept scenarios."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from core.editing.grids import fresh_key
from core.editing.revise import fitting
from core.errors import InputError, listed
from core.files.library import open_published, study_paths
from core.fitting.calibrate import recalibrated
from core.hosting import Hosting
from core.logit.evaluate import TODAY, evaluate
from core.report.outcomes import reversal_lines
from core.study.anchors import carried
from core.study.schema import Scenario
from core.study.study import Study

from . import secrets_file

_OWN = "/own "  # no file is named so


@dataclass(frozen=True)
class Project:
    key: str  # a published study's, even once edited; or one made up for the visitor's own
    study: Study
    kept: Mapping[str, Scenario]
    scenario: Scenario = TODAY
    opened: Study | None = None  # the published study, as it was opened
    original: Study | None = None  # as it was before a value of time was tried on it

    @property
    def edited(self) -> bool:
        return self.opened is not None and self.study is not self.opened

    @property
    def unkept(self) -> bool:
        """Whether the levers hold a scenario that is not among the kept ones."""
        return not any(self.scenario.same_as(other) for other in (TODAY, *self.kept.values()))

    def under(self, study: Study) -> "Project":
        """With a changed model, whose constants take every scenario's new modes with them."""
        change = self.study.definition, study.definition
        scenario = carried({"": self.scenario}, *change)[""]
        return replace(self, study=study, kept=carried(self.kept, *change), scenario=scenario)

    def to_save(self) -> Study:
        """The study with the kept scenarios, and the one on the levers if it is not among them."""
        scenarios = dict(self.kept)
        if self.unkept:
            scenarios[fresh_key("My scenario", scenarios)] = self.scenario.but(
                label=None, description=None
            )
        return self.study.with_definition(self.study.definition.but(scenarios=scenarios))


def hosting() -> Hosting:
    try:
        return Hosting.of(os.environ, secrets_file.current())
    except InputError as fault:
        return Hosting(read_only=True, fault=str(fault))


def require_editing() -> None:
    """Every way to bring in or change a model passes here, whatever the pages show."""
    if hosting().read_only:
        raise InputError(
            "This server shows its published studies only, so it takes no uploaded or edited study."
        )


def _open_first() -> None:
    """One broken study does not take the others down."""
    faults = []
    for key in study_paths(hosting().studies):
        try:
            return open_study(key)
        except InputError as fault:
            faults.append(f"{key}: {fault}")
    raise InputError(
        "\n".join(["No study here can be opened. Tell whoever runs this server.", *faults])
    )


def project() -> Project:
    if "project" not in st.session_state:
        _open_first()
    current: Project = st.session_state["project"]
    return current


def update(**changes: Any) -> None:
    st.session_state["project"] = replace(project(), **changes)


def picks() -> dict[str, Any]:
    """Small choices, such as the open tab. Unlike widget state, they outlive a change of page."""
    return st.session_state.setdefault("picks", {})


def tell(message: str) -> None:
    """Say something at the top of the page, once."""
    st.session_state["problem"] = message


def original_study() -> Study:
    return project().original or project().study


def set_scenario(scenario: Scenario) -> None:
    update(scenario=scenario)


def give_costs(scenario: Scenario, **keys: object) -> None:
    """A cost goes to that scenario, kept or on the levers, so that it is asked for once."""

    def costed(other: Scenario) -> Scenario:
        return other.but(**keys) if other.same_as(scenario) else other

    kept = {key: costed(other) for key, other in project().kept.items()}
    update(scenario=costed(project().scenario), kept=kept)


def projects() -> dict[str, Project]:
    """Every study that the visitor has opened, as she left it."""
    shelf: dict[str, Project] = st.session_state.setdefault("shelf", {})
    if current := st.session_state.get("project"):
        shelf[current.key] = current
    return shelf


def _note_unsaved() -> None:
    """The address holds one study, so the one being left would not outlive a reload."""
    left: Project | None = st.session_state.get("project")
    if left and (
        left.opened is None or left.edited or left.kept != left.study.definition.scenarios
    ):
        st.session_state["notice"] = (
            f"{left.study.name} stays in the list of studies until you reload. To keep it, go back "
            "and save it under Share."
        )


def open_study(key: str) -> None:
    _note_unsaved()
    if (opened := projects().get(key)) is None:
        study = open_published(key, hosting().studies)
        opened = Project(key, study, study.definition.scenarios, opened=study)
    st.session_state["project"] = opened


def adopt(study: Study) -> None:
    """Make a study of the visitor's own the current one. The one before stays in the list."""
    require_editing()
    _note_unsaved()
    st.session_state["project"] = Project(
        f"{_OWN}{len(projects())}", study, study.definition.scenarios
    )
    link = st.session_state.get("awaited")  # scenarios from a link that could not carry this study
    if link and link.made_from(study):
        scenarios = fitting(
            study, {**study.definition.scenarios, **(link.kept or {}), "": link.scenario}
        )
        update(scenario=scenarios.pop("", TODAY), kept=scenarios)
        del st.session_state["awaited"]


def revise_study(study: Study) -> Study:
    """Change the current study's model, if it still runs. A calibrated one stays calibrated."""
    require_editing()
    evaluate(study := recalibrated(study))
    before = st.session_state["undo"] = project()
    moved = before.under(study)
    kept = fitting(study, moved.kept)
    scenario = fitting(study, {"": moved.scenario}).get("", TODAY)
    lost = [s.title(key) for key, s in before.kept.items() if key not in kept]
    current = {} if not before.unkept else {"": scenario.but(label="The current scenario")}
    said = list(reversal_lines(before.study, study, kept | current))
    if lost := lost + ["The current scenario"] * (scenario is not moved.scenario):
        said.append(
            f"{listed(lost)} used something that is now gone, and had to go too. Undo brings it back."
        )
    if said:
        tell("\n".join(said))
    update(study=study, kept=kept, scenario=scenario, original=None)
    return study


def try_study(study: Study) -> None:
    """Put a variant of the study on the levers, and remember what it is a variant of."""
    require_editing()
    st.session_state["project"] = replace(project().under(study), original=original_study())


def can_undo() -> bool:
    return "undo" in st.session_state and st.session_state["undo"].key == project().key


def undo() -> None:
    st.session_state["project"] = st.session_state.pop("undo")
