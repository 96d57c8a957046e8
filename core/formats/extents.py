"""How far a sheet's cells reach, found before the sheet is loaded, and which hold errors.

Calamine sets memory aside for the whole rectangle, so one far cell in a tiny file costs gigabytes,
and it ends the process if it cannot have them. It also gives an error cell as a blank, or a zero.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from .. import limits
from ..errors import InputError
from ..tables.numbers import ERROR_CELL
from .packed import open_zip

# A sheet may span this many cells, and this many more for each one that holds something.
_FREE_CELLS = 1_000_000
_CELLS_PER_VALUE = 100
# BIFF records that start with the row and column of a value.
_XLS_VALUES = {0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_XLS_BEGIN, _XLS_END, _XLS_PASSWORD, _XLS_SHEET, _XLS_RUN = 0x0809, 0x000A, 0x002F, 0x0085, 0x00BD
_XLS_FORMULA, _XLS_ERROR = 0x0006, 0x0205
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_XLS_ERRORS |= {42: "#N/A"}
_XLSB_ROW, _XLSB_SHEET, _XLSB_VALUES, _XLSB_ERRORS = 0, 156, range(2, 12), (3, 11)
_XLSX_ERROR = re.compile(rb"""t=["']e["']|f>\s*(<v\s*/>|<v></v>|</c>)""")
_UNNAMED, _UNCALCULATED = "#ERROR!", "#UNCALCULATED!"

Errors: TypeAlias = list[tuple[range, range, str]]  # rows and columns from 0, and what they show


@dataclass
class _Extent:
    title: str
    rows: int = 0
    columns: int = 0
    values: int = 0
    errors: Errors = field(default_factory=list)

    def add(self, row: int, column: int, values: int = 1) -> None:
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)
        self.values += values

    def add_error(self, row: int, column: int, text: str, rows: int = 1, columns: int = 1) -> None:
        shown = text if ERROR_CELL.fullmatch(text) else _UNNAMED
        self.errors.append((range(row - rows, row), range(column - columns, column), shown))


def check_extents(data: bytes, name: str, sheet: str | None) -> dict[str, Errors]:
    """Each sheet's error cells. Refuses a sheet that is too large, or nearly all gaps."""
    try:
        extents = list(_zipped(data, name, sheet) if data.startswith(b"PK") else _xls(data))
    except InputError:
        raise
    except (SyntaxError, expat.ExpatError, struct.error, LookupError, ValueError, OSError):
        raise InputError(
            f"{name} cannot be opened as a workbook. Save it again as xlsx or CSV."
        ) from None
    for extent in extents:
        cells = extent.rows * extent.columns
        if cells > _FREE_CELLS + _CELLS_PER_VALUE * extent.values:
            raise InputError(
                f"{name}: sheet '{extent.title}' reaches row {extent.rows:,} and column "
                f"{_letters(extent.columns)}, but nearly all of that is empty. Delete the stray "
                "cells far from the table (Ctrl+End goes there), or copy the table to a new workbook."
            )
        limits.check_count(name, cells, limits.SHEET_CELLS, "cells")
    return {extent.title: extent.errors for extent in extents}


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column > 0 else ""


def _local(tag: str) -> str:
    return tag.rpartition("}")[2].rpartition(":")[2]


def _zipped(data: bytes, name: str, sheet: str | None) -> Iterator[_Extent]:
    with open_zip(data, name) as archive:
        parts = {part.replace("\\", "/").lower(): part for part in archive.namelist()}
        if "content.xml" in parts:
            yield from _ods(archive, parts["content.xml"])
        if "xl/workbook.bin" in parts:
            yield from _xlsb(archive, parts)
        if "xl/workbook.xml" not in parts:
            return
        targets = _sheet_parts(archive, parts["xl/_rels/workbook.xml.rels"])
        for entry in ElementTree.fromstring(archive.read(parts["xl/workbook.xml"])).iter():
            if _local(entry.tag) != "sheet":
                continue
            keys = {_local(key): value for key, value in entry.items()}
            shown = keys.get("state", "visible") == "visible"
            if shown if sheet is None else keys["name"] == sheet:
                yield _xlsx(archive, parts[targets[keys["id"]]], keys["name"])


def _sheet_parts(archive: zipfile.ZipFile, links: str) -> dict[str | None, str]:
    return {
        link.get("Id"): "xl/" + link.get("Target", "").lower().lstrip("/").removeprefix("xl/")
        for link in ElementTree.fromstring(archive.read(links))
    }


def _xlsb(archive: zipfile.ZipFile, parts: dict[str, str]) -> Iterator[_Extent]:
    targets = _sheet_parts(archive, parts["xl/_rels/workbook.bin.rels"])
    for kind, body in _xlsb_records(archive.read(parts["xl/workbook.bin"])):
        if kind != _XLSB_SHEET:
            continue
        end = 12 + 2 * int.from_bytes(body[8:12], "little")
        part = parts[targets[body[12:end].decode("utf-16-le")]]
        extent, row = _Extent(body[end + 4 :].decode("utf-16-le")), 0
        for record, cell in _xlsb_records(archive.read(part)):
            if record == _XLSB_ROW:
                row = int.from_bytes(cell[:4], "little") + 1
            elif record in _XLSB_VALUES:
                extent.add(row, column := int.from_bytes(cell[:4], "little") + 1)
                if record in _XLSB_ERRORS:
                    extent.add_error(row, column, _XLS_ERRORS.get(cell[8], ""))
        yield extent


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """A record starts with its kind and its size, each in bytes of seven bits."""
    at = 0
    while at < len(part):
        head = [0, 0]
        for which in (0, 1):
            for shift in (0, 7, 14, 21):
                head[which] |= (part[at] & 127) << shift
                at += 1
                if part[at - 1] < 128:
                    break
        yield head[0], part[at : at + head[1]]
        at += head[1]


def _xlsx(archive: zipfile.ZipFile, part: str, title: str) -> _Extent:
    extent, row, column = _Extent(title), 0, 0
    kind, inside, value, formula = "", "", "", False

    def text(piece: str) -> None:
        nonlocal value
        if inside == "v":
            value += piece.strip()

    def end(tag: str) -> None:
        if tag.rpartition(":")[2] != "c":
            return
        if kind == "e" or (formula and not value and kind == "n"):
            extent.add(row, column, 0)
            extent.add_error(row, column, value if kind == "e" else _UNCALCULATED)

    def start(tag: str, keys: dict[str, str]) -> None:
        nonlocal row, column, kind, inside, value, formula
        inside = tag = tag.rpartition(":")[2]
        if tag == "c":
            kind, value, formula = keys.get("t", "n"), "", False
        formula = formula or tag == "f"
        if tag == "row":
            row, column = int(keys.get("r", row + 1)), 0
        elif tag == "c" and "r" in keys:
            letters = keys["r"].rstrip("0123456789")
            row, column = int(keys["r"][len(letters) :]), 0
            for letter in letters[:7].upper():
                column = 26 * column + ord(letter) - 64
        elif tag == "c":
            column += 1
        elif tag in ("v", "is"):  # a cell that is only formatted costs nothing
            extent.add(row, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    if suspect := _may_hold_errors(archive, part):
        parser.CharacterDataHandler, parser.EndElementHandler = text, end
    with archive.open(part) as stream:
        # With enough values, gaps cannot matter and calamine's own limit on cells takes over.
        while (suspect or _CELLS_PER_VALUE * extent.values < limits.SHEET_CELLS) and (
            piece := stream.read(1 << 20)
        ):
            parser.Parse(piece)
    return extent


def _may_hold_errors(archive: zipfile.ZipFile, part: str) -> bool:
    with archive.open(part) as stream:
        tail = b""
        while piece := stream.read(1 << 20):
            if _XLSX_ERROR.search(tail + piece):
                return True
            tail = piece[-100:]
    return False


def _ods(archive: zipfile.ZipFile, part: str) -> list[_Extent]:
    extents: list[_Extent] = []
    row = column = rows = repeats = 0
    cell: dict[str, str] = {}
    shown: list[str] = []

    def end(tag: str) -> None:
        if tag == "office:annotation":
            shown.clear()
        elif tag == "table:table-cell":
            text = "".join(shown).strip()
            kinds = cell.get("calcext:value-type"), cell.get("office:value-type")
            if "error" in kinds or ERROR_CELL.fullmatch(text):
                extents[-1].add(row, column, 0)
                extents[-1].add_error(row, column, text, rows, repeats)

    def start(tag: str, keys: dict[str, str]) -> None:
        nonlocal row, column, rows, repeats, cell
        if tag == "table:table":
            extents.append(_Extent(keys.get("table:name", "")))
            row = 0
        elif tag == "table:table-row":
            rows = int(keys.get("table:number-rows-repeated", 1))
            row, column = row + rows, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = int(keys.get("table:number-columns-repeated", 1))
            column, cell = column + repeats, keys
            shown.clear()
            if any(key.startswith("office:") or key == "table:formula" for key in keys):
                extents[-1].add(row, column, repeats)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.CharacterDataHandler, parser.EndElementHandler = shown.append, end
    with archive.open(part) as stream:
        parser.ParseFile(stream)
    return extents


def _xls(data: bytes) -> Iterator[_Extent]:
    import olefile  # type: ignore[import-untyped]

    with olefile.OleFileIO(io.BytesIO(data)) as file:
        stored = next(filter(file.exists, ("Workbook", "Book")), None)
        if stored is None:
            return
        book = file.openstream(stored).read()
    for kind, body in _records(book, 0):
        if kind == _XLS_PASSWORD:
            return
        if kind == _XLS_SHEET:
            title = body[8:] if stored == "Workbook" else body[7:]
            wide = stored == "Workbook" and body[7] & 1
            extent = _Extent(title.decode("utf-16-le" if wide else "latin-1", "replace"))
            for record, cell in _records(book, int.from_bytes(body[:4], "little")):
                if record in _XLS_VALUES:
                    row, column = struct.unpack_from("<HH", cell)
                    run = (len(cell) - 6) // 6 if record == _XLS_RUN else 1
                    extent.add(row + 1, column + run, run)
                    if (code := _xls_error(record, cell)) is not None:
                        extent.add_error(row + 1, column + 1, _XLS_ERRORS.get(code, ""))
            yield extent


def _xls_error(record: int, cell: bytes) -> int | None:
    if record == _XLS_ERROR and cell[7]:
        return cell[6]
    if record == _XLS_FORMULA and cell[6] == 2 and cell[12:14] == b"\xff\xff":
        return cell[8]
    return None


def _records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    depth = 0  # a chart on a sheet has a beginning and an end of its own
    while at + 4 <= len(book):
        kind, size = struct.unpack_from("<HH", book, at)
        depth += (kind == _XLS_BEGIN) - (kind == _XLS_END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, book[at + 4 : at + 4 + size]
        at += 4 + size
