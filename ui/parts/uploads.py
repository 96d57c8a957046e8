"""Taking a table from the user: upload or paste, and the mapping that she corrects."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.classical.forms import Form
from core.errors import counted
from core.formats.reader import TABLE_ENDINGS
from core.importing.interview import Interview
from core.importing.shapes.pairs.pairs import Intake, read_columns
from core.importing.uploads import Uploads
from core.importing.variables import Reading
from core.report.html import render
from core.report.sheet import Sheet, table_sheet
from core.tables.table import Table

from ..shell import session
from ..shell.session import Memo
from . import mapping_table, questions, show, widgets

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
    intake: Intake = field(default_factory=lambda: Intake(Reading(Interview({}))))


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
        held.intake.table is not None
        or (held.read_with is None and key in session.settings().taken)
    )
    return held.name if held and not in_use else None


def table_upload(
    key: str,
    label: str,
    form: Callable[[Table], Form],
    template: Callable[[], bytes],
    top: DeltaGenerator,
    accept: Callable[[Table, Intake], object] | None = None,
    given: object = None,
    like: str = "",
) -> Intake | None:
    """What came of the file, once nothing is open. Its mapping is drawn in `top`.

    `accept` is called once for each new reading; if it refuses or asks, nothing changes. The file
    is read again when `given` changes. What she said of the columns of the upload `like` holds too.
    """
    if switched_off() or (held := _take(key, label, template)) is None:
        return None
    earlier = session.settings().taken.get(like, {}).items()
    answers = {k: said for k, said in earlier if k.startswith(("field:", "column:", "unit:"))}
    answers |= questions.answers(key)
    if held.read_with != (answers, given):
        held.intake = intake = read_columns(held.uploads, form, answers)
        held.read_with = (answers, given)
        if accept and intake.table is not None and session.settings().taken.get(key) != answers:
            with intake.catching([held.name]):
                accept(intake.table, intake)
            if intake.problem or intake.interview.open:
                intake.table = None
            else:
                session.set_entry("taken", key, answers)
                st.rerun()
    intake = held.intake
    with top:
        more = partial(_file_settings, key, held.name, intake)
        how_read(key, held.name, intake, intake.table is not None, more)
    if intake.table is None:
        show.caption(f"{held.name} is not in use yet: see the top of the page.")
        return None
    show.caption(intake.source.reading if intake.source else None, *intake.interview.notes)
    return intake


def how_read(
    purpose: str, name: str, intake: Intake, in_use: bool, settings: Callable[[], None]
) -> None:
    """The mapping with its doubts, which folds away once the files are in use."""
    if in_use:
        box = st.expander(
            "Columns used and not used", key=f"{purpose} open", on_change="rerun", type="compact"
        )
        if not box.open:
            return
    elif intake.problem:
        show.error(f"{intake.problem}\nNothing was changed.")
    with box if in_use else st.container(border=True):
        if doubts := intake.interview.open:
            count = counted(len(doubts), "question")
            st.markdown(f"**{show.literal(f'{count} before {name} can be used')}**")
        if intake.reading.variables:
            say = partial(questions.record, purpose)
            mapping_table.view(purpose, intake.mapping, questions.answers(purpose), say)
        else:
            questions.ask([*doubts.values(), *intake.interview.answered.values()], purpose)
        with st.expander("How the file is read", type="compact"):
            settings()


def _take(key: str, label: str, template: Callable[[], bytes]) -> _Held | None:
    box = widgets.fresh_key(key)

    def uploaded() -> None:
        # The box is empty for a moment as one file replaces another. A new box would lose it.
        file = st.session_state[f"{box} file"]
        _hold(key, {file.name: file.getvalue()} if file else {})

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


def _file_settings(purpose: str, name: str, intake: Intake) -> None:
    answers, table = questions.answers(purpose), intake.source
    ways = {"decimal": ("Decimal mark", _MARKS)}
    if table and len(table.sheets) > 1:
        ways["sheet"] = ("Sheet", {"": "Detect"} | {s: s for s in table.sheets})
    if (table and table.encoding_guessed) or f"encoding:{name}" in answers:
        ways["encoding"] = ("Alphabet", _ENCODINGS)
    with st.container(horizontal=True):
        for way, (label, titles) in ways.items():
            setting(purpose, f"{way}:{name}", label, titles, answers.get(f"{way}:{name}", ""))
    if table:
        first = table_sheet(table.take(np.arange(min(5, len(table)))))
        st.html(render("sheet", sheet=Sheet("Preview", first.columns[:20]), most=None))
