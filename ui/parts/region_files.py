"""The rule by which a region's matrices say that there is no path."""

from collections.abc import Callable

import streamlit as st

from core.zones.network import Zeros

from . import widgets


def no_path_rule(
    key: str, zeros: Zeros | None, floor: float, change: Callable[..., object]
) -> None:
    """Let the user overrule how paths are judged."""
    meanings = {"": "Judge from the matrix", "no_path": "No path", "real": "A real time"}
    with st.container(horizontal=True):
        widgets.choice(
            st.selectbox,
            "A time of 0 between zones is",
            f"{key} zeros",
            meanings,
            zeros or "",
            lambda z: change(zeros=z or None),
        )
        widgets.bound(
            st.number_input,
            "No path from (minutes)",
            f"{key} floor",
            floor,
            lambda n: change(no_path_from=n),
            min_value=1.0,
            format="%g",
        )
