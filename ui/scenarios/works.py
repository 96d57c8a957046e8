"""What a scenario closes, takes from the road, and costs to build and keep up."""

from functools import partial

import streamlit as st

from core.editing.grids import titles
from core.editing.scenarios import with_closed
from core.study.schema import Scenario
from core.study.study import Study
from core.study.validation import validated
from core.words import with_unit

from ..parts import show, widgets
from ..shell import session
from .levers import lever_style


def works(study: Study, scenario: Scenario) -> None:
    road = with_unit(100 * (scenario.road_capacity - 1), "%", sign=True)
    stated = [f"road space {road}"] * (scenario.road_capacity != 1)
    stated += ["has costs"] * bool(scenario.capital_cost or scenario.yearly_cost)
    form = st.expander(
        "Costs, road space and closures", key="works", on_change="rerun", type="compact"
    )
    if not form.open:
        show.caption(f"This scenario: {', '.join(stated)}." if stated else None)
        return
    currency = f" ({study.definition.currency})" * bool(study.definition.currency)
    with form:
        with st.container(horizontal=True, wrap=False):
            _number(f"Cost to build{currency}", "capital_cost", scenario.capital_cost)
            _number(f"Other costs a year{currency}", "yearly_cost", scenario.yearly_cost)
        if study.definition.congestion:
            _number("Road space left (%)", "road_capacity", scenario.road_capacity, 100)
        modes = titles({**study.definition.modes, **scenario.new_modes})
        widgets.bound(
            st.multiselect,
            "Close a mode",
            "closed modes",
            [change.mode for change in scenario.changes if change.closed and not change.limited],
            lambda keys: session.set_scenario(with_closed(session.work().scenario, keys)),
            options=list(modes),
            format_func=modes.get,
        )
        lever_style(study, scenario)


def _number(label: str, name: str, value: float, scale: float = 1) -> None:
    widgets.bound(
        st.number_input,
        show.literal(label),
        f"works {name}",
        round(scale * value, 8),
        partial(_set, name, scale),
        format="%.12g",
        step=1.0,
    )


def _set(name: str, scale: float, value: float) -> None:
    session.set_scenario(
        validated(Scenario, session.work().scenario.plain() | {name: value / scale})
    )
