"""The one reader behind every upload, markets table and command."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import limits
from ..errors import InputError, from_data, named
from ..tables.table import Decimal, Table
from .batch_matrices import is_batch, read_batch, refuse_visum_binary
from .dbf import is_dbf, read_dbf
from .delimited import read_delimited
from .labelled import labelled_kind, read_labelled
from .packed import gunzip, open_zip, read_bytes
from .text import decode, opening

TABLE_ENDINGS = ["csv", "tsv", "dat", "txt", "gz", "xlsx", "xls", "ods", "parquet"]
TABLE_ENDINGS += ["dta", "sav", "zsav", "dbf"]


def read_table(
    source: str | Path | bytes,
    name: str = "The table",
    *,
    sheet: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    suits: Callable[[Table], bool] | None = None,
) -> Table:
    """Read a table from a path or from bytes. The content, not the name, decides the format.

    `sheet`, `decimal` and `encoding` settle what the file leaves open; `suits` picks among sheets.
    """
    if not isinstance(source, bytes):
        name, source = Path(source).name, read_bytes(Path(source))
    limits.check_bytes(name, len(source), limits.FILE_BYTES)
    data = gunzip(source, name) if source.startswith(b"\x1f\x8b") else source
    refuse_visum_binary(data, name)
    if data.startswith(b"PAR1"):
        table = _read_parquet(data, name)
    elif data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from .workbooks import read_workbook

        if data.startswith(b"PK"):
            with open_zip(data, name):  # refuses what would unpack past the limit
                pass
        table = read_workbook(data, name, sheet, suits)
    elif kind := labelled_kind(data):
        table = read_labelled(data, name, kind, encoding)
    elif is_dbf(data):
        table = read_dbf(data, name, encoding)
    elif is_batch(opening(data)):
        table = read_batch(decode(data, name, encoding)[0], name)
    else:
        table = read_delimited(data, name, encoding)
    return replace(table, decimal=decimal)


def _read_parquet(data: bytes, name: str) -> Table:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        rows = file.metadata.num_rows
        limits.check_count(name, rows, limits.ROWS, "rows")
        limits.check_count(name, file.metadata.num_columns, limits.COLUMNS, "columns")
        limits.check_bytes(
            name, 8 * rows * file.metadata.num_columns, limits.UNPACKED_BYTES, "unpacks to"
        )
        stored = file.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(
            f"{name} cannot be read as Parquet ({from_data(str(error), 'damaged')}). Save it again."
        ) from None
    if not rows:
        raise InputError(f"{name} has headings but no rows of data. Add the rows.")
    cells, binary = {}, []
    for heading, column in zip(stored.column_names, stored.columns, strict=True):
        try:
            cells[heading] = _parquet_cells(column)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # such as GeoParquet's shapes
            binary.append(heading)
    if not cells:
        raise InputError(f"{name} has no column of numbers or text. Export it again with them.")
    notes = [f"binary {named('column', binary)} left out"] if binary else []
    return Table(name, cells, np.arange(1, rows + 1), ("Parquet", *notes))


def _parquet_cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if isinstance(column.type, pa.BaseExtensionType):
        if column.type.extension_name == "arrow.uuid":
            return _written(column)
        column = pa.chunked_array([c.storage for c in column.chunks], column.type.storage_type)
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return column
    if pa.types.is_decimal(column.type):
        return column.cast(pa.float64())
    if pa.types.is_duration(column.type) or pa.types.is_nested(column.type):
        return _written(column)
    # Some programs store their text as binary, so it is the content that decides.
    text = column.cast(pa.string()).fill_null("")
    if pc.any(pc.match_substring(text, "\0")).as_py() and "string" not in str(column.type):
        raise pa.ArrowInvalid("not text")
    return text


def _written(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pa.chunked_array([["" if v is None else str(v) for v in column.to_pylist()]])
