"""The page's headings, and the checks with which it ends."""

from html import escape

import streamlit as st

from core.study.study import Study

from ..scenarios import intervals


def section(title: str) -> None:
    st.html(f'<h2 class="ms-section">{escape(title)}</h2>')


def verdict(study: Study) -> None:
    section("Is this model reasonable?")
    intervals.checks(study)
