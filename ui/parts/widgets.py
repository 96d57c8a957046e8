"""Widgets that show a value held elsewhere, and report when the user changes it.

Her Work is the one truth. A widget that kept its own state would go stale whenever a link, an undo
or another page changed the work.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from core.errors import InputError

from ..shell import session
from . import show

T = TypeVar("T")


def guarded(action: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """A callback whose bad input changes nothing and becomes a message on the page."""

    def callback() -> None:
        try:
            action(*arguments)
        except InputError as problem:
            session.tell(show.worded(problem))

    return callback


def show_messages(*faults: str) -> None:
    """What callbacks and saving have had to say since the last run."""
    now = session.current()
    for problem in filter(None, [now.problem, *faults]):
        show.error(problem)
    for notice in now.desk.notices:
        st.toast(show.literal(notice), duration="infinite")
    if now.aside:
        st.toast(show.literal(now.aside), duration="long")
    now.problem, now.aside, now.desk.notices = "", "", []


def value_of(key: str) -> Any:
    """What the widget with this key holds, for its callback."""
    return st.session_state[key]


def close(key: str) -> None:
    """Close the popover with this key, from a callback."""
    st.session_state[key] = False


def keep_open(key: str) -> None:
    """For a popover whose label the callback changes, which would close it."""
    st.session_state[key] = True


def fresh_key(key: str, renew: bool = False) -> str:
    """A key for a widget that cannot be set, and so is emptied by renewing its key."""
    st.session_state[f"{key} round"] = count = st.session_state.get(f"{key} round", 0) + renew
    return f"{key} {count}"


def drop_zone(
    label: str,
    key: str,
    endings: Sequence[str],
    on_files: Callable[[dict[str, bytes]], object],
    several: bool = True,
) -> None:
    """A box for files. It is emptied after each drop, or the next files would join the last."""
    box = fresh_key(key)

    def dropped() -> None:
        brought = value_of(box) if several else filter(None, [value_of(box)])
        if files := {file.name: file.getvalue() for file in brought}:
            fresh_key(key, renew=True)
            on_files(files)

    st.file_uploader(
        label, list(endings), accept_multiple_files=several, key=box, on_change=guarded(dropped)
    )


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    current: Any,
    on_change: Callable[[Any], object],
    **options: Any,
) -> None:
    # On another page the browser starts the widget afresh, though Streamlit keeps its old state.
    new_page = session.in_frame.get()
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
    # The browser knows the choice by its label. Once that is renamed it must be told again, and
    # until then it sends the old label as if it were a new choice.
    if st.session_state.get(f"{key} label") != (title := shown.get(cast(T, current))):
        st.session_state[f"{key} label"], st.session_state[key] = title, current
    bound(
        widget,
        label,
        key,
        current,
        lambda value: (value is None or value in titles) and on_change(value),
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
    """The same for a choice that is held among the page's settings, under `key`."""
    held: Any = session.settings().choices.get(key)
    fallback = next(iter(titles)) if default is None else default
    current: T = held if held in titles else fallback
    if widget in (st.segmented_control, st.pills):
        options["required"] = True
    choice(widget, label, key, titles, current, partial(choose, key), **options)
    return current


def choose(key: str, value: object) -> None:
    session.set_entry("choices", key, tuple(value) if isinstance(value, list) else value)


def kept(widget: Callable[..., Any], label: str, key: str, default: T, **options: Any) -> T:
    """The same for a number, a switch or a list."""
    current = kept_value(key, default, **options)
    bound(widget, label, key, current, partial(choose, key), **options)
    return current


def kept_value(key: str, default: T, **options: Any) -> T:
    """What such a widget holds, drawn or not. What a link holds for it may no longer fit."""
    held = session.settings().choices.get(key, default)
    current: Any = list(held) if isinstance(held, tuple) else held
    if type(current) is not type(default):
        current = default
    elif isinstance(current, list):
        current = [item for item in current if item in options["options"]]
    elif "min_value" in options:
        fits = options["min_value"] <= current <= options.get("max_value", current)
        current = current if fits else default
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
