"""The frame around every page."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import streamlit as st

from core.report.html import stylesheet

from ..parts import show, widgets
from ..parts.components import ASSETS
from . import launch, secrets_file, sharing, sign_in, state

_PAGES = {
    "scenarios": "Scenarios",
    "new_mode": "New mode",
    "intercity": "Intercity rail and bus",
    "diversion": "Diversion and accessibility",
    "compare": "Compare",
    "model": "Model",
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
        with st.container(key="messages"):
            sharing.show_link_problem()
            widgets.show_problem()
        with show.problems():
            page(*arguments)
        sharing.update_address()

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
        sharing.restore()
        with st.container(key="corner", horizontal=True, vertical_alignment="center", wrap=False):
            st.page_link(present, icon=":material/co_present:")
            sharing.share_menu(at_home=not page.url_path)
        page.run()


@cache
def _styles() -> str:
    return f"<style>{stylesheet()}{(ASSETS / 'app.css').read_text(encoding='utf-8')}</style>"
