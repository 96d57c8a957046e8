"""The link in the address bar, and the Share menu.

The address always holds the project, so a reload, a restart or another replica finds it there.
"""

import streamlit as st

from core.errors import InputError
from core.files.library import study_paths
from core.files.links import Link, link_to, read_link, study_in
from core.files.study_file import study_bytes

from ..parts import show
from . import state, viewers

PARAMETER = "s"


def restore() -> None:
    """Once, on a visit's first run. Later the address may lag behind the project."""
    if "link" in st.session_state:
        return
    if text := st.query_params.get(PARAMETER):
        try:
            _open(read_link(text))
        except InputError as problem:
            st.session_state["link problem"] = f"{problem} What follows is not what the link holds."
    # An address that could not be used stays as it is, until the visitor does something else.
    st.session_state["link"] = state.project(), text


def _open(link: Link) -> None:
    if not link.travels:
        st.session_state["awaited"] = link
        raise InputError(
            f"This link holds scenarios for '{link.name}', whose tables cannot travel in a link. "
            "Open its study file on the Model page, and the scenarios come back."
        )
    if link.definition is not None:
        state.require_editing()
    study = study_in(link, state.hosting().studies)
    viewers.admit(study, link.scenario, *(link.kept or {}).values())
    if link.published is not None and link.published in study_paths(state.hosting().studies):
        state.open_study(link.published)
    else:
        state.adopt(study)
    state.update(
        study=study,
        scenario=link.scenario,
        kept=study.definition.scenarios if link.kept is None else link.kept,
    )
    if not link.made_from(study):
        st.session_state["link problem"] = (
            "The study has changed since this link was made, so these numbers may differ from "
            "those its sender saw."
        )


def show_link_problem() -> None:
    """It stays up until the visitor moves on, since the numbers below it are not the link's."""
    if "link problem" in st.session_state:
        if st.session_state["link"][0] is state.project():
            show.error(st.session_state["link problem"])
        else:
            del st.session_state["link problem"]


def _link() -> Link:
    project = state.project()
    return link_to(project.study, project.scenario, project.kept, state.hosting().studies)


def update_address() -> None:
    if st.session_state.pop("dragging", False):  # the address waits for the release
        return
    project, text = st.session_state["link"]
    if project is not state.project():
        link = _link()
        text = link.text() if link.fits else None
        if text is None:
            show.warnings(
                [
                    "These scenarios are too large for a link, so a reload would lose them. Save "
                    "the study under Share."
                ]
            )
        st.session_state["link"] = state.project(), text
    if text is None:
        st.query_params.pop(PARAMETER, None)
    elif st.query_params.get(PARAMETER) != text:
        st.query_params[PARAMETER] = text


def share_menu(at_home: bool) -> None:
    menu = st.popover(
        "Share", icon=":material/share:", type="tertiary", key="share", on_change="rerun"
    )
    if menu.open:
        with menu, show.problems():
            _share_options(at_home)


def _share_options(at_home: bool) -> None:
    link, project = _link(), state.project()
    if link.travels and link.fits:
        address = (st.context.url or "").rstrip("/") + "/" * at_home
        local = (
            "It works only on this computer until the dashboard is hosted."
            if "//localhost" in address
            else None
        )
        st.code(f"{address}?{PARAMETER}={link.text()}", language=None, width=420)
        show.caption("This link restores the study, the levers and the kept scenarios.", local)
    else:
        show.warnings(
            [
                "Uploaded tables and very large studies cannot travel in a link. Send the study file instead."
            ]
        )
    study = project.to_save()
    lead = next(
        (key for key, kept in study.definition.scenarios.items() if kept.same_as(project.scenario)),
        None,
    )

    def brief() -> bytes:
        from core.report.brief import brief

        return brief(study, lead).encode()

    def workbook() -> bytes:
        from core.report.workbook import workbook

        return workbook(study)

    show.download("Brief, to read or print", brief, f"{study.name} brief.html")
    show.download("Workbook of inputs and results", workbook, f"{study.name}.xlsx")
    if not state.hosting().read_only:
        save_button("Study file", "secondary")


def save_button(label: str, look: show.Look) -> None:
    study = state.project().to_save()
    show.download(
        label, lambda: study_bytes(study), f"{study.name}{'.zip' if study.files else '.toml'}", look
    )
