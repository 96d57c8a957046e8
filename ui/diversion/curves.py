"""Diversion curves: one trip's levers, the user's own curves, and a table of pairs."""

from dataclasses import replace

import streamlit as st

from core.classical.diversion import journeys
from core.report.charts.diversion import CAR, TRANSIT, curves_chart, journeys_chart
from core.report.classical import diversion as report
from core.storage.curves import BUNDLED_CURVES, bundled_curves
from core.study.lever import LARGEST, Lever, round_up, step_for

from ..parts import show, sliders, widgets
from ..shell import session, sharing
from .own_data import made_curves, own_curves, split_view

_TODAY, _CHANGES = "trip today", "trip"
_SPLIT = "Split my pairs"


def view() -> None:
    own, today = made_curves(), journeys.EXAMPLE | sliders.held(_TODAY)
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
        after, changes = _levers(today)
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


def _levers(today: dict[str, float]) -> tuple[dict[str, float], list[str]]:
    """The journey as the levers have it, and its changes in words."""

    def lever(
        key: str, label: str, unit: str, high: float, low: float = 0, most: float = LARGEST
    ) -> Lever[None]:
        high, main = min(most, round_up(max(high, 2 * today[key]))), key in _IN_VIEW
        step = step_for(high)
        return Lever(key, label, None, today[key], low, high, step, unit, low, most, main=main)

    def times(labels: dict[str, str]) -> list[Lever[None]]:
        return [
            lever(key, label, "min", 20 if place else 60)
            for place, (key, label) in enumerate(labels.items())
        ]

    def group(title: str, levers: list[Lever[None]], colour: str = "") -> sliders.Group:
        return sliders.Group(title, [replace(own, group=title) for own in levers], colour)

    def keep_as_today() -> None:
        session.set_entry("positions", _TODAY, after)
        reset()

    def reset() -> None:
        session.set_entry("positions", _CHANGES, {})

    costs = [
        lever(key, label, "", 1 if key == "oil" else 6) for key, label in journeys.CAR_COSTS.items()
    ]
    groups = [
        group("Transit", [*times(journeys.TRANSIT_TIMES), lever("fare", "Fare", "", 6)], TRANSIT),
        group(
            "Car",
            [
                *times(journeys.CAR_TIMES),
                *costs,
                lever("occupancy", "People in the car", "", 4, 1),
            ],
            CAR,
        ),
        group(
            "Travellers",
            [
                lever("trips", "Trips", "", 5000),
                lever("captive", "With no car", "%", 100, most=100),
            ],
        ),
    ]
    after = today | sliders.remembered_panel(_CHANGES, groups)
    with st.container(horizontal=True):
        st.button("Make this today's journey", on_click=keep_as_today, disabled=after == today)
        st.button("Reset", on_click=reset, disabled=after == today)
    return after, sliders.moved_lines(groups, after)
