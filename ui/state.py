"""What follows a visitor from page to page: the study, the scenario and the kept scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from core.editing.grids import fresh_key
from core.editing.revise import fitting
from core.errors import listed
from core.files.library import DEFAULT, open_published
from core.logit.evaluate import TODAY, evaluate
from core.study.schema import Scenario
from core.study.study import Study

_OWN = "/own "  # no file is named so


@dataclass(frozen=True)
class Desk:
    key: str  # a published study's, even once edited; or one made up for the visitor's own
    study: Study
    kept: Mapping[str, Scenario]
    scenario: Scenario = TODAY
    original: Study | None = None  # as it was before a value of time was tried on it

    def to_save(self) -> Study:
        """The study with the kept scenarios, and the one on the levers if it is not among them."""
        scenarios = dict(self.kept)
        if not any(self.scenario.same_as(other) for other in (TODAY, *scenarios.values())):
            scenarios[fresh_key("My scenario", scenarios)] = self.scenario.but(
                label=None, description=None
            )
        return self.study.with_definition(self.study.definition.but(scenarios=scenarios))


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


def tell(message: str) -> None:
    """Say something at the top of the page, once."""
    st.session_state["problem"] = message


def original_study() -> Study:
    return desk().original or desk().study


def set_scenario(scenario: Scenario) -> None:
    update(scenario=scenario)


def desks() -> dict[str, Desk]:
    """Every study that the visitor has opened, as she left it."""
    shelf: dict[str, Desk] = st.session_state.setdefault("shelf", {})
    if current := st.session_state.get("desk"):
        shelf[current.key] = current
    return shelf


def open_study(key: str) -> None:
    if (opened := desks().get(key)) is None:
        study = open_published(key)
        opened = Desk(key, study, study.definition.scenarios)
    st.session_state["desk"] = opened


def adopt(study: Study) -> None:
    """Make a study of the visitor's own the current one. The one before stays in the list."""
    st.session_state["desk"] = Desk(f"{_OWN}{len(desks())}", study, study.definition.scenarios)


def revise_study(study: Study) -> Study:
    """Change the current study's model, if it still runs."""
    evaluate(study)
    before = st.session_state["undo"] = desk()
    kept = fitting(study, before.kept)
    scenario = fitting(study, {"": before.scenario}).get("", TODAY)
    lost = [s.title(key) for key, s in before.kept.items() if key not in kept]
    if lost := lost + ["The scenario on the levers"] * (scenario is not before.scenario):
        tell(
            f"{listed(lost)} used something that is now gone, and had to go too. Undo brings it back."
        )
    update(study=study, kept=kept, scenario=scenario, original=None)
    return study


def can_undo() -> bool:
    return "undo" in st.session_state and st.session_state["undo"].key == desk().key


def undo() -> None:
    st.session_state["desk"] = st.session_state.pop("undo")
