"""Diversion curves: one trip's levers, the user's own curves, and a table of pairs."""

from dataclasses import replace

import streamlit as st

from core.analysis.levers import round_up, step_for
from core.classical.diversion import journeys
from core.report.charts.diversion import CAR, TRANSIT, curves_chart, journeys_chart
from core.report.classical import diversion as report
from core.storage.curves import BUNDLED_CURVES, bundled_curves

from ..parts import show, sliders, widgets
from ..shell import session, sharing
from .own_data import made_curves, own_curves, split_view

_TODAY, _CHANGES = "trip today", "trip"
_SPLIT = "Split my pairs"


def view() -> None:
    own, today = made_curves(), journeys.EXAMPLE | sliders.positions(_TODAY)
    after = today | sliders.positions(_CHANGES)
    left, right = show.stage()
    with left:
        with st.container(horizontal=True, wrap=False):
            key = widgets.pick(
                st.selectbox,
                "Curves",
                "curves",
                BUNDLED_CURVES | {name: name for name in own},
                label_visibility="collapsed",
            )
            income = widgets.pick(
                st.selectbox,
                "Income group",
                "income",
                {i: f"{i.capitalize()} income" for i in journeys.INCOMES},
                label_visibility="collapsed",
                width=145,
            )
        show.caption(
            "Good for a quick split of work trips between two zones. It rests on zonal averages, "
            "and misses captive riders unless you set them apart."
        )
        changes = _levers(today, after)
    curves = own.get(key) or bundled_curves(key)
    trips = [journeys.journey(parts, income) for parts in (today, after)]

    def family() -> None:
        figure, numbers = curves_chart(curves, *trips)
        show.chart(figure, "Diversion curves", numbers)

    def evidence() -> None:
        show.text(report.equation(curves))
        show.table(report.points_sheet(curves))

    def example() -> None:
        said = replace(report.trip_report(curves, today, after, income), changes=changes)
        show.answer(said)
        sharing.shows(lambda: said)

    with right:
        needs, top = st.container(), st.container()
        opened = session.settings().tabs.get("diversion")
        if opened != _SPLIT:
            with top:
                example()

        def split() -> None:
            if not split_view(top, curves, income, after["captive"] / 100):
                with top:
                    example()

        views = {
            "The curves": family,
            "The two journeys": lambda: show.chart(
                journeys_chart(today, after),
                "The two journeys",
                report.journeys_sheet(today, after),
            ),
            "The working": lambda: show.text(
                "\n".join(report.working_lines(curves, after, income))
            ),
            "Evidence": evidence,
            _SPLIT: split,
            "My own curves": lambda: own_curves(needs),
        }
        show.tabs("diversion", views)


_IN_VIEW = ("ride", "wait", "fare", "drive", "fuel", "parking", "trips")


def _levers(today: dict[str, float], after: dict[str, float]) -> list[str]:
    def slider(
        key: str, label: str, unit: str, high: float, low: float = 0, most: float | None = None
    ) -> sliders.Slider:
        high = most or round_up(max(high, 2 * today[key]))
        return sliders.Slider(
            key,
            label,
            after[key],
            today[key],
            low,
            high,
            step_for(high),
            unit,
            least=low,
            most=most,
            more=key not in _IN_VIEW,
        )

    def times(labels: dict[str, str]) -> list[sliders.Slider]:
        return [
            slider(key, label, "min", 20 if place else 60)
            for place, (key, label) in enumerate(labels.items())
        ]

    def keep_as_today() -> None:
        session.set_entry("positions", _TODAY, after)
        reset()

    def reset() -> None:
        session.set_entry("positions", _CHANGES, {})

    costs = [
        slider(key, label, "", 1 if key == "oil" else 6)
        for key, label in journeys.CAR_COSTS.items()
    ]
    groups = [
        sliders.Group(
            "Transit", [*times(journeys.TRANSIT_TIMES), slider("fare", "Fare", "", 6)], TRANSIT
        ),
        sliders.Group(
            "Car",
            [
                *times(journeys.CAR_TIMES),
                *costs,
                slider("occupancy", "People in the car", "", 4, 1),
            ],
            CAR,
        ),
        sliders.Group(
            "Travellers",
            [
                slider("trips", "Trips", "", 5000),
                slider("captive", "With no car", "%", 100, most=100),
            ],
        ),
    ]
    sliders.remembered_panel(_CHANGES, groups)
    with st.container(horizontal=True):
        st.button("Make this today's journey", on_click=keep_as_today, disabled=after == today)
        st.button("Reset", on_click=reset, disabled=after == today)
    return sliders.moved_lines(groups)
