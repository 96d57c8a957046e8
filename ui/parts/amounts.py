"""A compact box for an amount or a percentage that may be left blank."""

from collections.abc import Callable
from math import isfinite
from typing import Any

import streamlit as st

from core.editing.amounts import amount_in, amount_text
from core.errors import InputError

from ..shell import session
from . import show, widgets


def number(
    label: str,
    key: str,
    current: float | None,
    on_change: Callable[[float | None], object],
    most: float | None = None,
    **options: Any,
) -> None:
    """With `most`, the highest percentage, it shows a fraction in percent."""
    scale = 1 if most is None else 100
    shown = None if current is None else float(f"{scale * current:.12g}")
    if most is not None and isfinite(most):
        options["max_value"] = float(max(most, shown or 0))
    widgets.bound(
        st.number_input,
        show.literal(label),
        key,
        shown,
        lambda value: on_change(None if value is None else value / scale),
        **{"value": None, "min_value": 0.0, "step": 1.0, "format": "%.12g", "width": 200} | options,
    )


def money(
    label: str,
    key: str,
    current: float | None,
    currency: str,
    on_change: Callable[[float | None], object],
    read: Callable[[str, str], float | None] = amount_in,
    **options: Any,
) -> None:
    """For sums too large to count the zeros of."""
    name, standing = f"{key} refused", (session.work().id, current)

    def give(text: str) -> None:
        st.session_state.pop(name, None)
        try:
            on_change(read(text, currency))
        except InputError as problem:
            st.session_state[name] = standing, text, str(problem)

    # What is refused stays, with its reason: an emptied box would pass for one that was accepted.
    then, text, problem = st.session_state.get(name, (None, "", ""))
    with st.container(gap="xsmall"):
        title = show.literal(label + f" ({currency})" * bool(currency))
        shown = text if then == standing else amount_text(current)
        widgets.bound(st.text_input, title, key, shown, give, **options)
        if then == standing:
            show.error(f"Not counted. {problem}")
