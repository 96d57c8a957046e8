"""The user's own tables: pairs to split, and the data for her own curves."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.classical.diversion import journeys
from core.classical.diversion.curves import TABLE_FIELDS, Curves, tabulated
from core.classical.diversion.fitted import fit_table
from core.classical.forms import Form
from core.files.library import bundled_table
from core.importing.classical import Reading
from core.report import diversion as report
from core.report.sheet import Sheet, column, table_sheet
from core.tables.table import Table

from ..parts import show, uploads, widgets
from ..parts.grids import grid
from ..shell import state


def split_view(top: DeltaGenerator, curves: Curves, income: str, captive: float) -> bool:
    """Whether her file has taken `top`, with its total or with what it still needs."""
    reading = uploads.table_upload(
        "pairs",
        "Origin-destination pairs",
        lambda _: journeys.pair_form(curves.ranges),
        report.example_pairs().to_csv,
        top,
        given=set(curves.ranges),
    )
    if reading is None or (table := reading.table) is None:
        return bool(uploads.unread("pairs"))
    result = None
    with top, show.problems():
        result, notes = report.split_pairs(
            table, reading.columns, curves, income, captive, reading.bands
        )
        show.headline(report.split_answer(result, table, reading.columns))
        show.caption(curves.label, "Of the levers, only the share with no car applies.")
    if result is not None:
        show.warnings(notes)
        show.table(report.split_sheet(result))
    return True


def own_curves(top: DeltaGenerator, own: dict[str, Curves]) -> None:
    def use(name: str, curves: Curves) -> None:
        own[name] = curves
        state.picks().update({"curves": name, "diversion": "The curves"})

    def survey_template() -> bytes:
        example = report.example_pairs()
        return Sheet("", [*example.columns[2:-2], column("took_transit", [0, 1])]).to_csv()

    def said(curves: Curves, reading: Reading) -> Curves:
        return replace(curves, label=" ".join([curves.label, *reading.notes]))

    def accept_survey(table: Table, reading: Reading) -> None:
        use("My fitted curves", said(fit_table(table, reading.columns, reading.bands), reading))

    def accept_table(table: Table, reading: Reading) -> None:
        curves = tabulated(table, f"Interpolated from {table.name}.", reading.columns)
        use("My table", said(curves, reading))

    ways = {"fit": "Fit a survey or counts", "type": "Type an agency's table"}
    way = widgets.pick(
        st.segmented_control, "Make curves", "own curves", ways, label_visibility="collapsed"
    )
    if way == "fit":
        label = "A row for each traveller, or for each pair with its transit and car trips"
        uploads.table_upload(
            "survey", label, lambda _: journeys.survey_form(), survey_template, top, accept_survey
        )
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
        lambda _: Form(TABLE_FIELDS),
        table_sheet(typed).to_csv,
        top,
        accept_table,
    )
