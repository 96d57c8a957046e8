"""The one way in: files, pasted cells, or a grid to type in."""

import pandas as pd
import streamlit as st
from streamlit import column_config as config

from core.formats.matrices import READABLE_ENDINGS
from core.importing import sheet_typed
from core.importing.draft import KINDS

from ..parts import show, widgets
from ..parts.grids import grid
from . import intake


def view() -> None:
    # The zone is emptied after each drop, or the next study's file would join the last one's.
    drops = st.session_state.setdefault("drops", 0)
    held: intake.Intake | None = st.session_state.get("intake")

    def dropped() -> None:
        if files := {file.name: file.getvalue() for file in st.session_state[f"drop {drops}"]}:
            st.session_state["drops"] += 1
            intake.add(files)

    def pasted() -> None:
        if (cells := st.session_state[f"paste {drops}"]).strip():
            st.session_state["drops"] += 1
            intake.start({"Pasted cells.txt": cells.encode()})

    st.file_uploader(
        "Your own city: drop a sheet of modes, a survey, a region's files or a saved study",
        list(dict.fromkeys([*READABLE_ENDINGS, "toml", "zip"])),
        accept_multiple_files=True,
        key=f"drop {drops}",
        on_change=widgets.guarded(dropped),
    )
    if held and not held.done:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Type a study",
            icon=":material/edit:",
            type="tertiary",
            on_click=widgets.guarded(_start_typing),
        )
        with st.popover("Paste cells", type="tertiary"):
            st.text_area(
                "Cells copied from a spreadsheet, with their headings", key=f"paste {drops}"
            )
            st.button("Read them", on_click=widgets.guarded(pasted))
        show.download("Blank sheet", lambda: sheet_typed.TEMPLATE, "modes.csv", "tertiary")


def _start_typing() -> None:
    intake.start({}, typed=True).answers.update(sheet_typed.ANSWERS)


def typing_grid(brought: intake.Intake) -> None:
    show.caption("A row for each mode, for a typical trip. Add a mode in the last row.")
    start = pd.DataFrame(
        {"Mode": ["Car", "Bus"], "Kind": [KINDS["private"], KINDS["public"]]}
        | {heading: [float("nan")] * 2 for heading in sheet_typed.FIGURES}
    )
    columns = {"Kind": config.SelectboxColumn(options=list(KINDS.values()))} | {
        heading: config.NumberColumn(min_value=0) for heading in sheet_typed.FIGURES
    }
    edited = grid("typed modes", brought, start, column_config=columns, alt="Your modes")
    sheet = sheet_typed.typed_sheet(
        {str(heading): cell for heading, cell in row.items()} for row in edited.to_dict("records")
    )
    brought.set_files({sheet_typed.NAME: sheet} if sheet else {})
    if sheet:
        brought.read()
    else:
        brought.fault = None
        show.caption("The questions follow once each mode has a name and a share.")
