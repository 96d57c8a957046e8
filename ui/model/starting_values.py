"""What an appraisal counts besides travellers' time and money, and which values are borrowed."""

import streamlit as st

from core.editing.policies import with_appraisal
from core.editing.starting_values import with_starting_values
from core.report.inputs import borrowed_sheet
from core.study.study import Study

from ..parts import show, widgets
from ..parts.amounts import assumed
from ..shell import session
from . import editor


def view(study: Study) -> None:
    appraisal = study.definition.appraisal

    def put(**fields: float | str | None) -> None:
        session.revise_study(with_appraisal(study, **fields))

    def whose(key: str) -> str:
        return f"{appraisal.source_of(key) or 'Your choice'}."

    editor.edit("Harm and health", "model", study, session.revise_study)
    widgets.bound(
        st.checkbox,
        "Count the time that other traffic saves or loses",
        "appraisal relief",
        appraisal.relief,
        lambda counted: put(relief=counted),
        help=f"It needs a delay on the roads, under Costs and traffic. {whose('relief')}",
    )
    widgets.bound(
        st.checkbox,
        "Pay for more vehicles when they are full",
        "appraisal when full",
        appraisal.when_full == "add_service",
        lambda paid: put(when_full="add_service" if paid else "warn"),
        help=f"Otherwise a scheme that overfills them gets only a warning. {whose('when_full')}",
    )
    with st.container(horizontal=True):
        assumed(
            "Overrun on building (%)",
            "appraisal overrun",
            appraisal,
            "overrun",
            lambda share: put(overrun=share),
            most=1000,
            min_value=-90.0,
            help="Added to capital costs, unless a scenario has its own. On average it has been "
            "20% for roads, 34% for bridges and tunnels, and 45% for rail.",
        )
        assumed(
            "Variety counted (%)",
            "appraisal variety",
            appraisal,
            "variety",
            lambda share: put(variety=share),
            most=100,
            help="Of the benefit that a logit pays for any added mode, even a repainted bus.",
        )
    st.button(
        "Fill the blanks with starting values",
        on_click=widgets.guarded(lambda: session.revise_study(with_starting_values(study))),
    )
    if len(borrowed := borrowed_sheet(study)):
        st.markdown("**Borrowed values**")
        show.caption("They follow your other edits until you type your own.")
        show.table(borrowed)
