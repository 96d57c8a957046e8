"""The frame around every page."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import streamlit as st

from core.report.html import stylesheet
from core.work.work import Page

from ..parts import show, widgets
from ..parts.components import ASSETS
from . import address, launch, secrets_file, session, sharing, sign_in, toolbar

_PAGES = {
    "scenarios": "Scenarios",
    "new_mode": "New mode",
    "intercity": "Intercity rail and bus",
    "diversion": "Diversion and accessibility",
    "compare": "Compare",
    "model": "Model and my data",
}
_OWN_WORK: dict[str, Page] = {"intercity": "intercity", "diversion": "diversion"}
_FOLDER = Path(__file__).resolve().parents[2] / "pages"


def run() -> None:
    launch.wait_for_libraries()
    secrets_file.share_with_streamlit()  # under `streamlit run`, nothing has yet
    # Made before the menu is drawn, since a quick click on it would clear the address unread.
    session.current()
    session.in_frame.set(True)
    try:
        _draw()
    finally:
        session.in_frame.set(False)


def show_page(
    page: Callable[..., None], frame: Callable[[Callable[..., None]], None] = lambda draw: draw()
) -> None:
    """Every page's last line. What its `frame` draws around it stays put when a lever moves."""
    if not session.in_frame.get():
        run()  # on a cold server, Streamlit runs a deep-linked page without app.py
        return

    @st.fragment  # so that a lever redraws the page alone, not the frame around it
    def body(*arguments: object) -> None:
        if session.hosting().fault:
            st.rerun()  # the frame says why
        now = session.current()
        redraw, now.redraw = now.redraw, False
        if redraw and not session.in_frame.get():
            st.rerun()
        messages = st.container(key="messages")
        now.page_report, now.example, now.reads_study = None, None, False
        with show.problems():
            page(*arguments)
        if not now.dragging:  # a whole drag is one step, saved once
            now.desk.record()
            drawn = session.shown()
            now.desk.save()
            if session.shown() is not drawn:  # saving joined it to another tab's, or made it a copy
                st.rerun()
            address.update()
        now.dragging = False
        with messages:
            address.show_problems()
            widgets.show_messages(*toolbar.faults())
        toolbar.toolbar()

    frame(body)


def _draw() -> None:
    st.set_page_config(page_title="Modal Split", page_icon="🚌", layout="wide")
    pages = [
        st.Page(_FOLDER / f"{name}.py", title=title, url_path=name, default=name == "scenarios")
        for name, title in _PAGES.items()
    ]
    present = st.Page(
        _FOLDER / "present.py", title="Present", url_path="present", visibility="hidden"
    )
    page = st.navigation([*pages, present], position="top")
    st.html(_styles())
    if not sign_in.admitted():
        return
    with show.problems():
        now, presenting = session.current(), page.url_path == "present"
        if not presenting or now.page == "import":
            now.page = _OWN_WORK.get(page.url_path, "study")
        if presenting and now.example:  # the New mode page was showing it
            session.set_scenario(now.example)
        address.restore(presenting)
        now.desk.on("study")  # if none can be opened, this says so
        corner = st.container(
            key="corner", horizontal=True, vertical_alignment="center", wrap=False
        )
        corner.page_link(present, icon=":material/co_present:")
        page.run()
        with corner:  # last, since it shares what the page has just shown
            sharing.share_menu(at_home=not page.url_path)


@cache
def _styles() -> str:
    return f"<style>{stylesheet()}{(ASSETS / 'app.css').read_text(encoding='utf-8')}</style>"
