"""The controls that keep scenarios: keep, update, combine, rename, duplicate and delete."""

import streamlit as st

from core import limits
from core.editing.grids import titles
from core.editing.scenarios import combined
from core.logit.evaluate import evaluate
from core.report.describe import short_title
from core.study.schema import Scenario
from core.work.kept import duplicated, free_name, with_kept, without_kept
from core.work.work import Work

from ..parts import show, widgets
from ..shell import session, viewers
from . import challenge

_PICKED = "kept"


def keep_or_combine(scenario: Scenario) -> None:
    """`scenario` is the one on screen. Both buttons stay, so that nothing moves under the pointer."""
    work = session.work().on_levers(scenario)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        keeping = st.popover(
            "Keep",
            icon=":material/bookmark_add:",
            type="primary",
            key="keeping",
            on_change="rerun",
            disabled=not work.unkept,
        )
        combining = st.popover(
            "Combine", key="combining", on_change="rerun", disabled=len(work.kept) < 2
        )
        challenge.button()
    if keeping.open and work.unkept:
        with keeping:
            _ask_for_name(work)
    if combining.open:
        with combining:
            shown = {key: show.literal(title) for key, title in titles(work.kept).items()}
            keys = [key for key, title in shown.items() if st.checkbox(title, key=f"part {key}")]
            show.caption("All parts of a package open together, when the last of them would.")
            st.button(
                "Make a package",
                on_click=widgets.guarded(_combine, keys),
                disabled=len(keys) < 2,
                type="primary",
            )


def _ask_for_name(work: Work) -> None:
    definition, start = work.study.definition, work.settings.started_from or ""
    usual = free_name(work, short_title(definition, work.scenario))

    def keep(key: str | None) -> None:
        name = widgets.value_of(f"name for {usual}")
        # Left as offered, it replaces a name that we made up, which would now mislead, but not hers.
        if key and name == usual and (old := work.kept[key]).label != short_title(definition, old):
            name = old.title(key)
        _show(with_kept(session.work().on_levers(work.scenario), work.scenario, name, key), name)
        widgets.close("keeping")

    with st.form("keep", border=False, width=360):
        st.text_input("Name", usual, limits.NAME_LENGTH, key=f"name for {usual}")
        with st.container(horizontal=True):
            label = "Keep as new" if start in work.kept else "Keep it"
            st.form_submit_button(label, type="primary", on_click=widgets.guarded(keep, None))
            if start in work.kept:
                label = show.literal(f"Update {work.kept[start].title(start)}")
                st.form_submit_button(label, on_click=widgets.guarded(keep, start))


def _show(work: Work, name: str) -> None:
    """Take the work, with the scenario of this name picked for renaming or deleting."""
    session.change(work)
    key = next(key for key, title in titles(work.kept).items() if title == name.strip())
    session.set_entry("choices", _PICKED, key)


def _combine(keys: list[str]) -> None:
    work = session.work()
    parts = {work.kept[key].title(key): work.kept[key] for key in keys}
    viewers.admit(work.study, package := combined(parts, work.study.definition.appraisal))
    evaluate(work.in_year, package)
    session.change(work := work.on_levers(package))
    if work.unkept:
        name = free_name(work, " + ".join(parts))
        _show(with_kept(work, package, name), name)
    if package.opens and any(part.opens != package.opens for part in parts.values()):
        session.current().aside = f"All parts now open together in {package.opens}, with the last."
    widgets.close("combining")


def manage() -> None:
    """Pick a kept scenario, and rename, duplicate or delete it. Undo brings a deleted one back."""
    if not (kept := session.work().kept):
        return
    key = widgets.pick(st.pills, "Kept scenarios", _PICKED, titles(kept), wrap=True)

    def rename(name: str) -> None:
        session.change(with_kept(session.work(), kept[key], name, key))

    def duplicate() -> None:
        work = duplicated(session.work(), key)
        _show(work, [*titles(work.kept).values()][-1])

    def delete() -> None:
        session.change(without_kept(session.work(), key))
        session.current().aside = f"Deleted {kept[key].title(key)}. Undo (↶) brings it back."

    title = kept[key].title(key)
    widgets.bound(st.text_input, "Rename", "rename", title, rename, max_chars=limits.NAME_LENGTH)
    with st.container(horizontal=True):
        st.button("Make current", on_click=session.set_scenario, args=[kept[key]])
        st.button("Duplicate", on_click=widgets.guarded(duplicate))
        st.button("Delete", on_click=delete)
