"""Boxes for a typed figure that may be left blank. What is refused stays, with its reason."""

from collections.abc import Callable
from math import isfinite
from typing import Any, TypeAlias

import streamlit as st

from core.editing.amounts import amount_in, amount_text, at_least
from core.errors import InputError
from core.study.part import Sourced

from ..shell import session
from . import show, widgets

OnChange: TypeAlias = Callable[[float | None], object]


def number(
    label: str,
    key: str,
    current: float | None,
    on_change: OnChange,
    most: float | None = None,
    **options: Any,
) -> None:
    """A box for a small number. With `most`, the highest percentage, it shows a fraction as one."""
    scale = 1 if most is None else 100
    shown = None if current is None else float(f"{scale * current:.12g}")
    if most is not None and isfinite(most):
        options["max_value"] = float(max(most, shown or 0))
    _box(
        st.number_input,
        label,
        key,
        shown,
        "" if shown is None else f"{shown:.12g}" + "%" * (most is not None),
        lambda value: on_change(None if value is None else value / scale),
        **{"value": None, "min_value": 0.0, "step": 1.0, "format": "%.12g", "width": 200} | options,
    )


def assumed(
    label: str,
    key: str,
    part: Sourced,
    name: str,
    on_change: OnChange,
    most: float | None = None,
    **options: Any,
) -> None:
    """A `number` that we give until she does. Ours shows faintly, in a box that is still empty."""
    value, source = getattr(part, name), part.source_of(name)
    whose = f"{source}." if source else "Yours. Clear it to get ours back."
    options["help"] = f"{options.get('help', '')} {whose}".strip()
    ours = f"{value * (1 if most is None else 100):g} (ours)" if source else None
    number(label, key, None if source else value, on_change, most, placeholder=ours, **options)


def money(
    label: str,
    key: str,
    current: float | None,
    currency: str,
    on_change: OnChange,
    read: Callable[[str, str], float | None] = amount_in,
    least: float | None = 0.0,
    **options: Any,
) -> None:
    """A box for a sum, such as 50 million or 5 crore. With `least=None` it may be negative."""
    title, shown = label + f" ({currency})" * bool(currency), amount_text(current, currency)

    def give(text: str) -> None:
        on_change(at_least(least, read(text, currency), currency))

    _box(st.text_input, title, key, shown, shown, give, **options)


def count(label: str, key: str, current: float | None, on_change: OnChange, **options: Any) -> None:
    """The same for trips, or another count that can be large."""
    money(label, key, current, "", on_change, **options)


def _box(
    widget: Callable[..., Any],
    label: str,
    key: str,
    shown: object,
    in_force: str,
    on_change: Callable[[Any], object],
    width: Any = "stretch",
    **options: Any,
) -> None:
    """`in_force` words the value that goes on counting if the next one is refused."""
    name, standing = f"{key} refused", (session.shown().id, shown)

    def give(typed: object) -> None:
        st.session_state.pop(name, None)
        try:
            on_change(typed)
        except InputError as problem:
            st.session_state[name] = standing, typed, show.worded(problem)

    # What is refused stays, with its reason: an emptied box would pass for one that was accepted.
    then, typed, reason = st.session_state.get(name, (None, None, ""))
    if not (refused := then == standing):
        st.session_state.pop(name, None)  # or an undo would bring it back
    with st.container(gap="xsmall", width=width):
        held = typed if refused else shown
        widgets.bound(widget, show.literal(label), key, held, give, **options)
        if refused:
            show.error(f"Not used{f', so {in_force} still counts' * bool(in_force)}. {reason}")
