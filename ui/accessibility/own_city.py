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
from ..shell import session
from ..shell.session import Memo

_PURPOSE = "access"
_UPLOADS, _READINGS = Memo[Uploads](), Memo[CityReading]()
_ZEROS = {"": "Judge from the matrix", "no_path": "No path", "real": "A real time"}
_record = partial(questions.record, _PURPOSE)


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
    answers = questions.answers(_PURPOSE)
    with top, st.spinner("Reading your files…"):
        reading = _READINGS.of((brought, answers), lambda: read_city(brought, answers))
    with top:
        uploads.still_needs("your zones", reading.interview, reading.problem, _PURPOSE)
    below = st.expander("Columns used and not used", key="access columns", on_change="rerun")
    if below.open:
        with below:
            _columns(reading)
    return reading if reading.city else None


def forget_levers() -> None:
    """Times that were moved and zones that were picked belong to one city."""
    session.drop_entries({"access times", "access zones"}.__contains__, "positions", "choices")


def _drop_zone() -> Uploads | None:
    files = session.shown().tables_for(_PURPOSE)
    brought = _UPLOADS.of(files, lambda: Uploads(files)) if files else None

    def hold(new: dict[str, bytes]) -> None:
        if any(new.get(name) != data for name, data in files.items()):
            # Her answers and levers were about a file that is now gone.
            session.drop_entries(_PURPOSE.__eq__, "answers")
            forget_levers()
        session.change(session.shown().holding(_PURPOSE, new))

    endings = [*READABLE_ENDINGS, "h5"]
    widgets.drop_zone(
        "Zones, times and boundaries", "access drop", endings, lambda new: hold(files | new)
    )
    show.caption(", ".join(brought.files) if brought else None)
    with st.container(horizontal=True):
        if brought:
            st.button("Remove the files", type="tertiary", on_click=hold, args=[{}])
        else:
            for label, file in (("Zones template", "zones.csv"), ("Times template", "od.csv")):
                show.download(label, (DATA / "san_francisco" / file).read_bytes, file, "tertiary")
    return brought


def _columns(reading: CityReading) -> None:
    answers, setting = questions.answers(_PURPOSE), partial(uploads.setting, _PURPOSE)
    uploads.list_columns(reading.interview)
    questions.ask(reading.interview.answered.values(), _PURPOSE)
    if (table := reading.source) is None:
        return
    with st.container(horizontal=True):
        setting("zone id", "Zone id", {h: h for h in table.columns}, reading.zone_id)
        uploads.pick_columns(_PURPOSE, table, reading.form.fields, reading.matched)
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
