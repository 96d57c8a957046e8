"""The frame around every page."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import streamlit as st

from core.report.html import stylesheet

from ..parts import show, widgets
from ..parts.components import ASSETS
from . import address, history, launch, saving, secrets_file, sharing, sign_in, state
from .toolbar import toolbar

_PAGES = {
    "scenarios": "Scenarios",
    "new_mode": "New mode",
    "intercity": "Intercity rail and bus",
    "diversion": "Diversion and accessibility",
    "compare": "Compare",
    "model": "Model and my data",
}
_FOLDER = Path(__file__).resolve().parents[2] / "pages"


def run() -> None:
    launch.wait_for_libraries()
    secrets_file.share_with_streamlit()  # under `streamlit run`, nothing has yet
    st.session_state["_shell"] = True
    try:
        _draw()
    finally:
        st.session_state["_shell"] = False


def show_page(
    page: Callable[..., None], frame: Callable[[Callable[..., None]], None] = lambda draw: draw()
) -> None:
    """Every page's last line. What its `frame` draws around it stays put when a lever moves."""
    if not st.session_state.get("_shell"):
        run()  # on a cold server, Streamlit runs a deep-linked page without app.py
        return

    @st.fragment  # so that a lever redraws the page alone, not the frame around it
    def body(*arguments: object) -> None:
        if state.hosting().fault:
            st.rerun()  # the frame says why
        if st.session_state.pop("redraw all", False) and not st.session_state.get("_shell"):
            st.rerun()
        with (messages := st.container(key="messages")):
            address.show_link_problem()
            widgets.show_problem()
        for shown in ("page report", "example"):
            st.session_state.pop(shown, None)
        with show.problems():
            page(*arguments)
        steps = history.record()
        address.update()
        if fault := saving.fault():
            messages.error(show.literal(f"Not saved. {fault}"))
        toolbar(*steps)

    frame(body)


def _draw() -> None:
    address.note()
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
        if not (presenting := page.url_path == "present"):
            st.session_state["working on"] = page.url_path
        elif example := st.session_state.get("example"):  # the New mode page was showing it
            state.set_scenario(example)
        address.restore(presenting)
        history.record()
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
