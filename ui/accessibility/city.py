"""Accessibility: the lecture's examples, San Francisco, or the user's own zones."""

import streamlit as st

from core.classical.accessibility.city import ZONE_FIELDS, City
from core.classical.accessibility.index import USUAL_DECAY, Decay, DecayKind
from core.figures.diversion import CAR, TRANSIT
from core.figures.zones import zone_chart
from core.files.cities import san_francisco
from core.files.library import bundled_table
from core.report import accessibility as report
from core.study.expressions import column_formula
from core.tables.matching import meaning
from core.zones.network import NO_PATH_MINUTES, Network
from core.zones.zones import Boundaries

from ..parts import show, sliders, widgets
from ..parts.grids import grid
from ..parts.region_files import no_path_rule, region_files
from ..shell import state
from .trip_ends import trip_ends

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
_LIMITS = (
    "Good for a zone's transit share before trips are distributed. It rests on zonal averages, "
    "and cannot see captive riders or a single route."
)


def view() -> None:
    left, right = show.stage()
    with left:
        place = widgets.pick(
            st.selectbox,
            "Zones",
            "access place",
            _PLACES,
            "san_francisco",
            label_visibility="collapsed",
        )
        show.caption(_LIMITS)
        found = _own_city() if place == "own" else None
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
            edited = table.edited(
                grid(place, table, frame, column_config=headings, alt="Destinations from zone 1")
            )
        with right:
            answer, working = report.example_working(edited, decay)
            show.headline(answer)
            show.table(working)
            show.caption(
                "Each index adds up the attractions of the other zones, weighted down by the time "
                "to reach them."
            )
        return
    city, boundaries = found or san_francisco()
    with left:
        factors, zones, own_zone = _levers(city)
    with right:
        if place == "own" and not found:
            show.caption("Showing San Francisco until your zones and times are in.")
        _results(city, boundaries, decay, factors, zones, own_zone)


def _decay() -> Decay:
    kind = widgets.pick(st.segmented_control, "How attractions fade with time", "decay", _DECAYS)
    (label, low, high, step, unit), usual = _SIZES[kind], USUAL_DECAY[kind]
    size = sliders.positions("decay size").get(kind, usual)
    lever = sliders.Slider(
        kind,
        label,
        size,
        usual,
        low,
        high,
        step,
        unit,
        title=label,
        base_text=f"usually {usual:g}",
        least=0.001,
    )
    sliders.remembered_panel("decay size", [sliders.Group("", [lever])])
    return Decay(kind, size)


def _levers(city: City) -> tuple[tuple[float, float], list[str], bool]:
    moved = sliders.positions("access times")
    groups = [
        sliders.Group(
            mode,
            [
                sliders.Slider(
                    mode,
                    "Time",
                    moved.get(mode, 0),
                    0,
                    -50,
                    50,
                    5,
                    "%",
                    base_text="against today",
                    least=-99,
                )
            ],
            colour,
        )
        for mode, colour in (("Transit", TRANSIT), ("Car", CAR))
    ]
    sliders.remembered_panel("access times", groups)
    zones = st.multiselect(
        "Only to or from these zones",
        city.labels,
        placeholder="Everywhere",
        key=f"access zones {id(city)}",
        persist_state="session",
    )
    own_zone = st.toggle("Count a zone's own attractions", key="own zone", persist_state="session")
    return (1 + moved.get("Car", 0) / 100, 1 + moved.get("Transit", 0) / 100), zones, own_zone


def _results(
    city: City,
    boundaries: Boundaries | None,
    decay: Decay,
    factors: tuple[float, float],
    zones: list[str],
    own_zone: bool,
) -> None:
    before = city.access(decay, own_zone)
    after = before if factors == (1, 1) else city.access(decay, own_zone, factors, zones)

    def picture() -> None:
        measures = report.measures(before, after)
        name = widgets.pick(
            st.pills,
            "Show",
            "access measure",
            {name: name for name in measures},
            label_visibility="collapsed",
        )
        figure = zone_chart(
            city.labels,
            measures[name],
            name,
            report.measure_format(name),
            boundaries,
            name.startswith("Change"),
        )
        show.chart(figure, "Accessibility by zone", report.zones_sheet(city, before, after))

    show.headline(report.city_answer(city, before, after))
    views = {
        "Map" if boundaries else "Chart": picture,
        "Ranked zones": lambda: show.table(report.zones_sheet(city, before, after)),
        "Transit share and trip ends": lambda: trip_ends(city, before, after),
    }
    show.tabs("accessibility", views)
    bundled = (
        "Times and jobs are real; car ownership is synthetic and trips are simulated."
        if city is san_francisco()[0]
        else None
    )
    show.caption(bundled, *city.notes[:2])
    show.warnings(city.notes[2:])


def _own_city() -> tuple[City, Boundaries | None] | None:
    held: tuple[object, City, Boundaries | None] | None = st.session_state.get("city")
    with st.expander("Your files", expanded=True):
        files = region_files("access", ZONE_FIELDS)
        if files and files.zones and files.zone_table:
            names = [name for source in files.matrices for name in source.names]
            times = [_time_formula(mode, names) for mode in ("Car", "Transit")]
            rule = state.picks().setdefault(
                "access paths", {"zeros": None, "no_path_from": NO_PATH_MINUTES}
            )
            no_path_rule("access", rule["zeros"], rule["no_path_from"], rule.update)
            settings = (id(files), *times, *rule.values())
            if all(times) and (held is None or held[0] != settings):
                with show.problems():
                    city = City.of(
                        Network(files.zones, files.matrices, (), **rule),
                        files.zone_table.columns,
                        *times,
                    )
                    held = st.session_state["city"] = (settings, city, files.boundaries)
    return held[1:] if held else None


def _time_formula(mode: str, names: list[str]) -> str:
    likely = [name for name in names if meaning(name) in ({mode.lower(), "time"}, {mode.lower()})]
    key = f"access {mode} {hash(tuple(names))}"
    with st.container(horizontal=True, wrap=False):
        parts = st.multiselect(
            f"{mode} time: the sum of",
            names,
            likely[:1],
            key=key,
            persist_state="session",
            wrap=True,
        )
        hundredths = st.checkbox(
            "÷ 100",
            key=f"{key} scaled",
            persist_state="session",
            help="For times stored as minutes × 100.",
        )
    total = " + ".join(map(column_formula, parts))
    return f"({total}) / 100" if hundredths and total else total
