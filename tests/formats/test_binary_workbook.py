"""No library writes xlsb, so these are put together record by record."""

import io
import struct
import zipfile

import pytest

from core import InputError
from core.formats.reader import read_table


def record(kind, body=b""):
    return (
        bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body
    )


def text(words):
    return struct.pack("<I", len(words)) + words.encode("utf-16-le")


def cell(column, value):
    head = struct.pack("<II", column, 0)
    if value == "#REF!":
        return record(3, head + bytes([23]))
    if isinstance(value, str):
        return record(6, head + text(value))
    return record(5, head + struct.pack("<d", value))


def workbook(rows):
    sheet = record(129) + record(148, struct.pack("<4I", 0, 2, 0, 1)) + record(145)
    for row, cells in rows.items():
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        sheet += b"".join(cell(*pair) for pair in cells.items())
    book = (
        record(156, bytes(8) + text("r1") + text("Trips")) + record(144) + record(157) + record(132)
    )
    link = '<Relationship Id="r1" Type="x/worksheet" Target="worksheets/sheet1.bin"/>'
    main = '<Relationship Id="r1" Type="x/relationships/officeDocument" Target="xl/workbook.bin"/>'
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{main}</Relationships>")
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return packed.getvalue()


ROWS = {0: {0: "car", 1: "bus"}, 1: {0: 5, 1: 2}, 2: {0: 7, 1: "#REF!"}}


def test_it_is_read_and_its_error_cells_are_no_numbers():
    table = read_table(workbook(ROWS))
    assert table.numbers("car").tolist() == [5, 7]
    with pytest.raises(InputError, match="#REF!"):
        table.numbers("bus")


def test_a_far_cell_is_refused_before_it_is_loaded():
    with pytest.raises(InputError, match="reaches row 900,001"):
        read_table(workbook(ROWS | {900_000: {9000: 1}}))
