"""Undo, redo and the mark that says whether her work is saved."""

import streamlit as st

from ..parts.components import component
from . import history, saving


def toolbar(can_undo: bool, can_redo: bool) -> None:
    def stepped() -> None:
        if asked := st.session_state["toolbar"].get("step"):
            history.step(back=bool(asked.get("back")))
            st.session_state["redraw all"] = True

    def recognised() -> None:  # the browser has a token that did not reach us with its connection
        saving.take_token(st.session_state["toolbar"].get("token"))

    mark, why = saving.status()
    token = saving.token() if saving.workspace() else None
    data = {"undo": can_undo, "redo": can_redo, "mark": mark, "why": why}
    component("toolbar", "commas")(
        key="toolbar",
        data=data | {"cookie": saving.COOKIE, "token": token},
        on_step_change=stepped,
        on_token_change=recognised,
    )
