"""A study's parts as editable grids."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit import column_config as config

from core.editing.grids import (
    BETWEEN_PEOPLE,
    GRIDS,
    KEY,
    KINDS,
    PAYEES,
    Row,
    attribute_headings,
    titles,
)
from core.editing.revise import revise
from core.editing.starting_values import following
from core.editing.vehicles import EFFECTS, MODE_KINDS, VEHICLES, vehicle_headings
from core.errors import InputError
from core.study.expressions import column_formula
from core.study.faults import page_words
from core.study.study import Study

from ..parts import show
from ..parts.grids import grid
from ..shell.session import Memo

_VEHICLES, _EFFECTS = "Vehicles and costs", "Harm and health"
PARTS = {"Modes": GRIDS["Modes"], _VEHICLES: VEHICLES, _EFFECTS: EFFECTS} | GRIDS
_VEHICLE_HELP = {
    "occupancy": "People in a private vehicle. Blank is 1.",
    "road_space": "A private vehicle's size, in cars. Blank is 1.",
    "in_traffic": "The share of its route in mixed traffic. Blank is 100 if private, otherwise 0.",
    "operating_cost": "Of today's service. Blank is not known.",
    "vehicle_km": "Of today's service, in the study's period. With it, a mode emits by the vehicle.",
    "spare_capacity": "How many more riders each public vehicle could take. Blank is the study's.",
    "vehicle_co2e": "Grams a vehicle-km.",
}
_HELP = {
    _VEHICLES: "Occupancy and road space are for private modes, where blank is 1. A blank running "
    "cost is not known. Blank spare room is the study's, under Policies and lines.",
    _EFFECTS: "Harm is crashes, dirty air and noise. Health is for walking and cycling. A blank is "
    "not counted, and a blank distance is the study's. Clear a value of yours to get ours back.",
    "Modes": "Add a mode in the last row. A mode whose fares go to an operator earns revenue.",
    "Attributes": "What levers can move. A new attribute starts with the weight of another of its kind.",
    "Weights": "A mode's utility is its constant, plus each weight × its formula.",
    "Segments": "Groups whose shares add up to 100%. One that can use only one mode is captive. "
    "Values are numbers or formulas of columns: income = 0.6 * origin.income; student = 1",
    "Nests": "Modes in one nest compete more closely, the nearer λ is to 0. "
    "At 1 the nest has no effect; 0.5 to 0.8 is common.",
}
_EMPTY: dict[str, Row] = {
    "Attributes": {"Attribute": "", "Kind": "", "Paid to": "", "Name in formulas": ""},
    "Weights": {
        "Term": "",
        "Formula": "",
        "Weight": "",
        "Only for": [],
        "Fixed": False,
        "Between people": "",
        "Spread": "",
    },
    "Segments": {"Segment": "", "Share": "", "Can only use": [], "Values": ""},
    "Nests": {"Nest": "", "Members": [], "Coefficient λ": "", "Fixed": False},
}


@dataclass
class _Edits:
    """A run of edits in one grid. Each is applied to the study as it stood before the first."""

    origin: Study
    rows: list[Row]


_EDITS = Memo[_Edits]()  # by the study that they have led to


def edit_several(
    parts: Sequence[str], key: str, study: Study, on_edit: Callable[[Study], Study]
) -> None:
    for part in parts:
        if len(parts) > 1:
            st.markdown(f"**{part}**")
        edit(part, key, study, on_edit)


def edit(part: str, key: str, study: Study, on_edit: Callable[[Study], Study]) -> None:
    """`on_edit` takes the revised study and returns it as kept. A refused edit stays in the grid."""
    slot = f"{key} {part}"
    edits = _EDITS.of(study, lambda: _Edits(study, PARTS[part].rows(study.definition)), slot)
    definition = edits.origin.definition
    start = PARTS[part].rows(definition) or [{KEY: ""} | _EMPTY[part]]
    columns = _columns(edits.origin, start, key) if part == "Modes" else _lists(edits.origin)
    if of_modes := part in (_VEHICLES, _EFFECTS):
        columns = _vehicle_columns(edits.origin)
    show.caption(_HELP[part])  # above the grid, whose toolbar would cover a control there
    edited = grid(
        slot,
        edits,
        pd.DataFrame(start),
        column_config=columns | {KEY: None},
        alt=part,
        num_rows="fixed" if of_modes else "dynamic",
    )
    rows = [
        {str(name): _plain(cell) for name, cell in row.items()} for row in edited.to_dict("records")
    ]
    if rows not in (edits.rows, edits.rows or start):
        try:
            revised = revise(edits.origin, PARTS[part].apply(definition, rows))
            result = on_edit(following(edits.origin, revised))
        except InputError as unfinished:  # most often a row that is still being typed
            st.info(show.literal(f"Not applied yet. {page_words(unfinished, definition)}"))
            return
        _EDITS.put(result, edits, slot).rows = rows
        st.rerun()


def _plain(cell: Any) -> Any:
    if isinstance(cell, list | np.ndarray):
        return list(cell)
    return "" if pd.isna(cell) else cell


def _lists(study: Study) -> dict[str, Any]:
    modes, nests = (
        list(titles(parts).values()) for parts in (study.definition.modes, study.definition.nests)
    )
    return {
        "Kind": config.SelectboxColumn(options=list(KINDS.values())),
        "Paid to": config.SelectboxColumn(
            options=list(PAYEES.values()),
            help="Of a cost. A fare goes to the operator; council parking or a toll to the public.",
        ),
        "Between people": config.SelectboxColumn(options=list(BETWEEN_PEOPLE.values())),
        "Spread": config.TextColumn(
            help="Of a weight that differs. Leave it blank to estimate it."
        ),
        "Name in formulas": config.TextColumn(disabled=True),
        "Only for": config.MultiselectColumn(options=modes, help="Leave empty for all modes."),
        "Can only use": config.MultiselectColumn(options=modes, help="Leave empty for all modes."),
        "Members": config.MultiselectColumn(options=[*modes, *nests]),
        "Fixed": config.CheckboxColumn(help="Estimation leaves it as it is.", default=False),
    }


def _vehicle_columns(study: Study) -> dict[str, Any]:
    return {
        "Mode": config.TextColumn(disabled=True, pinned=True),
        "Kind": config.SelectboxColumn(options=list(MODE_KINDS.values())),
    } | {
        heading: config.TextColumn(help=_VEHICLE_HELP[field])
        for field, heading in vehicle_headings(study.definition).items()
    }


def _columns(study: Study, rows: list[Row], key: str) -> dict[str, Any]:
    """With data behind the study, cells are picked from its columns unless the user would rather type."""
    if not study.markets.columns() or st.toggle(
        "Type numbers or formulas instead of picking columns", key=f"{key} typing"
    ):
        return {}
    names = [column_formula(heading) for heading in study.markets.columns()]
    headings = [*attribute_headings(study.definition).values(), "Available if"] + [
        "Trips today"
    ] * ("Trips today" in rows[0])
    return {
        h: config.SelectboxColumn(
            options=list(dict.fromkeys(["", *(row[h] for row in rows), *names])), width=150
        )
        for h in headings
    }
