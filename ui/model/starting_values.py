"""What an appraisal counts besides travellers' time and money, and which values are borrowed."""

import streamlit as st

from core.editing.policies import with_appraisal
from core.editing.starting_values import lacks_starting_values, with_starting_values
from core.report.inputs import borrowed_sheet
from core.study.study import Study

from ..parts import show, widgets
from ..parts.amounts import number
from ..shell import session
from . import editor


def view(study: Study) -> None:
    appraisal = study.definition.appraisal

    def put(**fields: float | str | None) -> None:
        session.revise_study(with_appraisal(study, **fields))

    def fill() -> None:
        filled = with_starting_values(study)
        if not lacks_starting_values(study):  # a box that she has unticked is no blank
            filled = filled.with_definition(filled.definition.but(appraisal=appraisal))
        session.revise_study(filled)

    editor.edit("Harm and health", "model", study, session.revise_study)
    widgets.bound(
        st.checkbox,
        "Count the time that other traffic saves or loses",
        "appraisal relief",
        appraisal.relief,
        lambda counted: put(relief=counted),
        help="It needs a delay on the roads, under Costs and traffic.",
    )
    widgets.bound(
        st.checkbox,
        "Pay for more vehicles when they are full",
        "appraisal when full",
        appraisal.when_full == "add_service",
        lambda paid: put(when_full="add_service" if paid else "warn"),
        help="Otherwise a scheme that overfills them gets only a warning.",
    )
    with st.container(horizontal=True):
        number(
            "Overrun on building (%)",
            "appraisal overrun",
            appraisal.overrun,
            lambda share: put(overrun=share),
            most=1000,
            min_value=-90.0,
            help="Added to capital costs, unless a scenario has its own. On average it has been "
            "20% for roads, 34% for bridges and tunnels, and 45% for rail.",
        )
        number(
            "Variety counted (%)",
            "appraisal variety",
            appraisal.variety,
            lambda share: put(variety=share),
            most=100,
            help="Of the benefit that a logit pays for any added mode, even a repainted bus.",
        )
    st.button("Fill the blanks with starting values", on_click=widgets.guarded(fill))
    if len(borrowed := borrowed_sheet(study)):
        st.markdown("**Borrowed values**")
        show.caption("They follow your other edits until you type your own.")
        show.table(borrowed)
