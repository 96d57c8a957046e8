"""What a scenario closes, takes from the road, and costs to build and keep up."""

from functools import partial
from math import inf
from typing import Any

import streamlit as st

from core.editing.amounts import amount_a_year
from core.editing.grids import titles
from core.editing.scenarios import with_closed
from core.errors import InputError
from core.report.describe import works_lines
from core.study.schema import Scenario
from core.study.study import Study
from core.study.validation import check_scenario, validated
from core.work.future import base_year, with_future

from ..parts import amounts, show, widgets
from ..shell import session
from .levers import lever_style


def works(study: Study, scenario: Scenario) -> None:
    stated = "; ".join(works_lines(study.definition, scenario))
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
        timing(scenario)
        if study.definition.congestion:
            amounts.number(
                "Road space left (%)",
                "works road_capacity",
                scenario.road_capacity,
                _set_road,
                most=inf,
                width="stretch",
            )
        modes = titles(study.definition.modes_with(scenario))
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


def timing(scenario: Scenario) -> None:
    """When the scheme opens, how long it takes to build, and how far its cost overruns."""
    definition = session.work().study.definition

    def give(name: str, value: float | None) -> None:
        changed = validated(Scenario, scenario.plain() | {name: value})
        work = session.work()
        if name == "opens" and value and definition.year is None:  # it now needs a base year
            session.desk().require_editing()
            work = with_future(work, base_year(definition), {}, None)
        check_scenario(work.study.definition, changed)
        session.change(work.on_levers(changed))

    soonest, usual = base_year(definition) + scenario.build_years, definition.appraisal.overrun
    with st.container(horizontal=True, wrap=False, key="narrow timing"):
        field = partial(amounts.number, width="stretch")
        field("Opens in", "opens", scenario.opens, partial(give, "opens"), placeholder=str(soonest))
        years = scenario.build_years
        field("Years to build", "build years", years, lambda own: give("build_years", own or 1))
        overrun: dict[str, Any] = {
            "most": 1000,
            "min_value": -90.0,
            "placeholder": f"{100 * usual:g}",
        }
        field("Overrun (%)", "overrun", scenario.overrun, partial(give, "overrun"), **overrun)


def _set(name: str, value: float | None) -> None:
    session.set_scenario(validated(Scenario, session.work().scenario.plain() | {name: value or 0}))


def _set_road(part: float | None) -> None:
    if part is not None and not 0.1 <= part <= 10:
        raise InputError("Give from 10% to 1,000% of today's road: 95 takes away 5%.")
    _set("road_capacity", part or 1)
