"""What follows a visitor from page to page: the study, the scenario and the kept scenarios."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from secrets import token_hex
from typing import Any

import streamlit as st

from core.editing.grids import fresh_key
from core.editing.revise import fitting
from core.errors import InputError, listed
from core.fitting.calibrate import recalibrated
from core.hosting import Hosting
from core.logit.evaluate import TODAY, evaluate
from core.report.outcomes import reversal_lines, short_title
from core.storage.library import open_published, study_paths
from core.storage.page_work import PAGES, Page, PageWork
from core.study.anchors import carried
from core.study.schema import Cover, Scenario
from core.study.study import Study

from . import secrets_file

OWN = "/own "  # no file is named so


@dataclass(frozen=True)
class Project:
    key: str  # a published study's, even once edited; or one made up for the visitor's own
    study: Study
    kept: Mapping[str, Scenario]
    scenario: Scenario = TODAY
    opened: Study | None = None  # the published study, as it was opened
    original: Study | None = None  # as it was before a value of time was tried on it
    cover: Cover | None = None  # of the brief, where it is not the study's own

    @property
    def is_hers(self) -> bool:
        """Whether it holds more than a published study with its levers moved."""
        if self.opened is None:
            return True
        trying = self.original is self.opened  # a value of time is a lever too
        return (
            (self.edited and not trying)
            or self.cover is not None
            or self.kept != self.opened.definition.scenarios
        )

    def same_as(self, other: "Project") -> bool:
        mine, theirs = ((p.key, list(p.kept.items()), p.scenario, p.cover) for p in (self, other))
        return self.study is other.study and mine == theirs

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

    def to_save(self, key: str = "") -> Study:
        """The study with the kept scenarios, and the one on the levers if it is not among them."""
        scenarios = dict(self.kept)
        if self.unkept:
            label = short_title(self.study.definition, self.scenario)
            key = key or fresh_key("My scenario", scenarios)
            scenarios[key] = self.scenario.but(label=label, description=None)
        definition = self.study.definition
        cover = self.cover or definition.brief
        return self.study.with_definition(definition.but(scenarios=scenarios, brief=cover))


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
    work = page_work()
    return work.picks if work else st.session_state.setdefault("picks", {})


def works() -> dict[Page, PageWork]:
    return st.session_state.setdefault("pages' work", {page: PageWork(page) for page in PAGES})


def page_work() -> PageWork | None:
    """On the pages whose work is no study, and in the presenter view of one."""
    return works().get(st.session_state.get("working on"))  # type: ignore[arg-type]


def tables() -> dict[str, bytes]:
    work = page_work()
    assert work is not None, "only a classical page holds tables of its own"
    return work.tables


def tables_for(purpose: str) -> dict[str, bytes]:
    """By file name."""
    found = ((path.partition("/"), data) for path, data in tables().items())
    return {name: data for (own, _, name), data in found if own == purpose}


def hold_tables(purpose: str, files: Mapping[str, bytes]) -> None:
    for name in tables_for(purpose):
        del tables()[f"{purpose}/{name}"]
    tables().update({f"{purpose}/{name}": data for name, data in files.items()})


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


def open_study(key: str) -> None:
    if (opened := projects().get(key)) is None:
        study = open_published(key, hosting().studies)
        opened = Project(key, study, study.definition.scenarios, opened=study)
    st.session_state["project"] = opened


def adopt(study: Study) -> None:
    """Make a study of the visitor's own the current one. The one before stays in the list."""
    require_editing()
    projects()
    st.session_state["project"] = Project(OWN + token_hex(6), study, study.definition.scenarios)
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
    before = project()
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
