"""Small files that span a great many cells, and files from Windows."""

import io
import struct
import unicodedata
import zipfile

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

from core import InputError
from core.formats.omx import read_omx
from core.formats.reader import read_table
from core.storage.study_file import among, open_upload, unzipped

ROWS = "".join(f"{i},{i % 7}\n" for i in range(15_000))
COMMAS = "," * 9_990


@pytest.mark.parametrize(
    "text",
    [
        f"id,time{COMMAS}\n0,5\n{ROWS}",
        f"id,time\n0,5{COMMAS}\n{ROWS}",
        f"id,time\n{ROWS}0,5{COMMAS}\n",
        f"id,time{COMMAS}\n0,5{COMMAS}\n" + "\n" * 50_000 + ROWS,
    ],
    ids=["headings", "first", "last", "empty lines"],
)
def test_trailing_commas_change_nothing(text):
    table = read_table(text.encode())
    assert table.columns == ["id", "time"]
    assert table.numbers("time").sum() == 5 + sum(i % 7 for i in range(15_000))


@pytest.mark.parametrize(
    ("line", "message"),
    [(f"{COMMAS}x", "more cells than headings in row 3"), ("1," * 9_990, "9,991 cells in row 3")],
    ids=["one far value", "many values"],
)
def test_a_long_line_of_values_is_named(line, message):
    with pytest.raises(InputError, match=message):
        read_table(f"id,time\n1,2\n{line}\n{ROWS}".encode())


def xlsx(row, column, value=9):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet("Trips")
        sheet.write_column(0, 0, [7, 1, 2])
        sheet.write(row, column, value, book.add_format({"bold": True}))
        book.add_worksheet("Other").write_column(0, 0, ["cost", 3, 4])
    return buffer.getvalue()


def xls(row, column):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Trips")
    sheet.write(0, 0, "time")
    sheet.write(row, column, 9)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(row, column):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Trips")
    first, gap, last = TableRow(), TableRow(numberrowsrepeated=row - 1), TableRow()
    first.addElement(TableCell(valuetype="float", value=1))
    gap.addElement(TableCell())
    last.addElement(TableCell(numbercolumnsrepeated=column))
    last.addElement(TableCell(valuetype="float", value=9))
    for line in (first, gap, last):
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.write(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
def test_a_far_cell_is_refused_and_no_other_sheet_is_read_instead(workbook):
    with pytest.raises(InputError, match="'Trips' reaches row 60,000 and column IV"):
        read_table(workbook(59_999, 255))


def test_a_far_cell_on_another_sheet_or_far_formatting_does_no_harm():
    assert read_table(xlsx(59_999, 255), sheet="Other").numbers("cost").tolist() == [3, 4]
    assert read_table(xlsx(1_048_575, 16_383, None), sheet="Trips").numbers("7").tolist() == [1, 2]


def parquet(columns):
    pyarrow.parquet.write_table(pa.table(columns), buffer := io.BytesIO())
    return buffer.getvalue()


def test_parquet_keeps_to_the_column_limit():
    with pytest.raises(InputError, match="10,001 columns"):
        read_table(parquet({str(i): [1] for i in range(10_001)}))


@pytest.mark.parametrize("x", [0.0, -122.4])  # the first is valid UTF-8, by chance
def test_geoparquet_reads_without_its_shapes(x):
    point = struct.pack("<BIdd", 1, 1, x, 0)
    table = read_table(parquet({"zone": [b"A", b"B"], "jobs": [5, 6], "geometry": [point, None]}))
    assert table.columns == ["zone", "jobs"]
    assert table.labels("zone").tolist() == ["A", "B"]
    assert "geometry" in table.reading


@pytest.mark.parametrize("path", [r"C:\Users\Ana\a.csv", r"D:\data\a.csv", r"data\trips.csv"])
def test_a_windows_path_gets_advice_on_backslashes(path):
    text = f'format = 1\nname = "A"\n[markets]\nfile = "{path}"\n[modes.car]\n[modes.bus]\n'
    with pytest.raises(InputError, match="forward slashes"):
        open_upload({"study.toml": text.encode()})


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("São.csv", "São.csv".encode()),
        ("São.csv", unicodedata.normalize("NFD", "São.csv").encode()),
        ("São.csv", "São.csv".encode("cp850")),
        ("Łódź.csv", "Łódź.csv".encode("cp852")),
        ("表.csv", "表.csv".encode("cp932")),
    ],
)
def test_an_unflagged_name_in_a_zip_is_found(name, stored):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("Q" * len(stored), b"wanted")
        archive.writestr("other.csv", b"other")
    data = buffer.getvalue().replace(b"Q" * len(stored), stored)
    assert among(unzipped("a.zip", data))(name) == b"wanted"


@pytest.mark.parametrize("shape", [(2,), (2, 1), (1, 2)])
def test_omx_from_windows(shape):
    with h5py.File(buffer := io.BytesIO(), "w") as omx:
        omx.create_group("data").create_dataset("durée".encode("cp1252"), data=[[1, 2], [3, 4]])
        ids = np.array(["Évry".encode("cp1252"), b"Orly"]).reshape(shape)
        omx.create_group("lookup").create_dataset("n°".encode("cp1252"), data=ids)
    found = read_omx(buffer.getvalue(), "a.omx", None, "n°")
    assert list(found.labels) == ["Évry", "Orly"]
    assert found.read("durée", np.float64).tolist() == [[1, 2], [3, 4]]
