"""The Share menu: the link, the brief, the workbook and the file, all of what is on screen."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING
from urllib.parse import urlencode

import streamlit as st

from core.errors import InputError, listed
from core.storage.page_work import PAGES, PageWork, open_work, work_bytes
from core.storage.study_file import study_bytes
from core.study.schema import Cover
from core.study.validation import validated

from ..parts import show, widgets
from . import address, saving, state

if TYPE_CHECKING:
    from core.report.page_brief import PageReport


def shows(report: Callable[[], "PageReport"]) -> None:
    """A classical page says here what its brief and workbook hold. It is made only if asked for."""
    st.session_state["page report"] = report


def share_menu(at_home: bool) -> None:
    menu = st.popover(
        "Share", icon=":material/share:", type="tertiary", key="share", on_change="rerun"
    )
    if menu.open:
        with menu, show.problems():
            if work := state.page_work():
                _of_a_page(work)
            else:
                _of_a_study(at_home)


def _link(parameters: dict[str, str], restores: str, at_home: bool = False) -> None:
    page = (st.context.url or "").rstrip("/") + "/" * at_home
    local = "It works only on this computer until the dashboard is hosted." * (
        "//localhost" in page
    )
    st.code(f"{page}?{urlencode(parameters)}", language=None, width=420)
    show.caption(f"This link restores {restores}.", local)


def _cover(cover: Cover, usual_title: str, on_change: Callable[[Cover], object]) -> None:
    def field(
        widget: Callable[..., object], name: str, label: str, most: int, hint: str = ""
    ) -> None:
        def give(text: str) -> None:
            on_change(validated(Cover, cover.plain() | {name: text.strip()}))

        widgets.bound(
            widget,
            label,
            f"cover {name}",
            getattr(cover, name),
            give,
            max_chars=most,
            placeholder=hint,
        )

    with st.expander("Title, author and recommendation", type="compact"):
        field(st.text_input, "title", "Title", 200, usual_title)
        field(st.text_input, "author", "Author", 200)
        field(
            st.text_area,
            "recommendation",
            "Your recommendation",
            1_500,
            "The brief makes none of its own",
        )


def _of_a_study(at_home: bool) -> None:
    link, project = address.study_link(), state.project()
    if link.travels and link.fits:
        _link({address.STUDY: link.text()}, "the study, the levers and the kept scenarios", at_home)
    elif not (saving.can_share() and link.fits):
        what = listed(project.study.files, 3) if project.study.files else "A study this large"
        show.warnings([f"{what} cannot travel in a link. Send the study file instead."])
    if saving.can_share() and (link.held or not link.travels):
        widgets.bound(
            st.toggle, "Let anyone with the link open it", "shared", bool(link.held), saving.share
        )
        show.caption(
            f"{listed(project.study.files, 3) or 'This study'} cannot travel in a link, "
            "so the link reads your copy on this server, tables included."
        )
    study = replace(project, scenario=st.session_state.get("example") or project.scenario).to_save()

    def brief() -> bytes:
        from core.report.brief import brief

        return brief(study).encode()

    def workbook() -> bytes:
        from core.report.workbook import workbook

        return workbook(study)

    _cover(study.definition.brief, study.name, lambda cover: state.update(cover=cover))
    _downloads(study.name, brief, workbook)
    if not state.hosting().read_only:
        save_button("Study file", "secondary")


def _downloads(name: str, brief: Callable[[], bytes], workbook: Callable[[], bytes]) -> None:
    show.download("Brief, to read or print", brief, f"{name} brief.html")
    show.download("Workbook of inputs and results", workbook, f"{name}.xlsx")


def _of_a_page(work: PageWork) -> None:
    from core.report.page_brief import page_brief, page_workbook

    (text, lacking), title = address.link_for(work), PAGES[work.page]
    parameters, study = {address.WORK: text or ""}, address.study_link()
    if address.reads_the_study(work):
        parameters[address.STUDY] = study.text()
        lacking = [*lacking, *([] if study.travels and study.fits else [study.name])]
    if text and not lacking:
        _link(parameters, "this page, with its levers" + " and tables" * bool(work.tables))
    else:
        show.warnings(
            [f"{listed(lacking) or 'This much'} cannot travel in a link. Send the file instead."]
        )
    if report := st.session_state.get("page report"):
        found, cover = report(), validated(Cover, work.picks.get("cover", {}))
        _cover(cover, found.title, lambda own: work.picks.update(cover=own.plain()))
        _downloads(title, lambda: page_brief(found, cover).encode(), lambda: page_workbook(found))
    if not state.hosting().read_only:
        kept = work.copy()
        show.download("File of this page's work", lambda: work_bytes(kept), f"{title} work.zip")
        with st.expander("Open such a file", type="compact"):
            st.file_uploader(
                "A page's work", "zip", key="work file", on_change=widgets.guarded(_open, work)
            )


def _open(current: PageWork) -> None:
    state.require_editing()
    if file := st.session_state["work file"]:
        if (work := open_work(file.name, file.getvalue())).page != current.page:
            raise InputError(
                f"{file.name} is the work of the {PAGES[work.page]} page. Open it there."
            )
        state.works()[work.page] = work


def save_button(label: str, look: show.Look) -> None:
    study = state.project().to_save()
    show.download(
        label, lambda: study_bytes(study), f"{study.name}{'.zip' if study.files else '.toml'}", look
    )
