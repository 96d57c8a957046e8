"""The presenter's few levers, and the responses that let the chart follow a drag."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from core.analysis.levers import Lever
from core.analysis.response import response
from core.errors import InputError
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import sliders, widgets
from ..parts.components import component
from ..scenarios.levers import current_levers, lever_groups, moved
from ..shell import state

_FEW = 3


def lever_panel(study: Study, scenario: Scenario) -> list[Lever]:
    """The chosen levers, and any other that has been moved."""
    offered = {lever.key: lever for lever in current_levers(study, scenario)}
    name = f"presented {state.project().key}"
    chosen = [key for key in state.picks().get(name, ()) if key in offered] or list(offered)[:_FEW]
    chosen += [
        key
        for key, lever in offered.items()
        if key not in chosen and lever.position(scenario) != lever.base
    ]
    state.picks()[name] = chosen
    shown = [lever for key, lever in offered.items() if key in chosen]
    groups = [
        sliders.Group("", [replace(row, label=row.title) for row in group.sliders], group.colour)
        for group in lever_groups(study, scenario, shown)
    ]
    sliders.panel(
        "presenter levers",
        groups,
        lambda positions: state.set_scenario(moved(state.project().scenario, shown, positions)),
    )
    with st.popover("Choose levers", type="tertiary"):
        widgets.bound(
            st.multiselect,
            "Levers to show",
            "presented",
            chosen,
            lambda keys: state.picks().update({name: keys}),
            options=list(offered),
            format_func=lambda key: offered[key].title,
            wrap=True,
        )
    return shown


def focus(study: Study, scenario: Scenario, shown: list[Lever]) -> str | None:
    """The large figure stays on one mode, whichever lever moves: the target's, if one was set."""
    wanted = [
        mode
        for mode in state.picks().get("goal", ())
        if mode in {*study.definition.modes, *scenario.new_modes}
    ]
    return next(iter([*wanted, *scenario.new_modes, *(lever.mode for lever in shown)]), None)


def follow_the_drag(study: Study, scenario: Scenario, shown: list[Lever], mode: str) -> None:
    """Sent after the exact answer, so that working out the responses never delays it."""
    curves = {}
    for lever in shown:
        with suppress(InputError):  # a lever that cannot go all the way just waits for release
            curve = response(study, scenario, lever, points=17)
            shares = [list(outcome.shares.values()) for outcome in curve.outcomes]
            curves[lever.key] = {
                "now": lever.position(scenario),
                "positions": curve.positions,
                "shares": shares,
            }
    place = [*study.definition.modes, *scenario.new_modes].index(mode)
    component("follow")(key="follow", data={"curves": curves, "focus": place})
