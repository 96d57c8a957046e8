"""A region's views: the map, the pairs that change most, distance bands and exports."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.analysis.places import places
from core.formats.exports import trips_bytes
from core.logit.evaluate import TODAY
from core.logit.outcome import Outcome
from core.report import places as report
from core.report.charts.scenarios import stacked_shares_chart
from core.report.charts.zones import zone_bars
from core.report.groups import by_words, who_gains, zone_gains
from core.report.maps import ZoneMap, zone_map
from core.study.schema import Scenario
from core.study.study import Study
from core.zones.region import Region

from ..parts import maps, show, widgets
from . import limited


@dataclass(frozen=True)
class Asked:
    study: Study
    scenario: Scenario
    after: Outcome
    focus: str  # the mode that is shown first
    against: Scenario = TODAY
    draw: Callable[[ZoneMap], None] | None = None  # for a map whose clicks do not pick zones


def with_region_view(
    views: dict[str, Callable[[], object]], asked: Asked
) -> dict[str, Callable[[], object]]:
    """A map is the main chart, so it comes first. Zones without one come second."""
    region = asked.study.markets
    if not isinstance(region, Region):
        return views
    if region.geography:
        return {"Map": partial(_view, region, asked), **views}
    first, *rest = views.items()
    return dict([first, ("Zones", partial(_view, region, asked)), *rest])


def _view(region: Region, asked: Asked) -> None:
    study, scenario, after = asked.study, asked.scenario, asked.after
    main, picked = st.container(), st.container()
    way, mode = _choices(region, asked)
    if way == "export":
        with main:
            show.text("Trips by mode for every pair in this scenario, ready for assignment.")
            for label, end in (("Long table (CSV)", ".csv"), ("Matrices (OMX)", ".omx")):
                show.download(label, partial(trips_bytes, study, scenario, end), f"trips{end}")
        return
    if way == "benefit":
        with main:
            _benefit(region, asked, picked)
        return
    with main, show.progress() as progress:
        found = places(study, scenario, mode, asked.against, progress=progress)
    zones, label, by_origin = region.zones.labels, after.labels[mode], way != "destination"
    if way == "bands":
        sheet = report.bands_sheet(found, after, mode)
        figure = stacked_shares_chart(sheet.columns[0], sheet.columns[2:], after.labels)
        with main:
            show.chart(figure, "Shares by distance", sheet)
        return
    pairs = way == "pairs"
    sheet = (
        report.pairs_sheet(found, zones, label)
        if pairs
        else report.zones_sheet(found, zones, label, by_origin)
    )
    with main:
        if shown := report.scenario_map(study, scenario, mode, by_origin, asked.against):
            shown = report.with_flows(shown, found, not scenario.empty) if pairs else shown
            _draw(shown, region, asked, picked)
        elif pairs:
            show.table(sheet)
            return
        else:
            values = report.zone_values(found, label, by_origin, not scenario.empty)
            show.chart(zone_bars(zones, *values), "Trips by zone")
    show.numbers_below(sheet)


def _benefit(region: Region, asked: Asked, picked: DeltaGenerator) -> None:
    with show.progress() as progress:
        found = who_gains(asked.study, asked.scenario, "origin", asked.against, progress)
    values, title = zone_gains(found), f"{found.measure}, {by_words(found.grouping.title)}"
    if region.geography:
        shown = zone_map(region.geography, values, title, found.shown, change=True)
        _draw(report.with_scheme(shown, region, asked.scenario), region, asked, picked)
    else:
        show.chart(zone_bars(region.zones.labels, values, title, found.shown), "Benefit by zone")
    show.caption(found.divisor)
    show.numbers_below(found.sheet)


def _draw(shown: ZoneMap, region: Region, asked: Asked, picked: DeltaGenerator) -> None:
    if asked.draw:
        asked.draw(shown)
        return
    maps.zone_map("map", shown, limited.picked_zones(region), limited.pick_zones)
    with picked:
        limited.for_picked_zones(asked.study, asked.scenario, region)


def _choices(region: Region, asked: Asked) -> tuple[str, str]:
    ways = {
        "origin": "By origin",
        "destination": "By destination",
        **({} if asked.scenario.empty else {"benefit": "Benefit"}),
        "pairs": "Largest flows" if region.geography else "Top pairs",
        "bands": "By distance",
        "export": "Export",
    }
    unlabelled = partial(widgets.pick, label_visibility="collapsed")
    with st.container(horizontal=True):
        way = unlabelled(st.segmented_control, "Show", "place view", ways)
        if way == "benefit":  # of all modes together
            return way, asked.focus
        key, modes = f"place mode {asked.focus}", asked.after.labels
        return way, unlabelled(st.selectbox, "Mode shown", key, modes, asked.focus, width=190)
