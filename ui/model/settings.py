"""A study's name, currency, weight of money and usual ranges."""

from functools import partial
from typing import Any, cast

import streamlit as st

from core.editing.revise import revise
from core.fitting.cost_weight import with_fare_elasticity, with_value_of_time
from core.logit.elasticities import fare_elasticities
from core.logit.profile import value_of_time
from core.storage.study_file import joined_by
from core.study.study import Study
from core.zones.region import Region

from ..parts import show, widgets
from ..shell import session


def _field(study: Study, widget: Any, label: str, name: str, **options: Any) -> None:
    def change(value: Any) -> None:
        stated = value if name == "currency" else value or None
        session.revise_study(revise(study, study.definition.plain() | {name: stated}))

    current = getattr(study.definition, name)
    if widget == st.text_input:
        widgets.bound(widget, label, f"study {name}", current or "", change, **options)
    elif not isinstance(current, str):  # a formula stays in the file
        widgets.bound(
            widget, label, f"study {name}", current, change, min_value=0.0, value=None, format="%g"
        )


def money(study: Study) -> None:
    with st.container(horizontal=True, wrap=False):
        _field(study, st.text_input, "Currency", "currency", max_chars=6, width=110)
        if (hourly := value_of_time(study)) is not None:
            widgets.bound(
                st.number_input,
                "Value of time, an hour",
                "study hour",
                round(hourly, 2),
                lambda value: session.revise_study(with_value_of_time(study, value)),
                format="%g",
                step=1.0,
                help="It decides how much fares matter. A quarter to half of the hourly wage is usual.",
            )


def _join(study: Study) -> None:
    from core.formats.regions import joins_for

    if options := joins_for(study):
        drawn = cast(Region, study.markets).geography
        widgets.choice(
            st.selectbox,
            "The map is joined to the zones by",
            "study join",
            options,
            drawn.joined_by if drawn else None,
            lambda heading: session.revise_study(joined_by(study, heading)),
        )


def settings(study: Study) -> None:
    definition = study.definition
    _join(study)
    with st.container(horizontal=True):
        _field(study, st.text_input, "Name", "name")
        _field(study, st.number_input, "Trips", "trips")
        _field(study, st.text_input, "Period", "period", placeholder="a day")
    with st.container(horizontal=True):
        _field(study, st.number_input, "Distance (km), for CO₂e", "distance")
        _field(study, st.number_input, "Wage an hour", "wage")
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
        "A known fare elasticity sets how much cost matters, in place of the value of time. "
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
    session.revise_study(with_fare_elasticity(study, mode, value))


def _set_range(study: Study, name: str, end: int, value: float) -> None:
    checks = study.definition.checks
    ends = [value if place == end else old for place, old in enumerate(getattr(checks, name))]
    session.revise_study(
        revise(study, study.definition.plain() | {"checks": checks.plain() | {name: ends}})
    )
