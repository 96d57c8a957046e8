"""Where every way in ends."""

import streamlit as st

from core.study.study import Study

from ..scenarios import details


def verdict(study: Study) -> None:
    st.html('<h2 class="ms-section">Is this model reasonable?</h2>')
    details.checks(study)
