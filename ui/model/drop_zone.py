"""The one way in: files, pasted cells, or a grid to type in."""

import pandas as pd
import streamlit as st
from streamlit import column_config as config

from core.formats.matrices import READABLE_ENDINGS
from core.importing.modes import KINDS
from core.importing.shapes.sheet import typed as sheet_typed

from ..parts import show, widgets
from ..parts.grids import kept_grid
from . import intake


def view(importing: bool) -> None:
    def pasted() -> None:
        if (cells := widgets.value_of(widgets.fresh_key("paste"))).strip():
            widgets.fresh_key("paste", renew=True)
            intake.start({"Pasted cells.txt": cells.encode()})

    widgets.drop_zone(
        "Your own city: drop a sheet of modes, a survey, a region's files or a saved study",
        "drop",
        list(dict.fromkeys([*READABLE_ENDINGS, "toml", "zip"])),
        intake.add,
    )
    if importing:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Type a study",
            icon=":material/edit:",
            type="tertiary",
            on_click=widgets.guarded(intake.start_typing),
        )
        with st.popover("Paste cells", type="tertiary"):
            st.text_area(
                "Cells copied from a spreadsheet, with their headings",
                key=widgets.fresh_key("paste"),
            )
            st.button("Read them", on_click=widgets.guarded(pasted))
        show.download("Blank sheet", lambda: sheet_typed.TEMPLATE, "modes.csv", "tertiary")


def typing_grid() -> None:
    def frame_of(rows: str) -> pd.DataFrame:
        frame = pd.DataFrame(sheet_typed.typed_rows(rows), columns=list(sheet_typed.HEADINGS))
        return frame.assign(
            **{h: pd.to_numeric(frame[h], "coerce").astype(float) for h in sheet_typed.FIGURES}
        )

    show.caption("A row for each mode, for a typical trip. Add a mode in the last row.")
    columns = {"Kind": config.SelectboxColumn(options=list(KINDS.values()))} | {
        heading: config.NumberColumn(min_value=0) for heading in sheet_typed.FIGURES
    }
    rows = kept_grid(
        intake.TYPED,
        sheet_typed.BLANK,
        frame_of,
        lambda frame: frame.to_json(orient="records"),
        column_config=columns,
        alt="Your modes",
    )
    if sheet_typed.typed_sheet(rows) is None:
        show.caption("The table follows once each mode has a name and a share.")
