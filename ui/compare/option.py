"""One option in depth: what it changes, and its benefits and costs over its life."""

import streamlit as st

from core.report.comparison import Comparison, changes_words

from ..parts import show, widgets
from ..scenarios import details
from ..scenarios.why import why


def one_of(found: Comparison) -> None:
    if not found.options:
        show.text("Move a lever or keep a scenario, and it appears here.")
        return
    options = {own.key: own for own in found.options}
    titles = {key: own.title for key, own in options.items()}
    option = options[widgets.pick(st.selectbox, "Scenario", "option", titles, width=360)]
    show.text(changes_words(found.study, option))
    details.worth(option.report)
    why(found.study, option.scenario, found.today.outcome, option.outcome)
