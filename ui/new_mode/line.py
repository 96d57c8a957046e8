"""Drawing a new mode as a line on the map."""

from dataclasses import replace
from functools import partial
from typing import cast

import streamlit as st

from core.analysis.lines import line_loads, with_stops
from core.editing.amounts import price_in
from core.editing.periods import check_hours_of_service
from core.errors import InputError
from core.report.figures import period_words
from core.report.lines import reach_sentence, stops_sheet
from core.report.maps import ZoneMap
from core.study.lever import LARGEST, Lever, round_up, step_for
from core.study.schema import Line, Stop
from core.zones.region import Region

from ..parts import maps, show, widgets
from ..parts.amounts import money, number
from .form import Newcomer

# Each figure that has a lever, with the least and the most that a line may have.
FIGURES = {"speed": (1, 600), "headway": (0.5, 1440), "fare": (0, LARGEST), "catchment": (0.05, 20)}


def can_draw(new: Newcomer) -> bool:
    region = new.study.markets
    return isinstance(region, Region) and bool(region.geography and region.geography.measured)


def is_undrawn(new: Newcomer) -> bool:
    return can_draw(new) and not (new.mode.line or new.mode.limited)


def progress(new: Newcomer) -> str:
    """How far the drawing has got, to stand above the answer."""
    if not new.mode.line:
        return "Not drawn yet. Click its stops on the map." * is_undrawn(new)
    if len(_stops(new)) < 2:
        return "These figures are the earlier line's. Click two stops or more on the map."
    costed = new.marks.costed_stops or new.mode.line.stops
    if costed != new.mode.line.stops and (new.mode.capital_cost or new.mode.operating_cost):
        return "The line has changed, but the costs that you gave have not. Check them, or undo."
    return reach_sentence(new.study, new.scenario, new.key)


def _stops(new: Newcomer) -> list[Stop]:
    """A first stop, or a line that she is drawing afresh, is not yet in the scenario."""
    if (begun := new.marks.begun) and begun[0] == new.mode.line:
        return list(begun[1])
    return list(new.mode.line.stops) if new.mode.line else []


def _set_stops(new: Newcomer, stops: list[Stop]) -> None:
    new.marks.begun = None
    if len(stops) > 1:
        new.apply(with_stops(new.study, new.scenario, new.key, stops))
        if new.mode.line and (new.mode.capital_cost or new.mode.operating_cost):
            new.marks.costed_stops = new.marks.costed_stops or new.mode.line.stops
    else:
        new.marks.begun = new.mode.line, stops


def on_map(new: Newcomer, shown: ZoneMap) -> None:
    from core.zones.lines import points_of

    geography, stops = shown.geography, _stops(new)
    drawn = shown.outlines.drawn(points_of(geography, tuple(stops))) if stops else []

    def on_stops(points: maps.Points) -> None:
        def stop_at(point: list[int]) -> Stop:
            if point in drawn:
                return stops[drawn.index(point)]
            east, north = geography.from_plane(shown.outlines.on_plane(point))[0].round(5).tolist()
            return east, north

        _set_stops(new, [stop_at(point) for point in points])

    region = cast(Region, new.study.markets)
    own = shown.outlines.drawn(region.route(new.mode.line).points) if new.mode.line else None
    others = [line for line in shown.lines if line != own]
    maps.zone_map("line map", replace(shown, lines=others), stops=drawn, on_stops=on_stops)


def stops_box(new: Newcomer) -> None:
    def typed(text: str) -> None:
        from core.zones.lines import points_of

        names = [name.strip() for name in text.replace(";", ",").split(",") if name.strip()]
        if len(names) == 1:
            raise InputError("A line needs two stops or more. Put commas between the zones.")
        if geography := cast(Region, new.study.markets).geography:
            names = [*map(geography.zone_called, names)]
            points_of(geography, tuple(names))  # refused here, the error is about the stops alone
        _set_stops(new, [*names])

    stops = _stops(new)
    zones = ", ".join(map(str, stops)) if all(isinstance(stop, str) for stop in stops) else ""
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        widgets.bound(
            st.text_input,
            "Stops: click the map, or type zones",
            "line stops",
            zones,
            typed,
            placeholder=f"{len(stops)} on the map" if stops else "Zones, with commas",
        )
        if stops:
            st.button("Redraw", on_click=_set_stops, args=[new, []])


def levers_of(line: Line, usual_fare: float, currency: str) -> list[Lever[None]]:
    dearest = round_up(3 * usual_fare or 5)

    def lever(key: str, label: str, low: float, high: float, step: float, unit: str) -> Lever[None]:
        value, (least, most) = getattr(line, key), FIGURES[key]
        low, high = min(low, value), max(high, value)
        found = Lever(key, label, None, value, low, high, step, unit, least, most)
        return replace(found, full_name=f"Line {key}", caption="")

    return [
        lever("speed", "Speed, with stops", 10, 60, 1, "km/h"),
        lever("headway", "One every", 1, 30, 0.5, "min"),
        lever("fare", "Fare", 0, dearest, step_for(dearest), currency),
        replace(lever("catchment", "Longest walk to a stop", 0.2, 2, 0.1, "km"), main=False),
    ]


def costs(new: Newcomer, line: Line) -> None:
    definition = new.study.definition

    def give(name: str, value: float | None) -> None:
        if name == "hours":
            check_hours_of_service(value, definition.period)
        new.change(line=line.plain() | {name: value})

    with st.container(horizontal=True, wrap=False):
        money(
            "A vehicle-km costs",
            "line cost_a_km",
            line.cost_a_km,
            definition.currency,
            partial(give, "cost_a_km"),
            read=price_in,
            placeholder="Not known",
        )
        number(
            f"Hours of service{period_words(definition)}",
            "line hours",
            line.hours,
            partial(give, "hours"),
            placeholder="Not known",
            width="stretch",
        )
    if new.mode.operating_cost is not None and (line.cost_a_km or line.hours):
        show.caption("The running cost above stands. Clear it to work it out from these two.")


def stops_view(new: Newcomer) -> None:
    show.table(stops_sheet(line_loads(new.study, new.scenario, new.key)))
