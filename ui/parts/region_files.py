"""Taking a region's files from the user: a zone table, matrices and boundaries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from core.files.library import DATA
from core.files.matrices import read_boundaries, read_matrices
from core.files.reader import TABLE_ENDINGS
from core.tables.matching import Field, require_columns
from core.zones.matrices import Matrices
from core.zones.network import Zeros
from core.zones.zones import Boundaries, Zones, zones_in

from . import show, uploads, widgets


@dataclass(frozen=True)
class RegionFiles:
    zone_table: uploads.Upload | None
    zones: Zones | None
    matrices: list[Matrices]
    boundaries: Boundaries | None
    data: dict[str, bytes]  # the matrix files and boundaries, by name
    reading: dict[str, Any]


def region_files(key: str, fields: Sequence[Field]) -> RegionFiles | None:
    """The files as last read well. They outlive a change of tab."""

    def accept(upload: uploads.Upload) -> None:
        require_columns(upload.table, fields, upload.columns)
        zones_in(upload.table, upload.columns.get("zone"))
        st.session_state[f"{key} zones"] = upload

    uploads.table_upload(
        f"{key} zones table",
        "Zones: a row for each",
        fields,
        (DATA / "san_francisco/zones.csv").read_bytes,
        accept,
    )
    label = "Matrices: a long table, square tables or OMX. Add GeoJSON boundaries for a map."
    files = uploads.files(
        label, [*TABLE_ENDINGS, "omx", "h5", "geojson", "json"], f"{key} matrices"
    )
    show.download(
        "Matrix template",
        (DATA / "san_francisco/od.csv").read_bytes,
        "matrix template.csv",
        "tertiary",
    )
    held: RegionFiles | None = st.session_state.get(f"{key} files")
    table: uploads.Upload | None = st.session_state.get(f"{key} zones")
    data = files or (held.data if held else {})
    if not data:
        return None
    with st.expander("Read the matrices differently"):
        marks = {None: "Detect", "point": "Point", "comma": "Comma"}
        reading: dict[str, Any] = {
            "decimal": widgets.pick(
                st.selectbox, "Decimal mark in the matrices", f"{key} decimal", marks
            )
        }
        for end in ("origin", "destination"):
            reading[end] = (
                st.text_input(
                    f"Heading of the {end} column",
                    key=f"{key} {end}",
                    placeholder="Detect",
                    persist_state="session",
                )
                or None
            )
        reading["lookup"] = (
            st.text_input(
                "OMX lookup of zone ids",
                key=f"{key} lookup",
                placeholder="Detect",
                persist_state="session",
            )
            or None
        )
    if held is None or (held.zone_table, held.reading) != (table, reading) or held.data != data:
        with show.problems(), st.spinner("Reading the matrices…"):
            held = st.session_state[f"{key} files"] = _read(table, data, reading)
    if held:
        show.caption(*dict.fromkeys(source.how for source in held.matrices))
    return held if held and held.matrices else None


def is_boundaries(name: str) -> bool:
    return name.lower().endswith("json")


def _read(
    table: uploads.Upload | None, data: dict[str, bytes], reading: dict[str, Any]
) -> RegionFiles:
    zones = zones_in(table.table, table.columns.get("zone")) if table else None
    labels = zones.labels if zones else None
    matrices = [
        m
        for name, raw in data.items()
        if not is_boundaries(name)
        for m in read_matrices(raw, name, labels, **reading)
    ]
    labels = labels or (matrices[0].labels if matrices else None)
    outlines = next(
        (
            read_boundaries(raw, name, labels)
            for name, raw in data.items()
            if is_boundaries(name) and labels
        ),
        None,
    )
    return RegionFiles(table, zones, matrices, outlines, data, reading)


def no_path_rule(
    key: str, zeros: Zeros | None, floor: float, change: Callable[..., object]
) -> None:
    """Let the user overrule how paths are judged."""
    meanings = {"": "Judge from the matrix", "no_path": "No path", "real": "A real time"}
    with st.container(horizontal=True):
        widgets.choice(
            st.selectbox,
            "A time of 0 between zones is",
            f"{key} zeros",
            meanings,
            zeros or "",
            lambda z: change(zeros=z or None),
        )
        widgets.bound(
            st.number_input,
            "No path from (minutes)",
            f"{key} floor",
            floor,
            lambda n: change(no_path_from=n),
            min_value=1.0,
            format="%g",
        )
