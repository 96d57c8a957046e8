"""The presenter's few levers, and the mode that its large figure follows."""

from dataclasses import replace

import streamlit as st

from core.analysis.levers import is_fare
from core.logit.evaluate import evaluate, outcome_of
from core.study.lever import PolicyControl, ScenarioLever
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import sliders, widgets
from ..scenarios.levers import current_levers, lever_groups, moved, positions_in
from ..shell import session

_FEW = 3
_MOVED = "levers moved while presenting"


def _first_levers(offered: dict[str, ScenarioLever]) -> list[str]:
    """A fare and one lever of each main policy, where the study has them."""
    first: dict[str, str] = {}
    for key, lever in offered.items():
        if lever.main and (is_fare(lever) or isinstance(lever.moves, PolicyControl)):
            first.setdefault(lever.moves.name, key)
    return list(dict.fromkeys([*first.values(), *offered]))[:_FEW]


def presented(study: Study, scenario: Scenario) -> list[ScenarioLever]:
    """The chosen levers, and any other that has been moved."""
    offered = {lever.key: lever for lever in current_levers(study, scenario)}
    before, stayed = session.settings().presented_levers, session.settings().choices.get(_MOVED)
    chosen = [key for key in before if key in offered]
    if not chosen or len(chosen) < len(before):  # a new mode has left, with its levers
        chosen = list(dict.fromkeys([*chosen, *_first_levers(offered)]))
    moved_ever = [key for key, lever in offered.items() if lever.position(scenario) != lever.base]
    moved_ever += [key for key in offered if isinstance(stayed, tuple) and key in stayed]
    if extra := [key for key in offered if key in moved_ever and key not in chosen]:
        widgets.choose(_MOVED, extra)  # so that it does not vanish when dragged past its base
    return [lever for key, lever in offered.items() if key in (*chosen, *extra)]


def lever_panel(study: Study, scenario: Scenario) -> list[ScenarioLever]:
    """The sliders of those that are presented, and the means to choose others."""
    offered = {lever.key: lever for lever in current_levers(study, scenario)}
    shown = presented(study, scenario)

    def present(keys: list[str]) -> None:
        session.set_settings(presented_levers=tuple(keys))
        widgets.choose(_MOVED, [])

    named = [replace(x, label=x.title, group="", main=True) for x in shown]
    sliders.panel(
        "presenter levers",
        lever_groups(study, scenario, named),
        positions_in(scenario, shown),
        lambda positions: session.set_scenario(moved(session.work().scenario, shown, positions)),
    )
    # Drawn only once open: a list that waits in a closed popover would come up empty.
    choosing = st.popover("Choose levers", type="tertiary", key="choosing", on_change="rerun")
    if choosing.open:
        with choosing:
            widgets.bound(
                st.multiselect,
                "Levers to show",
                "presented",
                [lever.key for lever in shown],
                present,
                options=list(offered),
                format_func=lambda key: offered[key].title,
                wrap=True,
            )
    return shown


def focus(study: Study, scenario: Scenario, shown: list[ScenarioLever]) -> str | None:
    """The large figure stays on one mode, whichever lever moves: the target's, if one was set."""
    target, modes = session.settings().target, evaluate(study).labels.keys() | scenario.new_modes
    wanted = target.goal.modes_in(outcome_of(study, scenario)) if target else []
    changed = [change.mode for change in scenario.changes if change.mode in modes]
    levered = [lever.moves.mode for lever in shown]
    kinds = evaluate(study).kinds
    # A scheme for walking or cycling alone counts those, whichever levers are on show.
    active = changed if all(kinds.get(mode) == "active" for mode in changed) else []
    return next(iter([*wanted, *scenario.new_modes, *active, *levered]), None)
