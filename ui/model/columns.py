"""What became of each column, and her say in it."""

from functools import partial

import streamlit as st

from core.importing.interview import Column
from core.importing.proposal import KINDS, Proposal
from core.importing.roles import COSTS, ROLES, TIMES

from ..parts import show, widgets
from ..shell import session
from .intake import Intake

_LISTS = {"used": "Used", "not used": "Not used", "in question": "Still to settle"}
_UNITS = (
    dict.fromkeys(TIMES, ("minutes", "seconds", "hours"))
    | dict.fromkeys(COSTS, ("money", "cents", "thousands"))
    | {"distance": ("km", "metres", "miles")}
)
_LONG_LIST = 12


def view(brought: Intake, proposal: Proposal) -> None:
    # With a key it stays open while her answers move it up and down the page.
    with st.expander("How the columns were read", key="columns read", on_change="rerun"):
        _contents(brought, proposal)


def _contents(brought: Intake, proposal: Proposal) -> None:
    def status_of(each: Column) -> str:
        unread = proposal.questions and each.status == "not used" and not each.why
        return "in question" if unread else each.status

    for place, (status, title) in zip(st.columns(3), _LISTS.items(), strict=True):
        lines = [
            f"{each.heading}. {each.why}".strip(". ") if status != "used" else each.words
            for each in proposal.columns
            if status_of(each) == status
        ]
        with place.container(height=300 if len(lines) > _LONG_LIST else "content", border=False):
            st.markdown(f"**{title} ({len(lines)})**  \n" + show.literal("\n".join(lines)))
    if proposal.columns:
        _picker(brought, proposal)
    if not brought.typed:
        read_as(brought)


def read_as(brought: Intake) -> None:
    widgets.choice(
        st.selectbox,
        "Read it as",
        f"{session.shown().id} read as",
        {"": "Whatever it looks like"}
        | {kind: shown.capitalize() for kind, shown in KINDS.items() if kind != "study"},
        brought.answers.get("kind", ""),
        partial(brought.say, "kind"),
        width=220,
    )


def _picker(brought: Intake, proposal: Proposal) -> None:
    found = {each.heading: each for each in proposal.columns}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        heading = st.selectbox("Column", list(found), key=f"{session.shown().id} column", width=200)
        now, here = found[heading], f"{session.shown().id} pick {heading}"
        role = st.selectbox(
            "Holds",
            list(ROLES),
            list(ROLES).index(now.role if now.role in ROLES else "unused"),
            lambda key: ROLES[key].label,
            key=f"{here} role",
            width=220,
        )
        mode = unit = None
        if proposal.kind != "sheet" and role != "unused":
            modes = _modes(proposal)
            mode = st.selectbox(
                "Of the mode",
                modes,
                modes.index(now.mode) if now.mode in modes else None,
                key=f"{here} mode",
                placeholder="Pick or type a name",
                accept_new_options=True,
                width=180,
            )
        if units := _UNITS.get(role):
            unit = st.selectbox(
                "In",
                units,
                units.index(now.unit) if now.unit in units else 0,
                key=f"{here} {role} unit",
                width=140,
            )
        key = f"column:{heading}"
        st.button(
            "Read it so", on_click=brought.say, args=[key, f"{role},{mode or ''},{unit or ''}"]
        )
        if key in brought.answers:
            st.button("Take that back", type="tertiary", on_click=brought.say, args=[key, None])
    show.caption("Columns that you give the same role and mode are added up.")


def _modes(proposal: Proposal) -> list[str]:
    modes = proposal.study.definition.modes if proposal.study else {}
    named = [mode.title(key) for key, mode in modes.items()]
    return list(dict.fromkeys(named or [each.mode for each in proposal.columns if each.mode]))
