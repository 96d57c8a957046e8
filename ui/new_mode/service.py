"""A new mode's operator, vehicles and emissions."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from core.editing.vehicles import MODE_KINDS, vehicle_headings
from core.logit.choice_set import Alternative
from core.study.schema import Definition, NewMode

from ..parts import show, widgets
from ..parts.amounts import number


def details(
    definition: Definition, mode: NewMode, runs: Alternative, change: Callable[..., None]
) -> None:
    """`runs` is the mode with all that it inherits."""
    headings = vehicle_headings(definition)
    money = f" ({definition.currency})" * bool(definition.currency)

    def field(name: str, current: float | None, label: str = "", **options: Any) -> None:
        def on_change(value: float | None) -> None:
            change(**{name: value})

        number(label or headings[name], f"new {name}", current, on_change, width=192, **options)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.choice(
            st.selectbox,
            "Kind",
            "new kind",
            MODE_KINDS,
            runs.kind,
            lambda kind: change(kind=kind),
            placeholder="Not stated",
            width=192,
        )
        field(
            "in_traffic",
            runs.in_traffic,
            most=100,
            help="The share of its route in mixed traffic: 0 on its own track or lane.",
        )
        if runs.kind == "private":
            field("occupancy", runs.occupancy, help="People in a vehicle.")
            field("road_space", runs.road_space, help="Its size, in cars.")
        widgets.bound(
            st.text_input,
            "Who collects its fares",
            "new_operator",
            runs.operator or "",
            lambda name: change(operator=name.strip()),
            placeholder="Nobody",
            width=192,
        )
        field(
            "yearly_cost",
            mode.yearly_cost,
            f"Other cost a year{money}",
            placeholder="None",
            min_value=None,
        )
        field(
            "vehicle_km",
            mode.vehicle_km,
            f"Vehicle-km {definition.period or ''}".strip(),
            help="With this, it emits by the vehicle and not by the rider.",
        )
        if mode.vehicle_km is not None:
            field("vehicle_co2e", mode.vehicle_co2e)
        elif runs.distance is not None:
            field("co2e", runs.co2e, "CO₂e (g a passenger-km)")
    if mode.like and any(segment.captive for segment in definition.segments.values()):
        widgets.bound(
            st.checkbox,
            show.literal("Captives of the mode it is like can use it"),
            "new captives",
            runs.captives,
            lambda allowed: change(captives=allowed),
        )
