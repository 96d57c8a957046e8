"""Taking a table from the user: upload or paste, questions, and the columns one click below."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.classical.forms import Form
from core.errors import InputError, counted
from core.formats.reader import TABLE_ENDINGS
from core.importing.classical import NONE, Reading, read_columns
from core.importing.interview import Interview
from core.importing.uploads import Uploads
from core.report.html import render
from core.report.sheet import Sheet, table_sheet
from core.tables.matching import Field
from core.tables.table import Table

from ..shell import session
from ..shell.session import Memo
from . import questions, show, widgets

_MARKS = {"": "Detect", "point": "Point", "comma": "Comma"}
_ENCODINGS = {
    "": "Detect",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese",
}


@dataclass
class _Held:
    """A file and its last reading, which outlive a change of tab."""

    uploads: Uploads
    name: str
    read_with: object = None
    reading: Reading = field(default_factory=lambda: Reading(Interview({})))


_HELD = Memo[_Held]()


def switched_off() -> bool:
    if read_only := session.hosting().read_only:
        show.caption("Uploads are off on this server.")
    return read_only


def forget(key: str) -> None:
    """Drop the file, its answers, and what its boxes hold."""
    widgets.fresh_key(key, renew=True)
    _hold(key, {})


def _hold(key: str, files: Mapping[str, bytes]) -> None:
    session.change(session.shown().holding(key, files))
    session.drop_entries(key.__eq__, "taken", "answers")


def _held(key: str) -> _Held | None:
    """The page's work holds the file, so a link or an undo can put another in its place."""
    if not (files := session.shown().tables_for(key)):
        return None
    return _HELD.of(files, lambda: _Held(Uploads(files), next(iter(files))), key)


def unread(key: str) -> str | None:
    """The name of a file that was brought and is not yet in use."""
    held = _held(key)
    in_use = held and (
        held.reading.table is not None
        or (held.read_with is None and key in session.settings().taken)
    )
    return held.name if held and not in_use else None


def table_upload(
    key: str,
    label: str,
    form: Callable[[Table], Form],
    template: Callable[[], bytes],
    top: DeltaGenerator,
    accept: Callable[[Table, Reading], object] | None = None,
    given: object = None,
) -> Reading | None:
    """The file's reading, once nothing is open. What it still needs is drawn in `top`.

    `accept` is called once for each new reading; if it refuses, nothing changes. The file is read
    again when `given` changes.
    """
    if switched_off() or (held := _take(key, label, template)) is None:
        return None
    answers = questions.answers(key)
    if held.read_with != (answers, given):
        held.reading = reading = read_columns(held.uploads, form, answers)
        held.read_with = (answers, given)
        if accept and reading.table is not None and session.settings().taken.get(key) != answers:
            try:
                accept(reading.table, reading)
            except InputError as problem:
                reading.table, reading.problem = None, show.worded(problem)
            else:
                session.set_entry("taken", key, answers)
                st.rerun()
    reading = held.reading
    if reading.table is None:
        with top:
            still_needs(held.name, reading.interview, reading.problem, key)
        show.caption(f"{held.name} is not in use yet: see the top of the page.")
    elif reading.source is not None:
        show.caption(reading.source.reading, *reading.notes)
    _columns(key, held.name, reading)
    return None if reading.table is None else reading


def still_needs(name: str, interview: Interview, problem: str, purpose: str) -> None:
    if problem:
        show.error(f"{problem}\nNothing was changed.")
    elif interview.open:
        with st.container(border=True):
            count = counted(len(interview.open), "question")
            st.markdown(f"**{show.literal(f'{count} before {name} can be used')}**")
            questions.ask(interview.open.values(), purpose)


def _take(key: str, label: str, template: Callable[[], bytes]) -> _Held | None:
    box = widgets.fresh_key(key)

    def uploaded() -> None:
        if file := st.session_state[f"{box} file"]:
            _hold(key, {file.name: file.getvalue()})
        else:
            forget(key)

    def pasted() -> None:
        if (text := st.session_state[f"{box} pasted"]).strip():
            _hold(key, {"pasted.txt": text.encode()})

    st.file_uploader(label, TABLE_ENDINGS, key=f"{box} file", on_change=uploaded)
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Paste instead", type="tertiary"):
            st.text_area(
                "Cells copied from a spreadsheet, with their headings",
                key=f"{box} pasted",
                on_change=pasted,
            )
        show.download("Template", template, f"{key} template.csv", "tertiary")
    return _held(key)


def setting(purpose: str, key: str, label: str, titles: Mapping[str, str], now: str) -> None:
    """Something that she may say unasked."""
    widgets.choice(
        st.selectbox,
        show.literal(label),
        f"{purpose} set {key}",
        titles,
        now if now in titles else None,
        partial(questions.record, purpose, key),
        width=170,
    )


def pick_columns(
    purpose: str, table: Table, fields: Sequence[Field], matched: Mapping[str, str]
) -> None:
    headings = {NONE: "None"} | {heading: heading for heading in table.columns}
    for wanted in fields:
        now = matched.get(wanted.key, NONE)
        setting(purpose, f"field:{wanted.key}", wanted.label, headings, now)


def list_columns(interview: Interview) -> None:
    for status in ("used", "in question", "not used"):
        found = [
            f"{c.heading} ({c.why.rstrip('.')})" if c.why and status != "in question" else c.heading
            for c in interview.columns.values()
            if c.status == status
        ]
        if found:
            more = f" and {len(found) - 40:,} more" if len(found) > 40 else ""
            st.markdown(f"**{status.capitalize()}:** {show.literal(', '.join(found[:40]))}{more}")


def _columns(purpose: str, name: str, reading: Reading) -> None:
    if (table := reading.source) is None:
        return
    below = st.expander("Columns used and not used", key=f"{purpose} open", on_change="rerun")
    if not below.open:
        return
    answers = questions.answers(purpose)
    with below:
        list_columns(reading.interview)
        questions.ask(reading.interview.answered.values(), purpose)
        with st.container(horizontal=True):
            pick_columns(purpose, table, reading.form.fields, reading.matched)
            ways = {"decimal": ("Decimal mark", _MARKS)}
            if len(table.sheets) > 1:
                ways["sheet"] = ("Sheet", {"": "Detect"} | {s: s for s in table.sheets})
            if table.encoding_guessed or f"encoding:{name}" in answers:
                ways["encoding"] = ("Alphabet", _ENCODINGS)
            for way, (label, titles) in ways.items():
                setting(purpose, f"{way}:{name}", label, titles, answers.get(f"{way}:{name}", ""))
        first = table_sheet(table.take(np.arange(min(5, len(table)))))
        st.html(render("sheet", sheet=Sheet("Preview", first.columns[:20]), most=None))
