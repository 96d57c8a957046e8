"""A new mode's operator, vehicles and emissions."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from core.editing.amounts import amount_a_year, price_in
from core.editing.vehicles import MODE_KINDS, vehicle_headings
from core.logit.choice_set import Alternative
from core.study.schema import Definition, NewMode

from ..parts import show, widgets
from ..parts.amounts import count, money, number


def details(
    definition: Definition, mode: NewMode, runs: Alternative, change: Callable[..., None]
) -> None:
    """`runs` is the mode with all that it inherits."""
    headings = vehicle_headings(definition)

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
        money(
            "Other cost a year",
            "new yearly_cost",
            mode.yearly_cost,
            definition.currency,
            lambda cost: change(yearly_cost=cost),
            read=amount_a_year,
            least=None,
            placeholder="None",
            width=192,
        )
        count(
            f"Vehicle-km {definition.period or ''}".strip(),
            "new vehicle_km",
            mode.vehicle_km,
            lambda km: change(vehicle_km=km),
            help="With this, it emits by the vehicle and not by the rider.",
            width=192,
        )
        if runs.stated.vehicle_km is not None:
            field("vehicle_co2e", mode.vehicle_co2e)
        elif runs.distance is not None:
            field("co2e", runs.co2e, "CO₂e (g a passenger-km)")
        if runs.stated.harm is not None:
            money(
                "Harm a vehicle-km",
                "new harm",
                runs.stated.harm,
                definition.currency,
                lambda harm: change(harm=harm),
                read=price_in,
                help="Crashes, dirty air and noise.",
                width=192,
            )
        field(
            "riding_weight",
            runs.riding_weight,
            "A minute on board counts as",
            help="Against the mode that it is like. The Bay Area's model has 0.9 by tram and 0.8 "
            "by metro. Its times and vehicles stay as stated.",
            step=0.05,
        )
    if mode.like and any(segment.captive for segment in definition.segments.values()):
        widgets.bound(
            st.checkbox,
            show.literal("Captives of the mode it is like can use it"),
            "new captives",
            runs.captives,
            lambda allowed: change(captives=allowed),
        )
