"""The address bar, which always holds what is on screen, so that a reload or a replica finds it.

`s` is the link to the work on the study, and `w` that to the work of any other page.
"""

import streamlit as st

from core.errors import InputError
from core.storage.addresses import StudyNeeded, link_of, open_link
from core.storage.links import Link
from core.work.work import Page, Work

from ..parts import show
from . import session, visitor
from .session import LinkProblem, Memo

STUDY, WORK = "s", "w"
_LINKS = Memo[tuple[Link | None, str | None]]()


def restore(presenting: bool) -> None:
    """Open the address, once, on a visit's first run. Later it may lag behind her work."""
    now = session.current()
    if (address := now.first_address) is None:
        return
    now.first_address = None
    try:
        visitor.arrive(address.get(visitor.KEY))
    except InputError as fault:
        session.tell(fault.reason)
    if text := address.get(STUDY):
        _open(text, "study")
    elif WORK in address:  # what a page's link shows must not depend on her own last study
        now.desk.show(now.desk.first_example())
    if text := address.get(WORK):
        opened = _open(text, "import" if now.page == "study" else now.page)
        if presenting and opened.page != "import":
            now.page = opened.page


def _open(text: str, page: Page) -> Work:
    """The link's work, or else what `page` shows instead."""
    now = session.current()
    try:
        work, warning = open_link(now.desk, text)
    except InputError as fault:
        now.awaited = fault.link if isinstance(fault, StudyNeeded) else now.awaited
        work, message = now.desk.on(page).work, f"{fault} What follows is not what the link holds."
        now.link_problems.append(LinkProblem(message, work, text))
    else:
        now.link_problems += [LinkProblem(warning, work, None)] if warning else []
    return work


def standing_problems() -> list[LinkProblem]:
    """Those that she has not moved on from, so that the figures on screen are still not the link's."""
    now = session.current()

    def stands(then: Work) -> bool:
        work = now.desk.on(then.page).work
        return work.same_step(then) if work.model else work.substance == then.substance

    now.link_problems = [own for own in now.link_problems if stands(own.instead)]
    return now.link_problems


def show_problems() -> None:
    """Whoever is sent a page's address is not told of a study that the page does not show."""
    now = session.current()
    for problem in standing_problems():
        page = problem.instead.page
        if page in (now.page, "import" * (now.page == "study"), "study" * now.reads_study):
            show.error(problem.message)


def link_for(page: Page) -> Link | None:
    """The link to a page's work. None if it is too large for one."""
    return _link_and_text(page)[0]


def _link_and_text(page: Page) -> tuple[Link | None, str | None]:
    desk = session.desk()
    item = desk.on(page)

    def make() -> tuple[Link | None, str | None]:
        link = link_of(desk, item)
        return link, link.text() if link else None

    key = desk.key_to(item) if item.work.model else None
    return _LINKS.of((item.work, item.saved, item.fault, key), make, page)


def update() -> None:
    """Make the address hold the work on screen."""
    now = session.current()
    wanted = {}
    pages: dict[str, Page] = {STUDY: "study"}
    if now.page != "study":
        pages[WORK] = now.page
    for name, page in pages.items():
        link, text = _link_and_text(page)
        on_screen = page == now.page or now.reads_study
        if link and link.held and not on_screen:  # its key would open her tables
            text = link.but(held=None).text()
        if link is None and on_screen:
            show.warning(
                "This is too large for a link, so a reload would lose it. Save its file under Share."
            )
        unusable = (own.text for own in standing_problems() if own.instead.page == page)
        if text := next(unusable, None) or text:
            wanted[name] = text
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)
