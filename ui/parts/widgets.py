"""Widgets that show a value held elsewhere, and report when the user changes it.

The project is the one truth. A widget that kept its own state would go stale whenever a link, a
reset or another page changed the project.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import streamlit as st

from core.errors import InputError

from ..shell import state
from . import show

T = TypeVar("T")


def guarded(action: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """A callback whose bad input changes nothing and becomes a message on the page."""

    def callback() -> None:
        try:
            action(*arguments)
        except InputError as problem:
            state.tell(str(problem))

    return callback


def show_problem() -> None:
    if problem := st.session_state.pop("problem", None):
        show.error(problem)
    if notice := st.session_state.pop("notice", None):
        st.toast(show.literal(notice), duration="long")


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    current: Any,
    on_change: Callable[[Any], object],
    **options: Any,
) -> None:
    # On another page the browser starts the widget afresh, though Streamlit keeps its old state.
    new_page = st.session_state.get("_shell")
    if new_page or key not in st.session_state or st.session_state[key] != current:
        st.session_state[key] = current
    widget(label, key=key, on_change=guarded(lambda: on_change(st.session_state[key])), **options)


def choice(
    widget: Callable[..., Any],
    label: str,
    key: str,
    titles: Mapping[T, str],
    current: T | None,
    on_change: Callable[[T], object],
    **options: Any,
) -> None:
    """A select box, pills or a segmented control over labelled options."""
    shown = _distinct(titles, markdown=widget != st.selectbox)
    bound(
        widget,
        label,
        key,
        current,
        on_change,
        options=list(titles),
        format_func=shown.get,
        **options,
    )


def pick(
    widget: Callable[..., Any],
    label: str,
    key: str,
    titles: Mapping[T, str],
    default: T | None = None,
    **options: Any,
) -> T:
    """The same for a choice that belongs to one view. It outlives a change of tab or page."""
    picks = state.picks()
    fallback = next(iter(titles)) if default is None else default
    current: T = picks[key] if key in picks and picks[key] in [*titles] else fallback
    if widget in (st.segmented_control, st.pills):
        options["required"] = True
    choice(widget, label, key, titles, current, lambda value: picks.update({key: value}), **options)
    return current


def kept(widget: Callable[..., Any], label: str, key: str, default: T, **options: Any) -> T:
    """The same for a number, a switch or a list. What a link holds for it may no longer fit."""
    picks = state.picks()
    current: Any = picks.get(key, default)
    if type(current) is not type(default):
        current = default
    elif isinstance(current, list):
        current = [item for item in current if item in options["options"]]
    elif "min_value" in options:
        fits = options["min_value"] <= current <= options.get("max_value", current)
        current = current if fits else default
    bound(widget, label, key, current, lambda value: picks.update({key: value}), **options)
    return cast(T, current)


def _distinct(titles: Mapping[T, str], markdown: bool) -> dict[T, str]:
    """Streamlit tells options apart by their labels."""
    shown: dict[T, str] = {}
    taken: set[str] = set()
    for value, title in titles.items():
        label = title if title not in taken else f"{title} ({len(shown) + 1})"
        taken.add(label)
        shown[value] = show.literal(label) if markdown else label
    return shown
