"""A survey's table as its study says to read it: cells recoded, ids joined, marks as one choice."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..arrays import Array
from ..tables.table import Table, as_label


def _with(table: Table, heading: str, index: Array, cells: list[str]) -> Table:
    column = pa.chunked_array([pa.array(cells, pa.string()).take(index)])
    return replace(table, cells={**table.cells, heading: column})


def recoded(table: Table, recode: Mapping[str, Mapping[str, str]]) -> Table:
    for name, changes in recode.items():
        index, labels = table.codes(name)
        new = {as_label(cell): meant for cell, meant in changes.items()}
        table = _with(table, table.heading(name), index, [new.get(x, x) for x in labels])
    return table


def with_choice(table: Table, heading: str | None, marks: Mapping[str, str]) -> Table:
    """With a column of the marked mode's code, blank unless exactly one is marked."""
    if not (heading and marks):
        return table
    marked = np.array([table.numbers(column) == 1 for column in marks])
    index = np.where(marked.sum(axis=0) == 1, marked.argmax(axis=0), len(marks))
    return _with(table, heading, index, [*marks.values(), ""])


def id_codes(table: Table, columns: Sequence[str]) -> tuple[Array, list[str]]:
    """Each row's place among the ids, and the ids. One with a blank part is blank."""
    index, ids = table.ids(columns[0])
    for column in columns[1:]:
        inner, labels = table.ids(column)
        pairs = pa.array(index.astype(np.int64) * len(labels) + inner).dictionary_encode()
        left, right = np.divmod(pairs.dictionary.to_numpy(), len(labels))
        parts = zip(left.tolist(), right.tolist(), strict=True)
        ids = [f"{ids[a]} / {labels[b]}" if ids[a] and labels[b] else "" for a, b in parts]
        index = pairs.indices.to_numpy()
    return index, ids
