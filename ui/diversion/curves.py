"""Diversion curves: one trip's levers, the user's own curves, and a table of pairs."""

from dataclasses import replace

import streamlit as st

from core.analysis.levers import round_up, step_for
from core.classical.diversion import journeys
from core.classical.diversion.curves import TABLE_FIELDS, Curves, tabulated
from core.classical.diversion.fitted import fit_table
from core.figures.diversion import CAR, TRANSIT, curves_chart, journeys_chart
from core.files.curves import BUNDLED_CURVES, bundled_curves
from core.files.library import bundled_table
from core.report import diversion as report
from core.report.sheet import Sheet, column, table_sheet
from core.tables.table import Table

from ..parts import show, sliders, uploads, widgets
from ..parts.grids import grid
from ..shell import state

_CHANGES = "trip"


def view() -> None:
    own: dict[str, Curves] = st.session_state.setdefault("own curves", {})
    today: dict[str, float] = st.session_state.setdefault("trip today", dict(journeys.EXAMPLE))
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
        _levers(today, after)
    curves = own.get(key) or bundled_curves(key)
    trips = [journeys.journey(parts, income) for parts in (today, after)]

    def family() -> None:
        figure, numbers = curves_chart(curves, *trips)
        show.chart(figure, "Diversion curves", numbers)

    def evidence() -> None:
        show.text(report.equation(curves))
        show.table(report.points_sheet(curves))

    with right:
        show.headline(report.trip_answer(curves, today, after, income))
        show.caption(
            curves.label, "The example journey is invented." if today == journeys.EXAMPLE else None
        )
        show.warnings(text for _, text in curves.remarks(trips[1]))
        views = {
            "The curves": family,
            "The two journeys": lambda: show.chart(
                journeys_chart(today, after),
                "The two journeys",
                report.journeys_sheet(today, after),
            ),
            "Evidence": evidence,
            "Split my pairs": lambda: _split(curves, income, after["captive"] / 100),
            "My own curves": lambda: _own_curves(own),
        }
        show.tabs("diversion", views)


def _levers(today: dict[str, float], after: dict[str, float]) -> None:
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
        )

    def times(labels: dict[str, str]) -> list[sliders.Slider]:
        return [
            slider(key, label, "min", 20 if place else 60)
            for place, (key, label) in enumerate(labels.items())
        ]

    def keep_as_today() -> None:
        today.update(after)
        sliders.positions(_CHANGES).clear()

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
        st.button("Reset", on_click=sliders.positions(_CHANGES).clear, disabled=after == today)


def _income_bands(table: Table, columns: dict[str, str], key: str) -> tuple[float, float] | None:
    if "income" not in columns or not table.is_numeric(columns["income"]):
        return None
    with st.container(horizontal=True):
        middle, high = (
            st.number_input(
                f"{name} incomes start at", value=None, key=f"{key} {name}", persist_state="session"
            )
            for name in ("Middle", "High")
        )
    return None if middle is None or high is None else (middle, high)


def _split(curves: Curves, income: str, captive: float) -> None:
    def accept(upload: uploads.Upload) -> None:
        report.split_pairs(upload.table, upload.columns, curves, income, captive, (0, 1))
        st.session_state["divert pairs"] = upload

    uploads.table_upload(
        "pairs",
        "Origin-destination pairs",
        journeys.PAIR_FIELDS,
        report.example_pairs().to_csv,
        accept,
    )
    if upload := st.session_state.get("divert pairs"):
        bands = _income_bands(upload.table, upload.columns, "split")
        result, notes = report.split_pairs(
            upload.table, upload.columns, curves, income, captive, bands
        )
        show.table(report.split_sheet(result))
        show.warnings(notes)


def _own_curves(own: dict[str, Curves]) -> None:
    def use(name: str, curves: Curves) -> None:
        own[name] = curves
        state.picks().update({"curves": name, "diversion": "The curves"})

    def survey_template() -> bytes:
        example = report.example_pairs()
        return Sheet("", [*example.columns[2:-2], column("took_transit", [0, 1])]).to_csv()

    def accept_table(upload: uploads.Upload) -> None:
        use(
            "My table",
            tabulated(upload.table, f"Interpolated from {upload.table.name}.", upload.columns),
        )

    ways = {"fit": "Fit a survey or counts", "type": "Type an agency's table"}
    if (
        widgets.pick(
            st.segmented_control, "Make curves", "own curves", ways, label_visibility="collapsed"
        )
        == "fit"
    ):
        label = "A row for each traveller, or for each pair with its transit and car trips"
        uploads.table_upload(
            "survey",
            label,
            journeys.SURVEY_FIELDS,
            survey_template,
            lambda u: st.session_state.update(curve_survey=u),
        )
        if upload := st.session_state.get("curve_survey"):
            bands = _income_bands(upload.table, upload.columns, "fit")
            fit = widgets.guarded(
                lambda: use("My fitted curves", fit_table(upload.table, upload.columns, bands))
            )
            st.button("Fit the curves", type="primary", on_click=fit)
        return
    panel = bundled_table("lectures/toronto_panel.csv")
    frame = (
        panel.to_frame()
        .rename(columns={"curve": "service_ratio"})
        .replace({"SR1": "1.2", "SR2": "2.3", "SR3": "5.8"})
    )
    typed = panel.edited(grid("curves", panel, frame, height=250, alt="Points on the curves"))
    st.button(
        "Use this table",
        type="primary",
        on_click=widgets.guarded(
            lambda: use(
                "My table",
                tabulated(
                    replace(typed, name="Your table"), "Interpolated from the table you typed."
                ),
            )
        ),
    )
    uploads.table_upload(
        "curve table",
        "Or upload one, which may also have income and cost ratio columns",
        TABLE_FIELDS,
        table_sheet(typed).to_csv,
        accept_table,
    )
