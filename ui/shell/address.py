"""The address bar, which always holds what is on screen, so that a reload or a replica finds it.

`s` is the study with its scenarios, and `w` the work on a page that has no study.
"""

import streamlit as st

from core.errors import InputError, listed
from core.storage.library import study_paths
from core.storage.links import Link, fit_for, link_to, read_link, study_in
from core.storage.page_work import PageWork, read_work_link, work_link

from ..parts import show
from . import saving, state, viewers

STUDY, WORK = "s", "w"


def note() -> None:
    """Before the menu is drawn, since a quick click on it would clear the address unread."""
    if "first address" not in st.session_state:
        st.session_state["first address"] = [st.query_params.get(name) for name in (STUDY, WORK)]


def restore(presenting: bool) -> None:
    """Once, on a visit's first run. Later the address may lag behind the project."""
    if "link" in st.session_state:
        return
    text, work = st.session_state["first address"]
    try:
        if text:
            _open_study(text)
        if work:
            _open_work(work, presenting)
    except InputError as problem:
        st.session_state["link problem"] = f"{problem} What follows is not what the link holds."
    # An address that could not be used stays as it is, until the visitor does something else.
    st.session_state["link"] = state.project(), text
    shown = state.page_work()
    st.session_state["as linked"] = state.project(), shown and dict(shown.tables)


def _open_study(text: str) -> None:
    link = read_link(text)
    own = saving.find(saving.mark_of(text))
    if own := own or (None if link.travels else saving.find(saving.model_mark(link))):
        saving.open_entry(own)
        viewers.admit(state.project().study, link.scenario)
        state.update(scenario=link.scenario, kept={**(link.kept or {}), **state.project().kept})
        return
    if not link.travels:
        st.session_state["awaited"] = link
        raise InputError(
            f"This link holds scenarios for '{link.name}', whose tables cannot travel in a link. "
            "Open its study file on the Model page, and the scenarios come back."
        )
    if link.definition is not None:
        state.require_editing()
    if link.held:
        study = fit_for(link, saving.shared_study(link.held))
    else:
        study = study_in(link, state.hosting().studies)
    viewers.admit(study, link.scenario, *(link.kept or {}).values())
    if link.published is not None and link.published in study_paths(state.hosting().studies):
        state.open_study(link.published)
    else:
        state.adopt(study)
    kept = study.definition.scenarios if link.kept is None else link.kept
    state.update(study=study, scenario=link.scenario, kept=kept, cover=link.cover)
    saving.came_in_a_link(state.project(), link.held)
    if not link.made_from(study):
        st.session_state["link problem"] = (
            "The study has changed since this link was made, so these numbers may differ from "
            "those its sender saw."
        )


def _open_work(text: str, presenting: bool) -> None:
    work, lacking = read_work_link(text)
    if presenting:
        st.session_state["working on"] = work.page
    if own := saving.find(saving.mark_of(text)):
        saving.open_entry(own)
        return
    if lacking:
        raise InputError(
            f"This link could not carry {listed(lacking)}. Ask for the page's file, and open it "
            "under Share."
        )
    if work.tables:
        state.require_editing()
    state.works()[work.page] = work
    saving.came_in_a_link(work)


def show_link_problem() -> None:
    """It stays up until the visitor moves on, since the numbers below it are not the link's."""
    if "link problem" in st.session_state:
        (project, tables), work = st.session_state["as linked"], state.page_work()
        if project is state.project() and not (work and work.tables and work.tables != tables):
            show.error(st.session_state["link problem"])
        else:
            del st.session_state["link problem"]


def study_link() -> Link:
    project = state.project()
    link = link_to(project.study, project.scenario, project.kept, state.hosting().studies)
    return link.but(cover=project.cover, held=None if link.travels else saving.key_in_link())


def link_for(work: PageWork) -> tuple[str | None, list[str]]:
    """Its text, and the tables that it cannot carry."""
    was, text, lacking = st.session_state.get("work link", (None, None, []))
    if was != work:
        text, lacking = work_link(work)
        st.session_state["work link"] = work.copy(), text, lacking
    return text, lacking


def reads_the_study(work: PageWork) -> bool:
    return bool(work.picks.get("reads the study"))


def update() -> None:
    """Then what it holds is saved. Both wait for the end of a drag."""
    if st.session_state.pop("dragging", False):
        return
    project, text = st.session_state["link"]
    if project is not state.project():
        link = study_link()
        text = link.text() if link.fits else None
        if text is None and not saving.workspace():
            show.warnings(
                [
                    "These scenarios are too large for a link, so a reload would lose them. "
                    "Save the study under Share."
                ]
            )
        st.session_state["link"] = state.project(), text
    wanted = {STUDY: text}
    if work := state.page_work():
        unusable = "link problem" in st.session_state and st.query_params.get(WORK)
        wanted[WORK] = own = unusable or link_for(work)[0]
        # Whoever is sent this address must not be told to open a study that the page does not show.
        if (
            state.project().study.files
            and state.project().opened is None
            and not reads_the_study(work)
        ):
            wanted[STUDY] = None
        saving.save(lambda: (saving.mark_of(own or ""),))
    else:
        saving.save(lambda: (saving.mark_of(text or ""), saving.model_mark(study_link())))
    given = {name: value for name, value in wanted.items() if value}
    if st.query_params.to_dict() != given:
        st.query_params.from_dict(given)
