"""A region's views: the map, the pairs that change most, distance bands and exports."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from core.analysis.places import places
from core.figures.scenarios import stacked_shares_chart
from core.figures.zones import zone_chart
from core.files.exports import trips_bytes
from core.logit.evaluate import TODAY
from core.logit.outcome import Outcome
from core.report import places as report
from core.report import words
from core.study.schema import Scenario
from core.study.study import Study
from core.zones.region import Region

from ..parts import show, widgets


def region_views(
    study: Study, scenario: Scenario, after: Outcome, focus: str, against: Scenario = TODAY
) -> dict[str, Callable[[], object]]:
    if not isinstance(study.markets, Region):
        return {}
    title = "Map" if study.markets.boundaries else "Zones"
    return {title: partial(_view, study, study.markets, scenario, after, focus, against)}


def _view(
    study: Study, region: Region, scenario: Scenario, after: Outcome, focus: str, against: Scenario
) -> None:
    ways = {
        "origin": "By origin",
        "destination": "By destination",
        "pairs": "Top pairs",
        "bands": "By distance",
        "export": "Export",
    }
    with st.container(horizontal=True):
        way = widgets.pick(
            st.segmented_control, "Show", "place view", ways, label_visibility="collapsed"
        )
        mode = widgets.pick(
            st.selectbox,
            "Mode shown",
            f"place mode {focus}",
            after.labels,
            focus,
            label_visibility="collapsed",
            width=190,
        )
    if way == "export":
        show.text("Trips by mode for every pair in this scenario, ready for assignment.")
        for label, ending in (("Long table (CSV)", ".csv"), ("Matrices (OMX)", ".omx")):
            show.download(label, partial(trips_bytes, study, scenario, ending), f"trips{ending}")
        return
    with show.progress() as progress:
        found = places(study, scenario, mode, against, progress=progress)
    zones, label = region.zones.labels, after.labels[mode]
    if way == "pairs":
        show.table(report.pairs_sheet(found, zones, label))
    elif way == "bands":
        sheet = report.bands_sheet(found, after, mode)
        show.chart(
            stacked_shares_chart(sheet.columns[0], sheet.columns[2:], after.labels),
            "Shares by distance",
            sheet,
        )
    else:
        trips, changed = (
            found.by_origin if way == "origin" else found.by_destination,
            not scenario.empty,
        )
        title = f"Change in {label} trips" if changed else f"{label} trips today"
        shown = words.count_change if changed else words.count
        figure = zone_chart(
            zones, trips[1] - changed * trips[0], title, shown, region.boundaries, changed
        )
        show.chart(
            figure, "Trips by zone", report.zones_sheet(found, zones, label, way == "origin")
        )
