"""dBase tables, as Cube, TransCAD and shapefiles keep them.

Their numbers are stored as text, and stay so here. Libraries turn those they cannot parse (a decimal
comma, an overflow) into blanks, and go row by row.
"""

import codecs
import re
import struct

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import limits
from ..arrays import Array
from ..errors import InputError, counted, named
from ..tables.table import Table
from .text import decode, guessed_code_page

_START = re.compile(rb"(?s)[\x03\x30-\x32\x83\x8b\xf5].[\0-\x0c][\0-\x1f].{28}[^\0].{10}[A-Z]")
_BINARY = {("I", 4): "<i4", ("B", 8): "<f8", ("Y", 8): "<i8"}  # FoxPro's
# By the header's language byte. Writers put 0x57 whatever they wrote, so that one is not here.
_CODE_PAGES = {1: 437, 2: 850, 3: 1252, 0x13: 932, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950}
_CODE_PAGES |= {0x64: 852, 0x65: 866, 0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253}
_CODE_PAGES |= {0x1F: 852, 0x22: 852, 0x23: 852, 0x40: 852, 0x50: 874, 0x58: 1252, 0x59: 1252}
_CODE_PAGES |= {0x66: 865, 0x67: 861, 0x6A: 737, 0x6B: 857, 0x78: 950, 0x79: 949, 0x7A: 936}
_CODE_PAGES |= {0x7B: 932, 0x7C: 874, 0x7D: 1255, 0x7E: 1256, 0xCC: 1257}


def is_dbf(data: bytes) -> bool:
    return bool(_START.match(data)) and b"\0" in data[4:32]


def shapefile_encoding(table: bytes, cpg: bytes | None) -> str:
    """From its .cpg, or else its table's language byte, or else judged from the letters."""
    if stated := _codec_named((cpg or b"").decode("ascii", "ignore").strip("\0 \t\r\n")):
        return stated
    if table[29] in _CODE_PAGES:
        return f"cp{_CODE_PAGES[table[29]]}"
    text = table[struct.unpack_from("<H", table, 8)[0] :][:1_000_000].replace(b"\0", b" ")
    words = b"\n".join(word for word in text.split() if not word.isascii())
    # A field's width may cut a letter of UTF-8 in two, so a few faults prove nothing.
    letters = [letter for letter in words.decode("utf-8", "replace") if not letter.isascii()]
    return "utf-8" if 4 * letters.count("\ufffd") <= len(letters) else guessed_code_page(words)


def _codec_named(name: str) -> str | None:
    """As GIS programs write it: UTF-8, 65001, ANSI 1251, OEM 866, or 88592 for ISO 8859-2."""
    if part := re.fullmatch(r"(?i)(?:iso)?[-_ ]?(?:8859[-_ ]?|2859)(\d+)", name):
        name = f"iso8859-{part[1]}"
    elif page := re.fullmatch(r"(?i)(?:ansi|oem|cp|windows)?[-_ ]?(\d+)", name):
        name = f"cp{page[1]}"
    try:
        return codecs.lookup(name).name if b"a".decode(name) == "a" else None
    except (LookupError, ValueError):
        return None


def read_dbf(data: bytes, name: str, encoding: str | None) -> Table:
    rows, start, width = struct.unpack_from("<IHH", data, 4)
    fields = []
    for at in range(32, min(start, len(data)) - 32, 32):
        if data[at] == 0x0D:
            break
        fields.append((data[at : at + 11].partition(b"\0")[0], chr(data[at + 11]), data[at + 16]))
    sizes = [size for *_, size in fields]
    spare = len(data) - start - rows * width
    if not fields or 0 in sizes or sum(sizes) + 1 != width or spare < 0:
        raise _damaged(name)
    if spare >= width and data[-spare] in b" *":  # more rows than it declares
        raise _damaged(name)
    limits.check_count(name, rows, limits.ROWS, "rows")
    records = np.frombuffer(data, np.uint8, rows * width, start).reshape(rows, width)
    if not np.isin(records[:, 0], list(b" *\0")).all():
        raise _damaged(name)
    kept = np.flatnonzero(records[:, 0] != ord("*"))
    if not len(kept):
        raise InputError(f"{name} has headings but no rows of data. Add the rows.")
    if not encoding and data[29] in _CODE_PAGES:
        encoding = f"cp{_CODE_PAGES[data[29]]}"

    cells, unread, at = {}, [], 1
    for number, (title, kind, size) in enumerate(fields, 1):
        heading = decode(title, name, encoding)[0].strip() or f"Column {number}"
        if heading in cells:  # names are cut to ten letters
            heading = f"{heading} [column {number}]"
        block, at = records[kept, at : at + size], at + size
        if (kind, size) in _BINARY:
            values = np.ascontiguousarray(block).view(_BINARY[kind, size]).ravel()
            cells[heading] = pa.chunked_array([values / 10_000 if kind == "Y" else values])
        elif kind in "CNFDL":
            cells[heading] = pa.chunked_array([_cells(block, kind, name, encoding)])
        else:
            unread.append(heading)
    if not cells:
        raise InputError(f"{name} has no column of numbers or text. Export it again with them.")
    how = ["DBF"]
    if len(kept) < rows:
        how.append(f"{counted(rows - len(kept), 'row')} marked as deleted left out")
    if unread:
        how.append(f"memo or binary {named('column', unread)} left out")
    return Table(name, cells, kept + 1, tuple(how))


def _cells(block: Array, kind: str, name: str, encoding: str | None) -> pa.Array:
    lines = np.full((len(block), block.shape[1] + 1), ord("\n"), np.uint8)
    lines[:, :-1] = np.maximum(block, ord(" "))  # some pad with zeros
    text = decode(lines.tobytes(), name, encoding)[0]
    split = pc.split_pattern(pa.array([text], pa.large_string()), "\n")[0].values
    if len(split) != len(block) + 1:
        raise _damaged(name)
    cells = pc.utf8_trim_whitespace(split[:-1]).cast(pa.string())
    if kind == "L":
        for letters, word in (("^[TtYy]$", "true"), ("^[FfNn]$", "false"), (r"^\?$", "")):
            cells = pc.replace_substring_regex(cells, letters, word)
    elif kind in "NF":
        # Stars are a blank to GIS programs and an overflow to dBase, so they stay to be seen.
        cells = pc.replace_substring(cells, ",", ".")
        # Written so that 1.250 can be read only one way, and id 12.000 is 12.
        cells = pc.replace_substring_regex(cells, r"^(-?\d+)\.0*$", r"\1")
        cells = pc.replace_substring_regex(cells, r"^(-?\d+\.\d{3})$", r"\10")  # group 1, then 0
    return cells


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is a DBF table that is damaged or cut short. Export it again.")
