"""Editable grids that keep the user's draft across tabs and pages."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st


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
