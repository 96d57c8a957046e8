"""The presenter's few levers, and the mode that its large figure follows."""

from dataclasses import replace

import streamlit as st

from core.analysis.levers import Lever
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import sliders, widgets
from ..scenarios.levers import current_levers, lever_groups, moved
from ..shell import session

_FEW = 3
_MOVED = "levers moved while presenting"


def _first_levers(offered: dict[str, Lever]) -> list[str]:
    """A fare, a frequency and a charge, where the study has them."""
    by_policy = {x.policy or x.is_fare: key for key, x in reversed(offered.items()) if x.main}
    first = [by_policy[kind] for kind in (True, "frequency", "charge") if kind in by_policy]
    return list(dict.fromkeys([*first, *offered]))[:_FEW]


def lever_panel(study: Study, scenario: Scenario) -> list[Lever]:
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
    chosen += extra

    def present(keys: list[str]) -> None:
        session.set_settings(presented_levers=tuple(keys))
        widgets.choose(_MOVED, [])

    shown = [lever for key, lever in offered.items() if key in chosen]
    groups = [
        sliders.Group(
            "", [replace(row, label=row.title, more=False) for row in group.sliders], group.colour
        )
        for group in lever_groups(study, scenario, shown)
    ]
    sliders.panel(
        "presenter levers",
        groups,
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
                chosen,
                present,
                options=list(offered),
                format_func=lambda key: offered[key].title,
                wrap=True,
            )
    return shown


def focus(study: Study, scenario: Scenario, shown: list[Lever]) -> str | None:
    """The large figure stays on one mode, whichever lever moves: the target's, if one was set."""
    target, modes = session.settings().target, {*study.definition.modes, *scenario.new_modes}
    wanted = [mode for mode in (target.modes if target else ()) if mode in modes]
    return next(iter([*wanted, *scenario.new_modes, *(lever.mode for lever in shown)]), None)
