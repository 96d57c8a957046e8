"""What follows a visitor from page to page: the study and the scenario."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from core.files.library import DEFAULT, open_published
from core.logit.evaluate import TODAY
from core.study.schema import Scenario
from core.study.study import Study


@dataclass(frozen=True)
class Desk:
    study: Study
    published: str | None  # the key of the published study that it is, or began as
    scenario: Scenario = TODAY
    original: Study | None = None  # as it was before a value of time was tried on it


def desk() -> Desk:
    if "desk" not in st.session_state:
        open_study(DEFAULT)
    current: Desk = st.session_state["desk"]
    return current


def update(**changes: Any) -> None:
    st.session_state["desk"] = replace(desk(), **changes)


def picks() -> dict[str, Any]:
    """Small choices, such as the open tab. Unlike widget state, they outlive a change of page."""
    return st.session_state.setdefault("picks", {})


def original_study() -> Study:
    return desk().original or desk().study


def set_scenario(scenario: Scenario) -> None:
    update(scenario=scenario)


def open_study(key: str) -> None:
    """Switch studies. Work on the one left behind waits for the visitor's return."""
    shelf: dict[str | None, Desk] = st.session_state.setdefault("shelf", {})
    opened = shelf.get(key) or Desk(open_published(key), key)
    if current := st.session_state.get("desk"):
        shelf[current.published] = current
    st.session_state["desk"] = opened
