"""Accessibility: the lecture's examples, San Francisco, or the user's own zones."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from core.classical.accessibility.city import Access, City
from core.classical.accessibility.index import USUAL_DECAY, Decay, DecayKind
from core.classical.accessibility.region import attractions_in, city_of
from core.errors import named
from core.logit.evaluate import TODAY
from core.notes import Note, note
from core.report.charts.diversion import CAR, TRANSIT
from core.report.charts.zones import zone_bars
from core.report.classical import accessibility as report
from core.report.describe import question, scenario_lines
from core.storage.cities import san_francisco
from core.storage.library import bundled_table
from core.study.lever import Lever
from core.zones.region import Region

from ..parts import maps, show, sliders, widgets
from ..parts.grids import kept_table
from ..shell import session, sharing
from .own_city import forget_levers, own_city
from .trip_ends import trip_ends

_PLACE = "access place"
_PLACES = {
    "five": "Lecture example, five zones",
    "six": "Lecture example, six zones",
    "san_francisco": "San Francisco, 25 real zones",
    "own": "My own zones",
}
_DECAYS: dict[DecayKind, str] = {
    "power": "Power",
    "exponential": "Exponential",
    "within": "Within minutes",
}
_SIZES = {
    "power": ("Exponent", 0.5, 4, 0.1, ""),
    "exponential": ("Rate a minute", 0.01, 0.5, 0.01, ""),
    "within": ("Limit", 5, 90, 1, "min"),
}


def _go_to(place: str) -> None:
    forget_levers()
    widgets.choose(_PLACE, place)


def view() -> None:
    left, right = show.stage()
    study, scenario = session.work().study, session.work().scenario
    current = (
        {"study": f"{study.name}, with my scenario"} if isinstance(study.markets, Region) else {}
    )
    with left:
        places, held = current | _PLACES, session.settings().choices.get(_PLACE)
        place = str(held) if held in places else "study" if current else "san_francisco"
        widgets.choice(
            st.selectbox, "Zones", _PLACE, places, place, _go_to, label_visibility="collapsed"
        )
        session.current().reads_study = place == "study"
        show.caption("Good for a zone's transit share before trips are distributed.")
        found = own_city(right.container()) if place == "own" else None
        if place == "own" and found is None:
            return
        decay = _decay()
    if place in ("five", "six"):
        table = bundled_table(f"lectures/accessibility_{place}_zones.csv")
        frame = table.to_frame().drop(columns="origin")
        headings = {
            "destination": "To",
            "attractions": "Attractions",
            "car_time": "Car",
            "transit_time": "Transit",
        }
        with left:
            show.caption("Attractions, and minutes from zone 1:")
            edited = kept_table(
                place, table, frame, column_config=headings, alt="Destinations from zone 1"
            )
        with right:
            said = replace(report.example_report(edited, decay), title=_PLACES[place])
            show.answer(said)
            sharing.shows(lambda: said)
            show.table(said.tables[0])
            show.caption(
                "Each index adds up the attractions of the other zones, weighted down by the time "
                "to reach them."
            )
        return
    if place == "study":
        with left:
            goals = {name: name for name in attractions_in(study)}
            goal = widgets.pick(st.selectbox, "Access to", "access goal", goals)
            own_zone = _own_zone()
            show.caption(f"On the Scenarios page: {question(study.definition, scenario)}")
        today, changed = (city_of(study, own, goal) for own in (TODAY, scenario))
        with right:
            _results(
                today,
                today.access(decay, own_zone),
                changed.access(decay, own_zone),
                None,
                decay,
                list(scenario_lines(study.definition, scenario)),
            )
        return
    city = found.city if found and found.city else san_francisco()
    with left:
        factors, zones, own_zone, changes = _levers(city)
    with right:
        notes, how_read = (found.doubts, found.interview.notes) if found else ([], [])
        before = city.access(decay, own_zone)
        after = before if factors == (1, 1) else city.access(decay, own_zone, factors, zones)
        _results(city, before, after, zones, decay, changes, notes, how_read)


def _decay() -> Decay:
    kind = widgets.pick(st.segmented_control, "How attractions fade with time", "decay", _DECAYS)
    (label, low, high, step, unit), usual = _SIZES[kind], USUAL_DECAY[kind]
    caption = f"usually {usual:g}"
    lever = Lever(kind, label, None, usual, low, high, step, unit, least=0.001, caption=caption)
    return Decay(kind, sliders.remembered_panel("decay size", [sliders.Group("", [lever])])[kind])


def _levers(city: City) -> tuple[tuple[float, float], list[str], bool, list[str]]:
    time = Lever("", "Time", None, 0, -50, 50, 5, "%", -99, relative=True, caption="against today")
    groups = [
        sliders.Group(mode, [replace(time, key=mode, group=mode)], colour)
        for mode, colour, minutes in (("Transit", TRANSIT, city.transit), ("Car", CAR, city.car))
        if minutes is not None
    ]
    moved = sliders.remembered_panel("access times", groups)
    label = "Only to or from these zones"
    zones = widgets.kept(
        st.multiselect,
        label,
        "access zones",
        list[str](),
        options=city.labels,
        placeholder="Everywhere",
    )
    where = f" to or from {named('zone', zones)}" if zones else ""
    changes = [line + where for line in sliders.moved_lines(groups, moved)]
    return (
        (1 + moved.get("Car", 0) / 100, 1 + moved.get("Transit", 0) / 100),
        zones,
        _own_zone(),
        changes,
    )


def _own_zone() -> bool:
    return widgets.kept(st.toggle, "Count a zone's own attractions", "own zone", False)


def _results(
    city: City,
    before: Access,
    after: Access,
    zones: list[str] | None,
    decay: Decay,
    changes: list[str],
    notes: Sequence[Note] = (),
    how_read: Sequence[str] = (),
) -> None:
    """`zones` are those picked on the map, where the levers can be limited to some."""

    def picture() -> None:
        measures = report.measures(before, after)
        name = widgets.pick(
            st.pills,
            "Show",
            "access measure",
            {name: name for name in measures},
            label_visibility="collapsed",
        )
        if shown := report.measure_map(city, name, measure := measures[name]):
            pick = None if zones is None else partial(widgets.choose, "access zones")
            maps.zone_map("access map", shown, zones or (), pick)
        else:
            values = np.where(city.origins, measure.values, np.nan)
            show.chart(zone_bars(city.labels, values, name, measure.shown), "Accessibility by zone")
        show.numbers_below(report.zones_sheet(city, before, after))

    partly_real = [note("san_francisco_partly_real")] * (city is san_francisco())
    said = replace(report.city_report(city, before, after), changes=changes, method=how_read)
    show.answer(said := said.noting([*partly_real, *notes]))
    show.caption(*how_read)
    sharing.shows(lambda: report.in_full(said, city, before, after, decay))
    views = {
        "Map" if city.geography else "Chart": picture,
        "Ranked zones": lambda: show.table(report.zones_sheet(city, before, after)),
        "Transit share and trip ends": lambda: trip_ends(city, before, after),
    }
    show.tabs("accessibility", views)
