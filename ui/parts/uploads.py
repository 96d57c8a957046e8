"""Taking a table from the user: upload or paste, preview, questions and column matching."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from core.errors import InputError
from core.files.reader import TABLE_ENDINGS, read_table
from core.files.workbooks import SeveralSheets
from core.report.html import render
from core.report.sheet import Sheet, table_sheet
from core.tables.matching import Columns, Field, has_columns, match_columns
from core.tables.table import AmbiguousNumbers, Table

from ..shell import state
from . import show

_MARKS = {
    "point": "A point: 2,001 is two thousand and one",
    "comma": "A comma: 2,001 is just over two",
}
_ENCODINGS = {
    None: "Detect",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese",
}


@dataclass(frozen=True, eq=False)
class Upload:
    table: Table
    columns: Columns
    data: bytes
    options: dict[str, Any]  # how it was read: sheet, decimal and encoding


def _switched_off() -> bool:
    if read_only := state.hosting().read_only:
        show.caption("Uploads are off on this server.")
    return read_only


def files(label: str, endings: list[str], key: str) -> dict[str, bytes]:
    if _switched_off():
        return {}
    chosen = st.file_uploader(label, endings, accept_multiple_files=True, key=key)
    return {file.name: file.getvalue() for file in chosen}


def table_upload(
    key: str,
    label: str,
    fields: Sequence[Field] | Callable[[Table], Sequence[Field]],
    template: Callable[[], bytes],
    accept: Callable[[Upload], object],
    propose: Callable[[Table], Columns] | None = None,
) -> None:
    """`accept` is called once for each new file or reading. If it refuses, nothing changes."""
    if _switched_off():
        return
    file = st.file_uploader(label, TABLE_ENDINGS, key=f"{key} file")
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Paste instead", type="tertiary"):
            pasted = st.text_area(
                "Cells copied from a spreadsheet, with their headings", key=f"{key} pasted"
            )
        show.download("Template", template, f"{key} template.csv", "tertiary")
    if file is None and not pasted.strip():
        return
    name, data, identity = (
        (file.name, file.getvalue(), file.file_id)
        if file
        else ("pasted.txt", pasted.encode(), str(hash(pasted)))
    )
    here = f"{key} {identity}"
    memory: dict[str, Any] = st.session_state.setdefault(f"{key} memory", {})
    if memory.get("identity") != identity:
        memory.clear()
        memory.update(identity=identity, options={})
    wanted = fields if callable(fields) else lambda _: fields
    messages = st.container()
    try:
        table = _read(memory, name, data, lambda sheet: has_columns(sheet, wanted(sheet)))
        show.caption(table.reading)
        if "proposed" not in memory:
            memory["proposed"] = propose(table) if propose else match_columns(table, wanted(table))
        columns = _match(f"{here} {memory['options'].get('sheet')}", table, wanted(table), memory)
        st.html(render("sheet", sheet=_preview(table), most=None))
        if memory.get("accepted") != (signature := (dict(memory["options"]), columns)):
            accept(Upload(table, columns, data, dict(memory["options"])))
            memory["accepted"] = signature
            st.rerun()
    except SeveralSheets as question:
        with messages:
            _ask(
                st.radio,
                memory,
                "sheet",
                "Which sheet holds the table?",
                {s: show.literal(s) for s in question.sheets},
            )
    except AmbiguousNumbers as question:
        with messages:
            show.warnings([str(question)])
            _ask(st.radio, memory, "decimal", "Which is the decimal mark?", _MARKS)
    except InputError as problem:
        with messages:
            show.error(f"{problem}\nNothing was changed.")


def _read(memory: dict[str, Any], name: str, data: bytes, suits: Callable[[Table], bool]) -> Table:
    if memory.get("read with") != memory["options"]:
        memory["table"] = read_table(data, name, suits=suits, **memory["options"])
        memory.pop("proposed", None)
        memory["read with"] = dict(memory["options"])
    table: Table = memory["table"]
    return table


def _ask(
    widget: Callable[..., Any],
    memory: dict[str, Any],
    option: str,
    question: str,
    titles: Mapping[Any, str],
) -> None:
    key, current = f"{memory['identity']} {option} {question}", memory["options"].get(option)
    index = list(titles).index(current) if current in titles else None
    widget(
        question,
        list(titles),
        index,
        titles.get,
        key=key,
        on_change=lambda: memory["options"].update({option: st.session_state[key]}),
    )


def _preview(table: Table) -> Sheet:
    return Sheet("Preview", table_sheet(table.take(np.arange(min(5, len(table))))).columns[:20])


def _match(key: str, table: Table, fields: Sequence[Field], memory: dict[str, Any]) -> Columns:
    proposed, headings = memory["proposed"], [None, *table.columns]
    incomplete = any(field.required and field.key not in proposed for field in fields)
    with (
        st.expander("Check the columns" if fields else "Read it differently", expanded=incomplete),
        st.container(horizontal=True),
    ):
        chosen = {
            field.key: st.selectbox(
                show.literal(field.label),
                headings,
                headings.index(proposed.get(field.key)),
                lambda heading: heading or "None",
                key=f"{key} {field.key}",
                width=170,
            )
            for field in fields
        }
        select = partial(st.selectbox, width=170)
        if len(table.sheets) > 1:
            _ask(select, memory, "sheet", "Sheet", {sheet: sheet for sheet in table.sheets})
        _ask(
            select,
            memory,
            "decimal",
            "Decimal mark",
            {None: "Detect", "point": "Point", "comma": "Comma"},
        )
        if "code page" in table.reading or memory["options"].get("encoding"):
            _ask(select, memory, "encoding", "Alphabet", _ENCODINGS)
    return {key: heading for key, heading in chosen.items() if heading}
