"""My studies: open, rename, duplicate, and delete with undo."""

from datetime import datetime
from functools import partial

import streamlit as st

from core.errors import InputError
from core.storage import saved
from core.storage.workspace import Entry, Workspace

from ..parts import show, widgets
from ..shell import saving, state

_SHOWN = 30


def view() -> None:
    place, entries = saving.workspace(), saving.entries()
    deleted: list[Entry] = st.session_state.setdefault("deleted studies", [])
    if page := st.session_state.pop("go to", None):
        st.switch_page(f"pages/{page}.py")
    if place is None or not (entries or deleted):
        return
    below = st.expander("My studies", key="my studies", on_change="rerun")
    if not below.open:
        return
    with below:
        if len(entries) > _SHOWN:
            wanted = st.text_input("Find by name").casefold()
            entries = [entry for entry in entries if wanted in entry.name.casefold()][:_SHOWN]
        for entry in sorted(entries, key=lambda entry: entry.name.casefold()):
            _row(place, entry, deleted)
        if deleted:
            st.button(
                show.literal(f"Bring back {deleted[-1].name}"),
                icon=":material/undo:",
                on_click=widgets.guarded(lambda: place.restore(deleted.pop())),
            )


def _row(place: Workspace, entry: Entry, deleted: list[Entry]) -> None:
    def open_it() -> None:
        saving.open_entry(entry)
        st.session_state["go to"] = entry.page or "scenarios"

    def rename(name: str) -> None:
        if not name.strip():
            raise InputError("A study needs a name. Type one.")
        was_open = saving.key_of(entry) == state.project().key
        renamed = saved.renamed(place, entry, name.strip())
        saving.close(entry)
        if was_open:
            saving.open_entry(renamed)

    def delete() -> None:
        place.delete(entry)
        saving.close(entry)
        deleted.append(entry)

    duplicate = partial(saved.renamed, place, entry, f"{entry.name} (copy)", as_copy=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.bound(
            st.text_input,
            "Name of the study",
            f"saved {entry.id}",
            entry.name,
            rename,
            max_chars=120,
            label_visibility="collapsed",
            width=380,
        )
        for label, action in (("Open", open_it), ("Duplicate", duplicate), ("Delete", delete)):
            st.button(label, f"{label} {entry.id}", on_click=widgets.guarded(action))
        show.caption(
            f"{datetime.fromtimestamp(entry.changed):%d %b %Y, %H:%M}" * bool(entry.changed)
        )
