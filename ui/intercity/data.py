"""The city pairs in use, and the view in which they are edited or replaced."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from core.classical.intercity.model import nearest_fit
from core.classical.intercity.pairs import Options, Pairs
from core.classical.intercity.reading import COSTS_ARE, mode_names, pair_form, read_pairs
from core.classical.regression.fit import Fit
from core.importing.shapes.pairs.pairs import Intake, pair_options
from core.notes import Note, note
from core.report.classical.intercity import in_full, pairs_notes
from core.report.classical.regression import fit_report
from core.report.report import Report
from core.report.sheet import table_sheet
from core.storage.cells import table_bytes, table_from
from core.storage.library import DATA, bundled_table
from core.tables.codes import is_row_number
from core.tables.durations import UNIT_WORDS
from core.tables.table import Table
from core.work.settings import PairsReading

from ..parts import show, uploads, widgets
from ..parts.grids import grid
from ..shell import session, sharing
from ..shell.session import Memo

CHENNAI = "lectures/chennai.csv"
UPLOAD = "city pairs"
_IN_USE = "pairs in use"
_USE = "Use this row"
_MOST_EDITABLE = 5_000


@dataclass(frozen=True)
class Corridors:
    opened: Table  # before any edit
    table: Table
    options: Options
    to_counts: bool
    pairs: Pairs
    fit: Fit
    notes: list[Note]

    @property
    def is_chennai(self) -> bool:
        return self.table.name == bundled_table(CHENNAI).name


_CORRIDORS = Memo[Corridors]()


def _stored() -> tuple[dict[str, bytes], PairsReading]:
    return session.shown().tables_for(_IN_USE), session.settings().pairs


def corridors() -> Corridors:
    """The pairs in the page's work, which a link or an undo may have replaced, and their fit."""
    tables, reading = _stored()

    def fitted() -> Corridors:
        table = table_from(next(iter(tables.values()))) if tables else bundled_table(CHENNAI)
        return _fitted(table, table, reading.options, reading.to_counts)

    return _CORRIDORS.of((tables, reading), fitted)


def template() -> bytes:
    return (DATA / CHENNAI).read_bytes()


def _fitted(opened: Table, table: Table, options: Options, to_counts: bool) -> Corridors:
    pairs, fit, notes = nearest_fit(read_pairs(table, options), to_counts)
    return Corridors(opened, table, options, to_counts, pairs, fit, [*notes, *pairs_notes(pairs)])


def _use(opened: Table, table: Table, options: Options, to_counts: bool = False) -> None:
    found, bundled = _fitted(opened, table, options, to_counts), table is bundled_table(CHENNAI)
    tables = {} if bundled else {table.name: table_bytes(table)}
    reading = PairsReading(options=options, to_counts=to_counts)
    session.change(session.shown().holding(_IN_USE, tables).with_settings(pairs=reading))
    _CORRIDORS.put(_stored(), found)


def _start_on(table: Table, options: Options) -> None:
    """Use other pairs. Levers and picked cities were about the last ones, so they go."""
    _use(table, table, options)
    session.set_settings(positions={}, choices={})


def answer(report: Report) -> None:
    """Show a view's answer, with what must be said of the pairs. The brief adds the equation."""
    now = corridors()
    report = report.noting([*now.notes, *waiting_notes()])
    show.answer(report)
    sharing.shows(lambda: in_full(report, now.fit, now.pairs, now.table))


def use_method(to_counts: bool) -> None:
    now = corridors()
    _use(now.opened, now.table, now.options, to_counts)


def _accept(table: Table, intake: Intake) -> None:
    if options := pair_options(intake):
        _start_on(table, options)


def _back_to_chennai() -> None:
    _start_on(bundled_table(CHENNAI), Options())
    uploads.forget(UPLOAD)


def waiting_notes() -> list[Note]:
    """So that no view passes the earlier pairs off as hers."""
    return [note("file_not_in_use", file=name)] if (name := uploads.unread(UPLOAD)) else []


def view() -> None:
    left, right = show.stage()
    with right:
        needs, top = st.container(), st.container()
    with left:
        uploads.table_upload(
            UPLOAD,
            "Your own city pairs",
            lambda table: pair_form(mode_names(table)),
            template,
            needs,
            _accept,
        )
    with right:
        _edit(corridors())
    now = corridors()
    with top:
        answer(fit_report(now.fit))
    with left:
        _options(now)
        if not now.is_chennai or uploads.unread(UPLOAD):
            st.button("Back to the Chennai pairs", on_click=_back_to_chennai)


def _edit(now: Corridors) -> None:
    if session.hosting().read_only:
        show.table(table_sheet(now.table))
        return
    if len(now.opened) > _MOST_EDITABLE:
        show.caption(
            f"Tables of over {_MOST_EDITABLE:,} rows are edited in a spreadsheet and uploaded again."
        )
        return
    frame = now.opened.to_frame()
    frame.insert(0, _USE, True)
    use = st.column_config.CheckboxColumn("Use", default=True, width=70)
    edited = grid(
        "pairs", now.opened, frame, height=330, column_config={_USE: use}, alt="City pairs"
    )
    with show.problems():
        table = now.opened.edited(
            edited.drop(columns=_USE), np.asarray(edited[_USE].fillna(True), bool)
        )
        if not table.same_cells(now.table):
            _use(now.opened, table, now.options, now.to_counts)
    show.caption(
        "Edit cells, paste rows, or untick a pair to leave it out.", *corridors().pairs.how
    )
    show.download(
        "Download table", table_sheet(corridors().table).to_csv, "city pairs.csv", "tertiary"
    )


def _options(now: Corridors) -> None:
    read_as, (first, second) = now.pairs.read_as, now.pairs.modes

    def change(**fields: Any) -> None:
        options = replace(now.options, columns=read_as.columns, modes=read_as.modes)
        _use(now.opened, now.table, replace(options, **fields), now.to_counts)

    with st.container(horizontal=True, wrap=False):
        widgets.bound(
            st.text_input,
            "First mode",
            "first mode",
            first,
            lambda name: change(modes=(name.strip() or first, second)),
        )
        widgets.bound(
            st.text_input,
            "Second mode",
            "second mode",
            second,
            lambda name: change(modes=(first, name.strip() or second)),
        )
    if read_as.times:
        widgets.choice(
            st.selectbox,
            "Times are",
            "times are",
            UNIT_WORDS,
            read_as.times,
            lambda unit: change(times=unit),
        )
    if read_as.fares:
        has_km = now.pairs.km is not None
        kinds = {kind: said for kind, said in COSTS_ARE.items() if has_km or kind != "whole"}
        widgets.choice(
            st.selectbox,
            "Costs are",
            "costs are",
            kinds,
            read_as.fares,
            lambda kind: change(fares=kind),
        )
    if now.pairs.km is not None:
        widgets.bound(
            st.number_input,
            "Long distance is over (km)",
            "long km",
            read_as.long_km,
            lambda km: change(long_km=km),
            min_value=0.0,
            step=50.0,
            format="%g",
            value=None,
            placeholder="As the table's column says",
        )
    counts = {(read_as.columns or {}).get(key) for key in ("rail_trips", "bus_trips")}
    spare = [
        heading
        for heading in now.table.numeric_columns()
        if heading in dict(read_as.extras)
        or not (heading in counts or is_row_number(now.table, heading))
    ]
    extras = {
        f"log of {h}" if logged else h: (h, logged) for h in spare for logged in (False, True)
    }
    widgets.bound(
        st.multiselect,
        "Further variables",
        "extras",
        [name for name, extra in extras.items() if extra in read_as.extras],
        lambda names: change(extras=tuple(extras[name] for name in names)),
        options=list(extras),
        placeholder="None",
    )
    usual = {"Time difference": "time", "Long distance": "long_distance", "Cost difference": "cost"}
    widgets.bound(
        st.multiselect,
        "Variables to leave out",
        "without",
        [name for name, key in usual.items() if key in read_as.without],
        lambda names: change(without=tuple(usual[name] for name in names)),
        options=list(usual),
        placeholder="None",
    )
