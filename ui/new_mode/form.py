"""Describing a new mode: its name, what it is like, and its levers."""

from dataclasses import replace
from typing import Any

import streamlit as st

from core.analysis import new_modes
from core.analysis.levers import levers
from core.logit.choice_set import unweighted_attributes
from core.logit.profile import minute_weight
from core.logit.shares import runnable
from core.report.outcomes import limit_words, scenario_lines
from core.report.words import figure
from core.study.schema import NewMode, Scenario
from core.study.study import Study
from core.study.validation import validated

from ..parts import show, sliders, widgets
from ..scenarios.levers import lever_groups, lever_style, moved
from ..scenarios.limited import can_limit, limit_input
from ..shell import state, viewers
from . import service

# Plain words for a nest coefficient, as a fraction of its parent's.
_CLOSENESS = {1.0: "Unrelated", 0.8: "A little", 0.6: "Closely", 0.3: "Near twins"}
_ALONE = ""


def pick_mode(scenario: Scenario) -> str:
    titles = {key: mode.title(key) for key, mode in scenario.new_modes.items()}
    if len(titles) == 1:
        return next(iter(titles))
    return widgets.pick(
        st.pills, "New mode", "newcomer", titles, [*titles][-1], label_visibility="collapsed"
    )


def describe(study: Study, scenario: Scenario, key: str) -> None:
    """Any edit makes `scenario`, which may be only an example so far, the visitor's own."""
    mode, definition = scenario.new_modes[key], study.definition
    viewers.admit(study, scenario)  # the study's example may have joined the visitor's own groups

    def apply(revised: Scenario) -> None:
        viewers.admit(study, revised)
        runnable(study, revised)
        state.set_scenario(revised)

    def change(**fields: Any) -> None:
        revised = new_modes.with_new_mode(scenario, key, validated(NewMode, mode.plain() | fields))
        apply(new_modes.with_usual_captives(study, revised, key) if "kind" in fields else revised)

    likes = {
        k: m.title(k)
        for k, m in {**definition.modes, **scenario.new_modes}.items()
        if k in definition.modes or k == mode.like
    }
    can_stand_alone = not unweighted_attributes(definition) or not mode.like
    with st.container(horizontal=True, wrap=False):
        widgets.bound(
            st.text_input,
            "Name",
            "new_name",
            mode.title(key),
            lambda name: change(label=name.strip() or None),
            max_chars=60,
        )
        widgets.choice(
            st.selectbox,
            "It is like",
            "new_like",
            ({_ALONE: "No other mode"} if can_stand_alone else {}) | likes,
            mode.like or _ALONE,
            lambda like: apply(new_modes.likened(study, scenario, key, like or None)),
            help=(
                "It inherits that mode's weights and availability, and competes most closely with "
                "it."
            ),
        )
    if mode.like:
        parent = new_modes.parent_coefficient(study, mode.like)
        closeness = min(
            _CLOSENESS, key=lambda part: abs(part - (mode.nest_coefficient or parent) / parent)
        )
        widgets.choice(
            st.segmented_control,
            show.literal(f"How closely it competes with {likes[mode.like]}"),
            "new_closeness",
            _CLOSENESS,
            closeness,
            lambda part: change(nest_coefficient=None if part == 1 else round(part * parent, 2)),
            required=True,
        )
    _levers(study, scenario, key)
    alternative = runnable(study, scenario).alternatives[
        [*definition.modes, *scenario.new_modes].index(key)
    ]
    with st.container(horizontal=True, wrap=False):
        widgets.bound(
            st.text_input,
            "Who collects its fares",
            "new_operator",
            alternative.operator or "",
            lambda name: change(operator=name.strip()),
            placeholder="Nobody",
        )
        if alternative.distance is not None and mode.vehicle_km is None:
            widgets.bound(
                st.number_input,
                "CO₂e (g a passenger-km)",
                "new_co2e",
                alternative.co2e,
                lambda grams: change(co2e=grams),
                min_value=0.0,
                value=None,
                format="%g",
            )
    service.details(definition, mode, alternative, change)
    if mode.limited:
        label = show.literal(f"Runs only{limit_words(mode)}")
        st.button(
            label,
            help="Let it run everywhere",
            icon=":material/close:",
            wrap=True,
            on_click=widgets.guarded(lambda: change(where=None, origins=None, destinations=None)),
        )
    elif can_limit(study):
        with st.expander("Run it for a place or group only", type="compact"):
            limit = limit_input(study, "new limit")
            st.button(
                "Limit it",
                disabled=limit is None,
                on_click=widgets.guarded(lambda: change(**limit or {})),
            )
    if not can_stand_alone:
        show.caption(
            "This study weighs time or cost mode by mode. A mode nobody has used yet has no "
            "weights of",
            "its own, so it must borrow those of a mode that it is like.",
        )


def _levers(study: Study, scenario: Scenario, key: str) -> None:
    mode, modes = scenario.new_modes[key], study.definition.modes
    own = [
        lever
        for lever in levers(study, scenario, lever_style(study, scenario))
        if lever.mode == key
    ]
    choices = runnable(study, scenario)
    against = choices.alternatives[choices.position(mode.like or next(iter(modes)))]
    weight = minute_weight(study)
    per_unit, unit, reach, step = (-weight, "min", 60, 1) if weight else (1.0, "", 3, 0.05)
    constant = choices.alternatives[choices.position(key)].constant
    appeal = sliders.Slider(
        "appeal",
        "Appeal",
        round((constant - against.constant) / per_unit, 2),
        0,
        -reach,
        reach,
        step,
        unit,
        title="Appeal",
        base_text=f"against {against.label}",
        least=None,
        hint=(
            f"Comfort and image{', as minutes of riding saved' if weight else ''}. Its constant is "
            f"{figure(constant, 3)}."
        ),
    )
    groups = lever_groups(study, scenario, own)
    rows = [*(replace(row, more=False) for group in groups for row in group.sliders), appeal]
    parent = new_modes.parent_coefficient(study, mode.like)
    if mode.like:
        value = mode.nest_coefficient or parent
        rows.insert(
            0,
            sliders.Slider(
                "nest",
                "Nest coefficient λ",
                value,
                parent,
                0.05,
                1,
                0.01,
                title="Nest coefficient",
                base_text=f"unrelated at {parent:.2f}",
                least=0.001,
            ),
        )

    def on_move(positions: dict[str, float]) -> None:
        revised = mode.but(nest_coefficient=positions.get("nest", mode.nest_coefficient))
        if "appeal" in positions:
            revised = revised.but(constant=against.constant + positions["appeal"] * per_unit)
        state.set_scenario(moved(new_modes.with_new_mode(scenario, key, revised), own, positions))

    colour = next((group.colour for group in groups), "")
    sliders.panel("new_levers", [sliders.Group("", rows, colour)], on_move)


def actions(study: Study, scenario: Scenario, key: str, is_example: bool) -> None:
    def add_another() -> None:
        state.set_scenario(new_modes.with_another_mode(study, scenario))
        state.picks().pop("newcomer", None)

    with st.container(horizontal=True):
        if is_example:
            st.button(
                "Add to my scenario", type="primary", on_click=state.set_scenario, args=[scenario]
            )
        else:
            st.button(
                "Remove it",
                on_click=state.set_scenario,
                args=[new_modes.without_new_mode(scenario, key)],
            )
        st.button("Add another mode", on_click=widgets.guarded(add_another))


def other_changes(study: Study, scenario: Scenario) -> None:
    """Levers moved elsewhere are easy to forget, and would be kept under the new mode's name."""
    others = new_modes.without_new_modes(scenario)
    if others.empty:
        return
    own = state.project().scenario
    alone = Scenario(
        new_modes=own.new_modes, changes=tuple(c for c in own.changes if c not in others.changes)
    )
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(
            show.literal(
                f"Your scenario also has: {'; '.join(scenario_lines(study.definition, others))}."
            )
        )
        st.button("Clear that", on_click=state.set_scenario, args=[alone])
