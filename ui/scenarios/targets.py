"""Whether the scenario on screen meets each of the study's targets."""

import streamlit as st

from core.report.targets import standing_words, target_words
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import show
from ..shell import session


def verdicts(study: Study, scenario: Scenario) -> None:
    """A line for each. It takes a run in the target's year, so it waits for a drag to end."""
    lines = []
    for own in study.definition.targets:
        said = (
            "Let go to check"
            if session.current().dragging
            else standing_words(study, own, scenario)
        )
        lines.append(f"**{show.literal(said)}** · Target: {show.literal(target_words(study, own))}")
    if lines:
        st.markdown("  \n".join(lines))
