"""The user's own zones: one drop zone, and the mapping at the top."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.formats.matrices import READABLE_ENDINGS
from core.importing.shapes.city import CityIntake, read_city
from core.importing.uploads import Uploads
from core.storage.library import DATA
from core.zones.network import NO_PATH_MINUTES

from ..parts import questions, show, uploads, widgets
from ..shell import session
from ..shell.session import Memo

_PURPOSE = "access"
_UPLOADS, _INTAKES = Memo[Uploads](), Memo[CityIntake]()
_ZEROS = {"": "Judge from the matrix", "no_path": "No path", "real": "A real time"}
_record = partial(questions.record, _PURPOSE)


def own_city(top: DeltaGenerator) -> CityIntake | None:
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
        intake = _INTAKES.of((brought, answers), lambda: read_city(brought, answers))
    with top:
        in_use = intake.city is not None
        uploads.how_read(_PURPOSE, "your zones", intake, in_use, partial(_settings, intake))
    return intake if in_use else None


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


def _settings(intake: CityIntake) -> None:
    answers, setting = questions.answers(_PURPOSE), partial(uploads.setting, _PURPOSE)
    with st.container(horizontal=True):
        for file, (headings, ends) in intake.ends.items():
            for end, now in zip(("origin", "destination"), ends, strict=True):
                label = f"{end.capitalize()} in {file}"
                setting(f"{end}:{file}", label, {h: h for h in headings}, now)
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
