"""How a sheet of modes is laid out: which way it runs, and which rows are modes."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from .... import limits
from ....errors import listed
from ....study.vocabulary import kind_of, listed_as, vocabulary
from ....tables.table import Table
from ...interview import Interview, Question
from ...lexer import read_heading, words_of
from ...roles import ROLES

_SHARE = "Share today"


def is_sheet(table: Table) -> bool:
    """A few rows, each a different mode; the same turned on its side; or shares by place."""
    if _shares_by_place(table):
        return True
    if len(table) > limits.MODES:
        return False
    if _runs_across(table):
        return True
    names = _names_column(table)
    chosen = any(read_heading(heading).role == "chosen" for heading in table.columns)
    return names is not None and not chosen and len(set(table.labels(names))) > 0.7 * len(table)


def text_columns(table: Table) -> list[str]:
    def is_text(heading: str) -> bool:
        labels = [label for label in table.labels(heading) if label]
        return 2 * sum(
            not any(map(str.isdigit, label[:4])) or bool(kind_of(label))
            for label in labels
            if any(map(str.isalpha, label))
        ) > len(table)

    return [heading for heading in table.columns if is_text(heading)]


def _names_column(table: Table) -> str | None:
    def likeness(heading: str) -> tuple[int, int]:
        labels = set(table.labels(heading))
        return len(labels - {""}), sum(kind_of(x) is not None for x in labels) + (
            read_heading(heading).role == "mode"
        )

    return max(text_columns(table), key=likeness, default=None)


def _quantities(headings: list[str]) -> int:
    """How many different amounts these headings are of."""
    named = (x for x in headings if not kind_of(x) or len(words_of(x)) > 1)
    roles = {hint.roles[0] for hint in map(read_heading, named) if hint.roles}
    return sum(bool(ROLES[role].dimension) or role == "occupancy" for role in roles)


def _runs_across(table: Table) -> bool:
    first, *rest = table.columns
    across = _quantities([heading for heading in rest if not kind_of(heading)])
    return _quantities(table.labels(first).tolist()) > max(1, across)


def _shares_by_place(table: Table) -> list[str]:
    """The columns of modes, if each row is a place whose shares add up to the whole."""
    first, *rest = table.columns
    if sum(kind_of(heading) is not None for heading in rest) < 2 or table.is_numeric(first):
        return []
    modes = [h for h in rest if table.is_numeric(h) and (kind_of(h) or not read_heading(h).roles)]
    modes = [heading for heading in modes if not is_total(heading)]
    if len(table) > limits.ZONES or len(table.codes(first)[1]) < len(table) or len(modes) < 2:
        return []
    sums = np.nansum([table.numbers(heading) for heading in modes], axis=0)
    whole = any(np.isclose(sums, total, rtol=0.03).mean() > 0.9 for total in (1, 100))
    return modes if whole and not _runs_across(table) else []


def is_total(label: str) -> bool:
    """'Total' or 'All modes', but not 'All-stops bus'."""
    first, *rest = words_of(label) or [""]
    known = vocabulary()
    general = (
        w in listed_as("fillers") or w in known.topics or known.modes.get(w) == "transit"
        for w in rest
    )
    return first in listed_as("sums") or (first in listed_as("everything") and all(general))


def modes_down(table: Table, interview: Interview) -> Table | None:
    """With a row for each mode. None while it is not known which place is meant."""
    first, *rest = table.columns
    if modes := _shares_by_place(table):
        places = table.labels(first).tolist()
        text = f"Each row gives the shares of a place: {listed(places)}. Which place is yours?"
        place = (
            interview.ask(Question("place", text, {x: x for x in places}))
            if places[1:]
            else places[0]
        )
        if place is None:
            return None
        shares = [table.labels(mode)[places.index(place)] for mode in modes]
        return _turned(table, {"Mode": modes, _SHARE: shares})
    if not _runs_across(table):
        return table
    # A column of units beside the rows' names joins those names.
    asides = {"unit", "units", "notes", "source", "remarks"}
    aside = [heading for heading in rest if is_total(heading) or asides & {*words_of(heading)}]
    units = next((table.labels(h) for h in aside if "unit" in h.lower()), [""] * len(table))
    modes = [heading for heading in rest if heading not in aside]
    rows = np.array([table.labels(heading) for heading in modes]).T
    cells = {
        f"{name} ({unit})" if unit else name: row.tolist()
        for name, unit, row in zip(table.labels(first), units, rows, strict=True)
        if name
    }
    return _turned(table, {"Mode": modes} | cells)


def _turned(table: Table, cells: dict[str, list[str]]) -> Table:
    columns = {
        heading: pa.chunked_array([values], pa.string()) for heading, values in cells.items()
    }
    return replace(table, cells=columns, lines=np.arange(1, len(cells["Mode"]) + 1))


def names_column(table: Table, interview: Interview) -> str | None:
    """The column of the modes' names. None while that is in doubt."""
    picked = (h for h in table.columns if (pick := interview.pick(h)) and pick.role == "mode")
    if (heading := next(picked, None) or _names_column(table)) is None:
        options = {h: f"{h}: {listed(table.labels(h), 3)}" for h in table.columns}
        heading = interview.ask(
            Question("names", "Which column names the modes?", options, cell=("", "mode"))
        )
    if heading:
        interview.use(heading, "mode")
    return heading
