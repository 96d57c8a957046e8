"""The work on the Intercity or Diversion page, which is no study: levers, choices and tables.

It travels in a link as far as it fits, and whole as a zip of `page.json` and its tables.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from .. import limits
from ..cache import remembered
from ..errors import InputError
from ..formats.packed import zipped
from ..study.schema import Part
from ..study.validation import validated
from ..tables.table import Decimal, Table, typed_cell
from .link_limits import check_values
from .links import DAMAGED, packed, unpacked
from .study_file import unzipped

Page: TypeAlias = Literal["intercity", "diversion"]
PAGES: dict[Page, str] = {"intercity": "Intercity", "diversion": "Diversion and accessibility"}
MAIN = "page.json"
_UNREADABLE = "It is not a page's saved work, or it is damaged. Save it again under Share."


@dataclass
class PageWork:
    page: Page
    picks: dict[str, Any] = field(default_factory=dict)  # only what JSON can hold
    tables: dict[str, bytes] = field(default_factory=dict)  # by "purpose/name"

    def text(self) -> bytes:
        raw = {"format": 1, "page": self.page, "picks": self.picks, "tables": list(self.tables)}
        return json.dumps(raw, sort_keys=True).encode()

    def copy(self) -> "PageWork":
        return PageWork(self.page, json.loads(json.dumps(self.picks)), dict(self.tables))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(path.partition("/")[2] for path in self.tables))

    @property
    def files(self) -> dict[str, bytes]:
        """Its tables, under names that any disk takes."""
        return {f"table-{place}": data for place, data in enumerate(self.tables.values(), 1)}


class _Stored(Part):
    format: Literal[1]
    page: Page
    picks: dict[str, Any]
    tables: list[str]
    contents: dict[str, str] = {}  # in a link: the tables that fitted, a byte to a character

    @model_validator(mode="after")
    def _has_the_right_shapes(self) -> "_Stored":
        for key, value in self.picks.items():
            kind = {"positions": int | float, "answers": str}.get(key.rpartition(" ")[2])
            if kind and not (
                isinstance(value, dict) and all(isinstance(v, kind) for v in value.values())
            ):
                raise ValueError(key)
        json.dumps(self.picks, allow_nan=False)
        return self


def _stored(raw: Any, fault: str) -> _Stored:
    try:
        stored = validated(_Stored, raw)
    except InputError:
        raise InputError(fault) from None
    check_values(stored.picks)
    return stored


def work_from(main: bytes, files: Mapping[str, bytes]) -> PageWork:
    try:
        stored = _stored(json.loads(main), _UNREADABLE)
        tables = {path: files[f"table-{place}"] for place, path in enumerate(stored.tables, 1)}
    except (ValueError, KeyError, RecursionError):
        raise InputError(_UNREADABLE) from None
    return PageWork(stored.page, stored.picks, tables)


def work_bytes(work: PageWork) -> bytes:
    return zipped({MAIN: work.text()} | work.files)


def open_work(name: str, data: bytes) -> PageWork:
    members = unzipped(name, data)
    return work_from(members.get(MAIN, b""), members)


def work_link(work: PageWork) -> tuple[str | None, list[str]]:
    """The link's text, and the tables that did not fit. None if even the levers do not."""
    # A file that has become a table of the page's own is no longer needed to show it.
    needed = {
        p: data
        for p, data in work.tables.items()
        if f"{p.partition('/')[0]} taken" not in work.picks
    }
    raw = json.loads(work.text()) | {"tables": list(needed)}
    small = sorted((p for p in needed if len(needed[p]) < 300_000), key=lambda p: len(needed[p]))
    for count in range(len(small), -1, -1):
        text = packed(raw | {"contents": {p: needed[p].decode("latin-1") for p in small[:count]}})
        if len(text) <= limits.PAGE_LINK_LENGTH:
            return text, [path.partition("/")[2] for path in needed if path not in small[:count]]
    return None, work.names


def read_work_link(text: str) -> tuple[PageWork, list[str]]:
    """With the names of the tables that it could not carry."""
    stored = _stored(unpacked(text), DAMAGED)
    tables = {path: text.encode("latin-1", "replace") for path, text in stored.contents.items()}
    lacking = [path.partition("/")[2] for path in stored.tables if path not in tables]
    return PageWork(stored.page, stored.picks, tables), lacking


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
