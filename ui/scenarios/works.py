"""What a scenario closes, takes from the road, and costs to build and keep up."""

from functools import partial
from math import inf
from typing import Any

import streamlit as st

from core.editing.amounts import amount_a_year
from core.editing.grids import titles
from core.editing.scenarios import with_closed
from core.errors import InputError
from core.report.describe import scenario_lines
from core.study.schema import Scenario
from core.study.study import Study
from core.study.validation import validated

from ..parts import amounts, show, widgets
from ..shell import session
from .levers import lever_style


def works(study: Study, scenario: Scenario) -> None:
    stated = "; ".join(scenario_lines(study.definition, scenario.but(new_modes={}, changes=())))
    form = st.expander(
        "Costs, road space and closures", key="works", on_change="rerun", type="compact"
    )
    if not form.open:
        show.caption(stated and f"{stated}.")
        return
    currency = study.definition.currency

    def cost(label: str, name: str, **options: Any) -> None:
        current = getattr(scenario, name)
        amounts.money(label, f"works {name}", current, currency, partial(_set, name), **options)

    with form:
        with st.container(horizontal=True, wrap=False):
            cost("Cost to build", "capital_cost")
            cost("Other costs a year", "yearly_cost", read=amount_a_year, least=None)
        if study.definition.congestion:
            amounts.number(
                "Road space left (%)",
                "works road_capacity",
                scenario.road_capacity,
                _set_road,
                most=inf,
                width="stretch",
            )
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


def _set(name: str, value: float | None) -> None:
    session.set_scenario(validated(Scenario, session.work().scenario.plain() | {name: value or 0}))


def _set_road(part: float | None) -> None:
    if part is not None and not 0.1 <= part <= 10:
        raise InputError("Give from 10% to 1,000% of today's road: 95 takes away 5%.")
    _set("road_capacity", part or 1)
