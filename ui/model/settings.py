"""A study's name, currency, weight of money and usual ranges."""

from functools import partial
from typing import Any

import streamlit as st

from core.analysis.elasticities import fare_elasticities
from core.editing.revise import revise
from core.fitting.cost_weight import with_fare_elasticity, with_value_of_time
from core.logit.profile import value_of_time
from core.study.study import Study

from .. import show, state, widgets


def settings(study: Study) -> None:
    definition = study.definition

    def field(widget: Any, label: str, name: str, **options: Any) -> None:
        def change(value: Any) -> None:
            state.revise_study(
                revise(
                    study,
                    definition.plain() | {name: value if name == "currency" else value or None},
                )
            )

        current = getattr(definition, name)
        if widget == st.text_input or not isinstance(current, str):
            widgets.bound(
                widget,
                label,
                f"study {name}",
                current or ("" if widget == st.text_input else None),
                change,
                **options,
            )

    number = {"min_value": 0.0, "value": None, "format": "%g"}
    with st.container(horizontal=True):
        field(st.text_input, "Name", "name")
        field(st.text_input, "Currency", "currency", max_chars=6, width=110)
        field(st.text_input, "Period", "period", placeholder="a day", width=130)
    with st.container(horizontal=True):
        field(st.number_input, "Trips", "trips", **number)
        field(st.number_input, "Distance (km), for CO₂e", "distance", **number)
        field(st.number_input, "Wage an hour", "wage", **number)
    with st.container(horizontal=True):
        hourly = value_of_time(study)
        if hourly is not None:
            widgets.bound(
                st.number_input,
                "Value of an hour",
                "study hour",
                round(hourly, 2),
                lambda value: state.revise_study(with_value_of_time(study, value)),
                format="%g",
                step=1.0,
            )
        for mode, elasticity in fare_elasticities(study).items():
            label = show.literal(f"{definition.modes[mode].title(mode)} fare elasticity")
            widgets.bound(
                st.number_input,
                label,
                f"elasticity {mode}",
                round(elasticity, 3),
                partial(_set_elasticity, study, mode),
                format="%g",
                step=0.05,
            )
    show.caption(
        "The value of time and a fare elasticity are two ways to set how much cost matters. "
        "Today's shares stay as they are."
    )
    with st.expander("Usual ranges for the checks"):
        for name, label in _RANGES.items():
            ends = getattr(definition.checks, name)
            with st.container(horizontal=True):
                for end, word in enumerate(("from", "to")):
                    widgets.bound(
                        st.number_input,
                        f"{label}, {word}",
                        f"range {name} {word}",
                        ends[end],
                        partial(_set_range, study, name, end),
                        format="%g",
                    )


_RANGES = {
    "in_vehicle_weight": "Weight of a minute",
    "out_of_vehicle_ratio": "Outside over inside",
    "fare_elasticity": "Fare elasticity",
    "share_of_wage": "Share of the wage",
}


def _set_elasticity(study: Study, mode: str, value: float) -> None:
    state.revise_study(with_fare_elasticity(study, mode, value))


def _set_range(study: Study, name: str, end: int, value: float) -> None:
    checks = study.definition.checks
    ends = [value if place == end else old for place, old in enumerate(getattr(checks, name))]
    state.revise_study(
        revise(study, study.definition.plain() | {"checks": checks.plain() | {name: ends}})
    )
