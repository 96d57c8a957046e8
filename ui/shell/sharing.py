"""The Share menu: the link, the brief, the workbook and the file, all of what is on screen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING
from urllib.parse import urlencode

import streamlit as st

from core.errors import InputError, listed
from core.report.describe import as_study
from core.storage.addresses import link_of
from core.storage.desk import Open
from core.storage.saved import open_page_file, page_file
from core.storage.study_file import study_bytes
from core.study.schema import Cover
from core.study.validation import validated
from core.work.work import TITLES, Work

from ..parts import downloads, show, widgets
from ..parts.components import component
from . import address, session, viewers

if TYPE_CHECKING:
    from core.report.report import Report


def shows(report: Callable[[], "Report"]) -> None:
    """A classical page says here what its brief and workbook hold. It is made only if asked for."""
    session.current().page_report = report


def share_menu(at_home: bool) -> None:
    menu = st.popover(
        "Share", icon=":material/share:", type="tertiary", key="share", on_change="rerun"
    )
    if menu.open:
        with menu, show.problems():
            if session.current().page in ("study", "import"):
                _of_a_study(at_home)
            else:
                _of_a_page(session.shown())


def _link(parameters: dict[str, str], restores: str, at_home: bool = False) -> None:
    page = (st.context.url or "").rstrip("/") + "/" * at_home
    local = "It works only on this computer until the dashboard is hosted." * (
        "//localhost" in page
    )
    st.code(f"{page}?{urlencode(parameters)}", language=None, width=420)
    show.caption(f"This link restores {restores}.", local)


def _cover(work: Work, usual_title: str) -> None:
    def field(
        widget: Callable[..., object], name: str, label: str, most: int, hint: str = ""
    ) -> None:
        def give(text: str) -> None:
            now = session.desk().on(work.page).work
            cover = validated(Cover, now.cover.plain() | {name: text if text.strip() else ""})
            session.change(replace(now, cover=cover))

        current = getattr(work.cover, name)
        widgets.bound(
            widget, label, f"cover {name}", current, give, max_chars=most, placeholder=hint
        )

    with st.expander("Title, author and recommendation", type="compact"):
        field(st.text_input, "title", "Title", 200, usual_title)
        field(st.text_input, "author", "Author", 200)
        hint = "The brief makes none of its own"
        field(st.text_area, "recommendation", "Your recommendation", 1_500, hint)
        component("autocommit")(data={"within": '[class*="st-key-cover-"]'})


def _of_a_study(at_home: bool) -> None:
    desk, link = session.desk(), address.link_for("study")
    item = desk.on("study")
    work, shared = item.work, bool(item.saved and desk.key_to(item))
    if example := session.current().example:
        work = work.on_levers(example)
        link = link_of(desk, replace(item, work=work))
    what = listed(work.study.files, 3) or "A study this large"
    can_share = bool(item.saved and link and link.digest and (link.lacking or link.held))
    if link and not link.lacking:
        _link({address.STUDY: link.text()}, "the study, the levers and the kept scenarios", at_home)
    elif not can_share:
        show.warning(f"{what} cannot travel in a link. Send the study file instead.")
    if can_share or shared:
        label = "Let anyone with the link open it"
        widgets.bound(st.toggle, label, "shared", shared, partial(desk.share, work.id))
        show.caption(
            f"{what} cannot travel in a link, so the link reads your copy on this server, tables "
            "included. Switching off closes it, but not a file that someone has downloaded."
        )

    published = viewers.published()

    def report() -> "Report":
        from core.report.full import full_report

        with show.progress("Running the scenarios and their ranges…") as progress:
            return full_report(work, progress=progress, published=published)

    _papers(work, work.name, report)
    if not session.hosting().read_only:
        save_button("Study file", work)


def _papers(work: Work, title: str, report: Callable[[], "Report"]) -> None:
    """The brief and the workbook, which render one report, and the words that she adds."""

    def brief() -> bytes:
        from core.report.brief import brief_of

        return brief_of(report(), work.cover).encode()

    def book() -> bytes:
        from core.report.workbook import workbook

        return workbook(report())

    _cover(work, title)
    downloads.latest("Brief, to read or print", brief, f"{title} brief.html")
    downloads.latest("Workbook of inputs and results", book, f"{title}.xlsx")


def _of_a_page(work: Work) -> None:
    links = {address.WORK: address.link_for(work.page)}
    if session.current().reads_study:
        links[address.STUDY] = address.link_for("study")
    lacking = [
        name for link in links.values() for name in (link.lacking if link else ["This much"])
    ]
    if lacking:
        show.warning(f"{listed(lacking)} cannot travel in a link. Send the file instead.")
    else:
        texts = {name: link.text() for name, link in links.items() if link}
        _link(texts, "this page, with its levers" + " and tables" * bool(work.tables))
    title = TITLES[work.page]
    if report := session.current().page_report:
        _papers(work, title, report)
    if not session.hosting().read_only:
        downloads.latest("File of this page's work", lambda: page_file(work), f"{title} work.zip")
        with st.expander("Open such a file", type="compact"):
            widgets.drop_zone("A page's work", "work file", ["zip"], _open, several=False)


def _open(files: dict[str, bytes]) -> None:
    session.desk().require_editing()
    ((name, data),) = files.items()
    if (work := open_page_file(name, data)).page != session.current().page:
        raise InputError(f"{name} is the work of the {TITLES[work.page]} page. Open it there.")
    session.desk().show(Open(work))


def save_button(label: str, work: Work) -> None:
    ending = ".zip" if work.study.files else ".toml"
    downloads.latest(label, lambda: study_bytes(as_study(work)), f"{work.name}{ending}")
