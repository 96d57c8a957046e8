"""Reading matrices."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..zones.matrices import Matrices, matrices_in
from .packed import content, first_bytes
from .reader import TABLE_ENDINGS, read_table
from .workbooks import SeveralSheets

# Endings that only a matrix has: OMX, Visum's, and Emme's batch files.
MATRIX_ENDINGS = ["omx", "mtx", "fma", "311", "in"]
MAP_ENDINGS = ["geojson", "json", "gpkg", "shp"]
SHAPEFILE_PARTS = ["dbf", "prj", "cpg", "shx"]
# What a drop zone accepts, besides a saved study.
READABLE_ENDINGS = [*TABLE_ENDINGS, *MATRIX_ENDINGS, *MAP_ENDINGS, *SHAPEFILE_PARTS]


def read_matrices(
    source: Path | bytes,
    file: str,
    zones: Sequence[str] | None = None,
    *,
    name: str | None = None,
    lookup: str | None = None,
    origin: str | None = None,
    destination: str | None = None,
    **reading: Any,
) -> list[Matrices]:
    """A file's matrices. A workbook may hold a square table on each sheet."""
    if first_bytes(source).startswith(b"\x89HDF"):
        from .omx import read_omx

        return [read_omx(source, file, zones, lookup)]
    data = content(source)
    try:
        return [matrices_in(read_table(data, file, **reading), name, origin, destination)]
    except SeveralSheets as several:
        reading.pop("sheet", None)
        tables = {sheet: read_table(data, file, sheet=sheet, **reading) for sheet in several.sheets}
        return [matrices_in(table, sheet, origin, destination) for sheet, table in tables.items()]
