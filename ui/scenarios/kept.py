"""Keeping scenarios: keep, combine, rename, duplicate, and delete with undo."""

import streamlit as st

from core import limits
from core.editing.grids import fresh_key, titles
from core.editing.scenarios import combined
from core.errors import InputError
from core.logit.evaluate import evaluate
from core.report.outcomes import short_title
from core.study.schema import Scenario

from ..parts import show, widgets
from ..shell import state, viewers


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


def _keep() -> None:
    project = state.project()
    name, taken = short_title(project.study.definition, project.scenario), titles(project.kept)
    if name in taken.values():
        _duplicate(project.scenario, name)
    else:
        _named(project.scenario.but(description=None), name)


def _combine(keys: list[str]) -> None:
    project = state.project()
    package = combined({project.kept[key].title(key): project.kept[key] for key in keys})
    viewers.admit(project.study, package)
    evaluate(project.study, package)
    state.set_scenario(package)
    if state.project().unkept:
        _named(package, " + ".join(project.kept[key].title(key) for key in keys))
    st.session_state["combining"] = False


def keep_or_combine() -> None:
    """Both buttons are always there, so that nothing moves under the pointer."""
    project = state.project()
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.button(
            "Keep",
            icon=":material/bookmark_add:",
            on_click=widgets.guarded(_keep),
            disabled=not project.unkept,
            type="primary",
        )
        menu = st.popover(
            "Combine", key="combining", on_change="rerun", disabled=len(project.kept) < 2
        )
    if menu.open:
        with menu:
            shown = {key: show.literal(title) for key, title in titles(project.kept).items()}
            keys = [key for key, title in shown.items() if st.checkbox(title, key=f"part {key}")]
            st.button(
                "Make a package",
                on_click=widgets.guarded(_combine, keys),
                disabled=len(keys) < 2,
                type="primary",
            )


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
    _offer_undo()


def _offer_undo() -> None:
    if deleted := st.session_state.get(f"deleted {state.project().key}"):
        _, key, scenario = deleted[-1]
        st.button(
            show.literal(f"Undo deleting {scenario.title(key)}"),
            icon=":material/undo:",
            on_click=_undo,
        )
