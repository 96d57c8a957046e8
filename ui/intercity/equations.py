"""Candidate equations side by side, for any table and outcome."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.arrays import Array
from core.classical.forms import Form, code_notes
from core.classical.intercity.model import log_odds
from core.classical.regression import lecture
from core.classical.regression.fit import Variable
from core.classical.regression.judge import MOST_CANDIDATES, candidate_equations
from core.errors import InputError
from core.notes import Note
from core.report.classical.intercity import outcome_name
from core.report.classical.regression import comparison, correlations_sheet
from core.storage.library import DATA, bundled_table
from core.tables.codes import is_row_number
from core.tables.table import Table

from ..parts import show, uploads, widgets
from ..shell import sharing
from .data import corridors, waiting_notes
from .fit import LEVELS

_ZONES = "san_francisco/zones.csv"
_SOURCES = {
    "pairs": "These city pairs",
    "zones": "Trips to San Francisco zones",
    "lecture": "The lecture's equations A to D",
    "own": "My own table",
}


def view() -> None:
    left, right = show.stage()
    needs = right.container()
    with left:
        source = widgets.pick(st.selectbox, "Compare equations for", "equations of", _SOURCES)
        usual = lecture.LEVEL if source == "lecture" else 0.05
        level = widgets.pick(
            st.segmented_control, "Significance", f"level for {source}", LEVELS, usual
        )
        if source == "lecture":
            show.caption(
                "Peak-hour trips attracted to 16 zones. The data are not given, so the verdicts "
                "rest on the printed statistics."
            )
            equations, notes, extra = list(lecture.EQUATIONS), list[Note](), {}
        else:
            name, outcome, variables, notes = (
                _from_pairs() if source == "pairs" else _from_table(source, needs)
            )
            equations, refusals = candidate_equations(outcome, variables)
            notes += refusals
            extra = {
                "Correlations": lambda: show.table(correlations_sheet(name, outcome, variables))
            }
    with right:
        report = comparison(equations, level).noting(notes)
        show.answer(report)
        sharing.shows(lambda: report)
        show.tabs("equations", {"Equations": lambda: show.table(report.tables[0])} | extra)


class _Candidates(NamedTuple):
    name: str  # of the outcome
    outcome: Array
    variables: Sequence[Variable]
    notes: list[Note]


def _from_pairs() -> _Candidates:
    pairs = corridors().pairs
    show.caption("Every subset of the variables is tried. Add more under Data.")
    return _Candidates(outcome_name(pairs), log_odds(pairs), pairs.variables, waiting_notes())


def _from_table(source: str, top: DeltaGenerator) -> _Candidates:
    table: Table = bundled_table(_ZONES)
    if source == "own":
        label, template = "A table with one row for each place", (DATA / _ZONES).read_bytes
        reading = uploads.table_upload("equations", label, lambda _: Form(()), template, top)
        table = table if reading is None or reading.table is None else reading.table
    numeric = [heading for heading in table.numeric_columns() if not is_row_number(table, heading)]
    example = table is bundled_table(_ZONES)
    if len(numeric) < 2:
        raise InputError(
            f"{table.name} needs at least two columns of numbers: an outcome and a variable."
        )
    if example:
        show.caption("The San Francisco jobs are real, but the trips are simulated.")

    def some(label: str, among: list[str], start: list[str], **options: Any) -> list[str]:
        key = f"{label} in {table.name}"
        return widgets.kept(
            st.multiselect,
            label,
            key,
            start,
            options=among,
            format_func=_title,
            wrap=True,
            **options,
        )

    titles = {heading: _title(heading) for heading in numeric}
    outcome = widgets.pick(st.selectbox, "Outcome", "outcome", titles, numeric[-1])
    others = [heading for heading in numeric if heading != outcome]
    jobs = ["jobs", "jobs_retail", "jobs_manufacturing", "jobs_services"]
    start = [heading for heading in others if heading in jobs] if example else others[-3:]
    chosen = some("Variables to try", others, start, max_selections=MOST_CANDIDATES)
    rising = some("Expected to raise it", chosen, chosen * example, placeholder="No expectation")
    rest = [heading for heading in chosen if heading not in rising]
    falling = some("Expected to lower it", rest, [], placeholder="No expectation")
    notes = code_notes(table, [outcome, *chosen])
    variables = [
        Variable(
            f"column {h}", _title(h), table.amounts(h, signed=True), (h in rising) - (h in falling)
        )
        for h in chosen
    ]
    return _Candidates(_title(outcome), table.amounts(outcome, signed=True), variables, notes)


def _title(heading: str) -> str:
    return heading.replace("_", " ")
