"""My studies: open, rename, duplicate, stop sharing, delete and bring back."""

from datetime import datetime
from functools import partial

import streamlit as st

from core import limits
from core.storage.saved import Entry
from core.storage.workspace import KEPT_DAYS, Workspace

from ..parts import show, widgets
from ..shell import session

_SHOWN = 30
_PAGE_OF = {"study": "scenarios", "import": "model"}


def view() -> None:
    desk, now = session.desk(), session.current()
    if page := now.go_to:
        now.go_to = ""
        st.switch_page(f"pages/{page}.py")
    desk.save()  # so that the list has what she has just made
    place, entries, deleted = desk.workspace(), desk.entries(), desk.entries(deleted=True)
    if place is None or not (entries or deleted):
        return
    below = st.expander("My studies", key="my studies", on_change="rerun")
    if not below.open:
        return
    with below:
        if len(entries) > _SHOWN:
            wanted = st.text_input("Find by name").casefold()
            entries = [entry for entry in entries if wanted in entry.name.casefold()][:_SHOWN]
        for entry in sorted(entries, key=lambda entry: (entry.name.casefold(), entry.id)):
            _row(place, entry)
        if deleted:
            show.caption(f"Deleted in the last {KEPT_DAYS} days:")
        with st.container(horizontal=True):
            for entry in deleted[:_SHOWN]:
                st.button(
                    show.literal(f"Bring back {entry.name}"),
                    f"restore {entry.id}",
                    icon=":material/undo:",
                    type="tertiary",
                    on_click=widgets.guarded(place.restore, entry.id),
                )


def _row(place: Workspace, entry: Entry) -> None:
    desk = session.desk()

    def open_it(id: str) -> None:
        desk.show(desk.own(id))
        session.current().go_to = _PAGE_OF.get(entry.page, entry.page)

    actions = {"Open": open_it, "Duplicate": desk.duplicate, "Delete": desk.delete}
    with show.problems():
        if place.key_to(entry.id):
            actions["Stop sharing"] = partial(desk.share, on=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.bound(
            st.text_input,
            "Name of the study",
            f"saved {entry.id}",
            entry.name,
            partial(desk.rename, entry.id),
            max_chars=limits.NAME_LENGTH,
            label_visibility="collapsed",
            width=380,
        )
        for label, action in actions.items():
            st.button(label, f"{label} {entry.id}", on_click=widgets.guarded(action, entry.id))
        show.caption(f"{datetime.fromtimestamp(entry.changed):%d %b %Y, %H:%M}")
