"""Where every way in ends."""

import streamlit as st

from core.study.study import Study

from .. import depth


def verdict(study: Study) -> None:
    st.html('<h2 class="ms-section">Is this model reasonable?</h2>')
    depth.checks(study)
