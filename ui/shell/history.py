"""Undo and redo, for each study and each page's work. A step is whatever one run of the page changed."""

from dataclasses import dataclass, field

import streamlit as st

from core import limits
from core.storage.page_work import PageWork

from . import state


@dataclass
class _History:
    now: state.Project | PageWork
    before: list[state.Project | PageWork] = field(default_factory=list)
    after: list[state.Project | PageWork] = field(default_factory=list)


def _snapshot() -> tuple[str, state.Project | PageWork]:
    work = state.page_work()
    return (work.page, work.copy()) if work else (state.project().key, state.project())


def _history() -> _History:
    key, now = _snapshot()
    found: _History = st.session_state.setdefault("histories", {}).setdefault(key, _History(now))
    return found


def _same(one: state.Project | PageWork, other: state.Project | PageWork) -> bool:
    if isinstance(one, state.Project) and isinstance(other, state.Project):
        return one.same_as(other)
    tabs = st.session_state.get("tab keys", ())  # opening a tab is no step
    mine, theirs = (
        ({k: v for k, v in work.picks.items() if v not in ({}, []) and k not in tabs}, work.tables)
        for work in (one, other)
        if isinstance(work, PageWork)
    )
    return mine == theirs


def record() -> tuple[bool, bool]:
    """Whether there is now a step to undo, and one to redo. A whole drag is one step."""
    history = _history()
    if not st.session_state.get("dragging"):
        if not _same(now := _snapshot()[1], history.now):
            history.before, history.after = [*history.before, history.now][-limits.UNDO_STEPS :], []
        history.now = now
    return bool(history.before), bool(history.after)


def step(back: bool) -> None:
    history = _history()
    source, target = (history.before, history.after) if back else (history.after, history.before)
    if not source:
        return
    target.append(history.now)
    history.now = now = source.pop()
    if isinstance(now, PageWork):
        state.works()[now.page] = now.copy()
    else:
        st.session_state["project"] = now
