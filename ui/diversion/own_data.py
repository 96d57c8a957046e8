"""The user's own tables: pairs to split, and the data for her own curves."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.classical.diversion import journeys
from core.classical.diversion.curves import TABLE_FIELDS, Curves, tabulated
from core.classical.diversion.fitted import fit_table
from core.classical.forms import Form
from core.importing.shapes.pairs.pairs import Intake
from core.notes import note
from core.report.classical import diversion as report
from core.report.sheet import Sheet, column, table_sheet
from core.storage.cells import table_bytes, table_from
from core.storage.library import bundled_table
from core.tables.table import Table
from core.work.settings import Recipe

from ..parts import show, uploads, widgets
from ..parts.grids import kept_table
from ..shell import session, sharing
from ..shell.session import Memo

_FITTED, _TABULATED = "My fitted curves", "My table"
_CURVES = Memo[Curves]()


def split_view(top: DeltaGenerator, curves: Curves, income: str, captive: float) -> bool:
    """Whether her file has taken `top`, with its total or with what it still needs."""
    intake = uploads.table_upload(
        "pairs",
        "Origin-destination pairs",
        lambda _: journeys.pair_form(curves.ranges),
        report.example_pairs().to_csv,
        top,
        given=set(curves.ranges),
    )
    if intake is None or (table := intake.table) is None:
        return bool(uploads.unread("pairs"))
    result = None
    with top, show.problems():
        result, notes = report.split_pairs(
            table, intake.columns, curves, income, captive, intake.bands
        )
        notes += [note("curves_source", words=curves.label), note("only_captives_apply")]
        said = report.split_report(result, table, intake.columns).noting(notes)
        show.answer(said)
        sharing.shows(lambda: said)
    if result is not None:
        show.table(report.split_sheet(result))
    return True


def _curves(name: str, data: bytes, recipe: Recipe) -> Curves:
    def made() -> Curves:
        if not recipe.fitted:
            return tabulated(table_from(data), recipe.label, recipe.columns)
        found = fit_table(table_from(data), recipe.columns or {}, recipe.bands)
        return replace(found, label=f"{found.label} {recipe.label}".strip())

    return _CURVES.of((data, recipe), made, name)


def made_curves() -> dict[str, Curves]:
    """Her own curves by name, from the tables that the page's work holds under those names."""
    return {
        name: _curves(name, data, session.settings().curves.get(name, Recipe()))
        for name in (_FITTED, _TABULATED)
        for data in session.shown().tables_for(name).values()
    }


def _use(name: str, table: Table, recipe: Recipe) -> None:
    _curves(name, table_bytes(table), recipe)  # if it cannot be done, nothing changes
    session.change(session.shown().holding(name, {table.name: table_bytes(table)}))
    session.set_entry("curves", name, recipe)
    session.set_entry("tabs", "diversion", "The curves")
    widgets.choose("curves", name)


def own_curves(top: DeltaGenerator) -> None:
    def survey_template() -> bytes:
        example = report.example_pairs()
        return Sheet("", [*example.columns[2:-2], column("took_transit", [0, 1])]).to_csv()

    def accept_survey(table: Table, intake: Intake) -> None:
        label = " ".join(intake.interview.notes)
        _use(
            _FITTED,
            table,
            Recipe(fitted=True, columns=intake.columns, bands=intake.bands, label=label),
        )

    def accept_table(table: Table, intake: Intake) -> None:
        label = " ".join([f"Interpolated from {table.name}.", *intake.interview.notes])
        _use(_TABULATED, table, Recipe(columns=intake.columns, label=label))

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
    typed = kept_table("curve points", panel, frame, height=250, alt="Points on the curves")
    recipe = Recipe(label="Interpolated from the table you typed.")
    use = widgets.guarded(_use, _TABULATED, replace(typed, name="Your table"), recipe)
    st.button("Use this table", type="primary", on_click=use)
    uploads.table_upload(
        "curve table",
        "Or upload one, which may also have income and cost ratio columns",
        lambda _: Form(TABLE_FIELDS),
        table_sheet(typed).to_csv,
        top,
        accept_table,
    )
