"""Keeping scenarios: name, rename, duplicate, and delete with undo."""

import streamlit as st

from core import limits
from core.editing.grids import fresh_key, titles
from core.errors import InputError
from core.report.outcomes import scenario_lines
from core.study.schema import Scenario

from ..parts import show, widgets
from ..shell import state


def _named(scenario: Scenario, name: str, key: str | None = None) -> None:
    kept, name = state.project().kept, name.strip()
    if not name or name in (title for other, title in titles(kept).items() if other != key):
        raise InputError("Each kept scenario needs a name of its own. Type another.")
    if key is None and len(kept) >= limits.LINK_SCENARIOS:
        raise InputError(
            f"You can keep up to {limits.LINK_SCENARIOS} scenarios, which is as many as a link "
            "holds. Delete one first."
        )
    key = key or fresh_key(name, kept)
    state.update(kept={**kept, key: scenario.but(label=name)})
    state.picks()["kept"] = key


def _duplicate(scenario: Scenario, title: str) -> None:
    taken = titles(state.project().kept).values()
    _named(
        scenario,
        next(name for n in range(2, len(taken) + 3) if (name := f"{title} {n}") not in taken),
    )


def _delete(key: str) -> None:
    project = state.project()
    deleted = st.session_state.setdefault(f"deleted {project.key}", [])
    deleted.append((list(project.kept).index(key), key, project.kept[key]))
    del deleted[: -limits.LINK_SCENARIOS]
    state.update(kept={other: scenario for other, scenario in project.kept.items() if other != key})


def _undo() -> None:
    project = state.project()
    place, key, scenario = st.session_state[f"deleted {project.key}"].pop()
    items = list(project.kept.items())
    items.insert(place, (fresh_key(key, project.kept) if key in project.kept else key, scenario))
    state.update(kept=dict(items))


def keep_current() -> None:
    project = state.project()
    if not project.unkept:
        show.caption("Move levers on the Scenarios page, then keep the result here to compare it.")
        return
    show.caption(
        "Current scenario:", "; ".join(scenario_lines(project.study.definition, project.scenario))
    )
    with (
        st.form("keep", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom", wrap=False),
    ):
        st.text_input(
            "Name this scenario", key="keep name", max_chars=60, placeholder="My scenario"
        )
        keep = widgets.guarded(
            lambda: _named(
                project.scenario.but(description=None),
                st.session_state["keep name"] or "My scenario",
            )
        )
        st.form_submit_button("Keep", type="primary", on_click=keep)


def manage() -> None:
    project = state.project()
    if project.kept:
        key = widgets.pick(st.pills, "Kept scenarios", "kept", titles(project.kept), wrap=True)
        scenario, title = project.kept[key], project.kept[key].title(key)
        widgets.bound(
            st.text_input,
            "Rename",
            "rename",
            title,
            lambda name: _named(scenario, name, key),
            max_chars=60,
        )
        with st.container(horizontal=True):
            st.button("Make current", on_click=state.set_scenario, args=[scenario])
            st.button("Duplicate", on_click=widgets.guarded(_duplicate, scenario, title))
            st.button("Delete", on_click=_delete, args=[key])
    if deleted := st.session_state.get(f"deleted {project.key}"):
        _, key, scenario = deleted[-1]
        st.button(
            show.literal(f"Undo deleting {scenario.title(key)}"),
            icon=":material/undo:",
            on_click=_undo,
        )
