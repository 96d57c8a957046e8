"""A survey that describes only the mode that was chosen: it can give a sheet of modes, no more."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..errors import InputError, listed
from ..tables.codes import suspect_codes
from .draft import Draft
from .interview import Question
from .sheet import read_sheet
from .survey_cells import numbers_in
from .survey_reading import QUALITIES, Reading, plain
from .survey_roles import read_weight

_COUNT = "Trips"


def read_chosen_only(reading: Reading) -> Draft | None:
    table, interview, column = reading.table, reading.interview, reading.layout.get("chosen")
    if not column:
        raise InputError(
            f"No modes were found in {table.name}, whose columns are {listed(table.columns, 12)}. "
            "Say which column is the choice and which are each mode's time and cost, or use "
            "headings such as choice, bus_time and bus_cost."
        )
    text = (
        f"'{column}' gives the chosen mode, but the other modes' times and costs were not found, "
        "and weights cannot be measured without them. If the file has them, say so among the "
        "columns. Or borrow weights, and match this survey's shares?"
    )
    if not interview.ask(
        Question("chosen_only", text, {"shares": "Borrow weights, and match its shares"})
    ):
        return None
    for heading, meaning in reading.meanings.items():
        if meaning.role == "weight" or "weight" in meaning.could_be:
            read_weight(reading, heading, meaning)
    if interview.open:
        return None
    first: dict[str, str] = {}
    reading.recode(column, {x: first.setdefault(plain(x), x) for x in table.codes(column)[1]})
    index, labels = reading.table.codes(column)
    users = {label: index == n for n, label in enumerate(labels) if label}
    weights = table.amounts(reading.weight) if reading.weight else np.ones(len(table))
    cells: dict[str, list[float | None]] = {
        _COUNT: [weights[rows].sum() for rows in users.values()]
    }
    for heading, meaning in reading.meanings.items():
        if meaning.role in QUALITIES and not meaning.vetoed_by and heading != column:
            values = numbers_in(table, heading)[0]
            known = (values >= 0) & ~np.isin(values, [code for code, _ in suspect_codes(values)])
            cells[heading] = [
                float(np.median(values[rows & known])) if (rows & known).any() else None
                for rows in users.values()
            ]
    columns = {column: pa.chunked_array([list(users)])}
    columns |= {
        heading: pa.chunked_array([values], pa.float64()) for heading, values in cells.items()
    }
    interview.note(
        "Each mode has the median time and cost of its own users, missing answers aside. Their "
        "trips may differ in length, so check that the rows describe a like journey."
    )
    draft = read_sheet(replace(table, cells=columns, lines=np.arange(1, len(users) + 1)), interview)
    interview.columns.pop(_COUNT, None)
    interview.use(column, "chosen")
    return draft
