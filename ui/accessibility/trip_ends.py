"""The surface of transit share, and the trip ends that follow from it."""

import streamlit as st

from core.classical.accessibility.city import Access, City
from core.classical.accessibility.surface import ILLUSTRATIVE, PURPOSES, fit_surface
from core.report.charts.surface import surface_chart
from core.report.classical import accessibility as report

from ..parts import show, widgets


def trip_ends(city: City, before: Access, after: Access) -> None:
    table = city.network.zones.table
    if city.car is None or city.transit is None:
        show.text("The surface needs times by both car and transit. Add the other mode's.")
        return
    if "cars" not in city.columns or table is None:
        show.text(
            "The surface needs cars per household. Add that column to the zone table, or pick it "
            "under Columns used and not used."
        )
        return
    cars = city.network.zones.numbers(city.columns["cars"])
    names = [*table.numeric_columns(), *city.network.columns()]
    with st.container(horizontal=True, vertical_alignment="center"):
        purpose = widgets.pick(
            st.selectbox,
            "Trip purpose",
            "purpose",
            {p: p for p in PURPOSES},
            label_visibility="collapsed",
            width=220,
        )
        solid = widgets.pick(
            st.segmented_control,
            "View",
            "surface view",
            {False: "Contours", True: "3D"},
            label_visibility="collapsed",
        )
        transit, car, produced = _observed(names, purpose)
    if transit and car:
        surface = fit_surface(before.ratio, cars, city.trips_from(transit), city.trips_from(car))
    elif purpose == PURPOSES[0]:
        surface = ILLUSTRATIVE
    else:
        show.text(
            "There is no published surface for this purpose. Fit one from your zones' transit and car trips."
        )
        return
    show.caption(
        report.surface_note(surface), "Lines are transit's share in percent; dots are zones."
    )
    show.chart(
        surface_chart(surface, city.labels, after.ratio, cars, solid),
        f"Transit share {'surface' if solid else 'contours'}",
    )
    productions = city.trips_from(produced or [*transit, *car])
    if not productions.any():
        show.caption("Pick the productions under Fit to my zones to get trip ends.")
    show.table(report.trip_ends_sheet(city, after.ratio, cars, surface, productions))


def _observed(names: list[str], purpose: str) -> list[list[str]]:
    """The columns that she has picked for transit trips, car trips and productions."""
    starts: dict[str, list[str]] = {
        "Observed transit trips": [],
        "Observed car trips": [],
        "Productions": [name for name in ("trips_car", "trips_transit") if name in names],
    }
    # Drawn only once open: a list that waits in a closed popover would come up empty.
    fitting = st.popover("Fit to my zones", key="fitting", on_change="rerun")
    if fitting.open:
        with fitting:
            show.caption(
                "Pick zone columns or trip matrices for this purpose. Several are added up."
            )
            for label, start in starts.items():
                key = f"{label} {purpose}"
                widgets.kept(st.multiselect, label, key, start, options=names, wrap=True)
    return [
        widgets.kept_value(f"{label} {purpose}", start, options=names)
        for label, start in starts.items()
    ]
