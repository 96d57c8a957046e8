"""Editable grids that keep the user's draft across tabs and pages."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from core.storage.cells import table_bytes, table_from
from core.tables.table import Table

from ..shell import session


@dataclass
class _Draft:
    source: object
    shown: pd.DataFrame
    latest: pd.DataFrame
    version: int


def grid(key: str, source: object, frame: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """The grid as edited. It starts again from `frame` when `source` is another object."""
    draft: _Draft | None = st.session_state.get(f"{key} draft")
    if draft is None or draft.source is not source:
        draft = st.session_state[f"{key} draft"] = _Draft(
            source, frame, frame, draft.version + 1 if draft else 0
        )
    widget = f"{key} grid {draft.version}"
    # Feeding a live editor its own output loses edits; but Streamlit forgets them off the page.
    if widget not in st.session_state:
        draft.shown = draft.latest.reset_index(drop=True)
    options.setdefault("num_rows", "dynamic")
    draft.latest = st.data_editor(
        draft.shown, key=widget, hide_index=True, placeholder="", **options
    )
    return draft.latest


def kept_grid(
    key: str,
    start: str,
    frame_of: Callable[[str], pd.DataFrame],
    text_of: Callable[[pd.DataFrame], str],
    **options: Any,
) -> str:
    """A small grid whose cells are held, as text, among the page's settings."""
    held = session.settings().cells.get(key, start)
    shown, source = st.session_state.get(f"{key} cells", (None, None))
    if shown != (session.shown().id, held):  # a link or an undo brought other cells
        source = frame_of(held)
    now = text_of(grid(key, source, source, **options))
    st.session_state[f"{key} cells"] = (session.shown().id, now), source
    if now != held:
        session.set_entry("cells", key, now)
    return now


def kept_table(key: str, table: Table, start: pd.DataFrame, **options: Any) -> Table:
    """The same for a bundled table that she may edit, beginning from these of its cells."""

    def text_of(frame: pd.DataFrame) -> str:
        return table_bytes(table.edited(frame)).decode()

    def frame_of(text: str) -> pd.DataFrame:
        return table_from(text.encode()).to_frame()

    return table_from(kept_grid(key, text_of(start), frame_of, text_of, **options).encode())
