"""The user's own zones: one drop zone, questions at the top, and the columns one click below."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.formats.matrices import READABLE_ENDINGS
from core.importing.access import MODES, SCALES, CityReading, read_city
from core.importing.classical import NONE
from core.importing.uploads import Uploads
from core.storage.library import DATA
from core.zones.network import NO_PATH_MINUTES

from ..parts import questions, show, uploads, widgets
from ..shell import state

_FILES, _ANSWERS = "access", "access answers"
_ZEROS = {"": "Judge from the matrix", "no_path": "No path", "real": "A real time"}
_record = partial(questions.record, _ANSWERS)


def own_city(top: DeltaGenerator) -> CityReading | None:
    """Her city, once nothing is open. Until then `top` says what it needs."""
    if uploads.switched_off():
        return None
    brought = _drop_zone()
    if brought is None:
        top.info(
            "Add a table with a row for each zone and its jobs, and the times between zones by "
            "car and by transit. Add their boundaries for a map.",
            icon=":material/upload_file:",
        )
        return None
    answers = questions.answers(_ANSWERS)
    held: tuple[object, CityReading] | None = st.session_state.get("city")
    if held is None or held[0] != (brought, answers):
        with top, st.spinner("Reading your files…"):
            held = st.session_state["city"] = (
                (brought, dict(answers)),
                read_city(brought, answers),
            )
    reading = held[1]
    with top:
        uploads.still_needs("your zones", reading.interview, reading.problem, _ANSWERS)
        show.warnings(reading.doubts)
    below = st.expander("Columns used and not used", key="access columns", on_change="rerun")
    if below.open:
        with below:
            _columns(reading)
    return reading if reading.city else None


def _drop_zone() -> Uploads | None:
    drops = st.session_state.setdefault("access drops", 0)
    files, brought = state.tables_for(_FILES), st.session_state.get("access files")
    if brought is None or brought.files != files:
        brought = st.session_state["access files"] = Uploads(files) if files else None

    def dropped() -> None:
        new = {file.name: file.getvalue() for file in st.session_state[f"access drop {drops}"]}
        if new.keys() & files.keys():
            state.picks().pop(_ANSWERS, None)  # they were about the file that is replaced
        state.hold_tables(_FILES, files | new)
        st.session_state["access drops"] += 1

    def remove() -> None:
        state.hold_tables(_FILES, {})
        state.picks().pop(_ANSWERS, None)

    st.file_uploader(
        "Zones, times and boundaries",
        [*READABLE_ENDINGS, "h5"],
        accept_multiple_files=True,
        key=f"access drop {drops}",
        on_change=dropped,
    )
    show.caption(", ".join(brought.files) if brought else None)
    with st.container(horizontal=True):
        if brought:
            st.button("Remove the files", type="tertiary", on_click=remove)
        else:
            for label, file in (("Zones template", "zones.csv"), ("Times template", "od.csv")):
                show.download(label, (DATA / "san_francisco" / file).read_bytes, file, "tertiary")
    return brought


def _columns(reading: CityReading) -> None:
    answers, setting = questions.answers(_ANSWERS), partial(uploads.setting, _ANSWERS)
    uploads.list_columns(reading.interview)
    questions.ask(reading.interview.answered.values(), _ANSWERS)
    if (table := reading.source) is None:
        return
    with st.container(horizontal=True):
        setting("zone id", "Zone id", {h: h for h in table.columns}, reading.zone_id)
        uploads.pick_columns(_ANSWERS, table, reading.form.fields, reading.matched)
        for file, (headings, ends) in reading.ends.items():
            for end, now in zip(("origin", "destination"), ends, strict=True):
                label = f"{end.capitalize()} in {file}"
                setting(f"{end}:{file}", label, {h: h for h in headings}, now)
    for mode, chosen in reading.times.items():
        widgets.bound(
            st.multiselect,
            f"{mode} time: the sum of",
            f"access sum {mode}",
            chosen,
            partial(_add_up, mode),
            options=reading.matrices,
            wrap=True,
        )
    with st.container(horizontal=True):
        for mode in MODES:
            units = {"": "Detect"} | {key: title for key, (title, _) in SCALES.items()}
            setting(f"scale:{mode}", f"{mode} times are", units, answers.get(f"scale:{mode}", ""))
        setting("zeros", "A time of 0 between zones is", _ZEROS, answers.get("zeros", ""))
        for key, label, usual in (
            ("no path from", "No path from (minutes)", f"{NO_PATH_MINUTES:g}"),
            ("lookup", "OMX lookup of zone ids", "Detect"),
        ):
            widgets.bound(
                st.text_input,
                label,
                f"access {key}",
                answers.get(key, ""),
                partial(_record, key),
                placeholder=usual,
                width=170,
            )


def _add_up(mode: str, names: list[str]) -> None:
    _record(f"time:{mode}", "\n".join(names) or NONE)
