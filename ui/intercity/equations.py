"""Candidate equations side by side, for any table and outcome."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.arrays import Array
from core.classical.forms import Form, code_notes
from core.classical.intercity.model import log_odds
from core.classical.regression import lecture
from core.classical.regression.fit import Variable
from core.classical.regression.judge import MOST_CANDIDATES, candidate_equations
from core.errors import InputError
from core.files.library import DATA, bundled_table
from core.report.intercity import outcome_name
from core.report.regression import comparison, correlations_sheet
from core.tables.table import Table

from ..parts import show, uploads, widgets
from .data import corridors, waiting_note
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
            equations, refusals, extra = list(lecture.EQUATIONS), list[str](), {}
        else:
            name, outcome, variables = (
                _from_pairs(needs) if source == "pairs" else _from_table(source, needs)
            )
            equations, refusals = candidate_equations(outcome, variables)
            extra = {
                "Correlations": lambda: show.table(correlations_sheet(name, outcome, variables))
            }
    with right:
        answer, sheet = comparison(equations, level)
        show.headline(answer)
        show.tabs("equations", {"Equations": lambda: show.table(sheet)} | extra)
        show.warnings(refusals)


def _from_pairs(top: DeltaGenerator) -> tuple[str, Array, Sequence[Variable]]:
    with top:
        waiting_note()
    pairs = corridors().pairs
    show.caption("Every subset of the variables is tried. Add more under Data.")
    return outcome_name(pairs), log_odds(pairs), pairs.variables


def _from_table(source: str, top: DeltaGenerator) -> tuple[str, Array, Sequence[Variable]]:
    def accept(table: Table, _: object) -> None:
        if len(table.numeric_columns()) < 2:
            raise InputError(
                f"{table.name} needs at least two columns of numbers: an outcome and a variable."
            )
        st.session_state["equations table"] = table

    table: Table = bundled_table(_ZONES)
    if source == "own":
        uploads.table_upload(
            "equations",
            "A table with one row for each place",
            lambda _: Form(()),
            (DATA / _ZONES).read_bytes,
            top,
            accept,
        )
        table = st.session_state.get("equations table", table)
    numeric = table.numeric_columns()
    example = table is bundled_table(_ZONES)
    if example:
        show.caption("The San Francisco jobs are real, but the trips are simulated.")
    outcome = st.selectbox("Outcome", numeric, len(numeric) - 1, _title)
    others = [heading for heading in numeric if heading != outcome]
    start = (
        [h for h in others if h in ("jobs", "jobs_retail", "jobs_manufacturing", "jobs_services")]
        if example
        else others[-3:]
    )
    chosen = st.multiselect(
        "Variables to try", others, start, _title, max_selections=MOST_CANDIDATES, wrap=True
    )
    rising = st.multiselect(
        "Expected to raise it",
        chosen,
        chosen if example else [],
        _title,
        placeholder="No expectation",
        wrap=True,
    )
    falling = st.multiselect(
        "Expected to lower it",
        [h for h in chosen if h not in rising],
        [],
        _title,
        placeholder="No expectation",
        wrap=True,
    )
    with top:
        show.warnings(code_notes(table, [outcome, *chosen]))
    variables = [
        Variable(
            f"column {h}", _title(h), table.amounts(h, signed=True), (h in rising) - (h in falling)
        )
        for h in chosen
    ]
    return _title(outcome), table.amounts(outcome, signed=True), variables


def _title(heading: str) -> str:
    return heading.replace("_", " ")
