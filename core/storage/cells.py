"""A table's cells as bytes, for the pages whose work holds a table as it was read and edited."""

import numpy as np
import pyarrow as pa

from ..cache import remembered
from ..errors import InputError
from ..study.schema import Part
from ..tables.table import Decimal, Table, typed_cell


class _StoredTable(Part):
    name: str
    cells: dict[str, list[str]]
    decimal: Decimal | None = None
    point_by_default: bool = True


@remembered
def table_bytes(table: Table) -> bytes:
    """Its cells as they stand, with what is needed to read them the same way."""
    cells = {
        heading: [*map(typed_cell, cells.to_pylist())] for heading, cells in table.cells.items()
    }
    stored = _StoredTable(
        name=table.name, cells=cells, decimal=table.mark, point_by_default=table.point_by_default
    )
    return stored.model_dump_json().encode()


def table_from(data: bytes) -> Table:
    try:
        stored = _StoredTable.model_validate_json(data)
        (rows,) = {len(cells) for cells in stored.cells.values()}
    except ValueError:
        raise InputError("A table of this page is damaged. Upload it again.") from None
    cells = {h: pa.chunked_array([pa.array(own, pa.string())]) for h, own in stored.cells.items()}
    return Table(
        stored.name, cells, np.arange(2, rows + 2), (), stored.decimal, stored.point_by_default
    )
