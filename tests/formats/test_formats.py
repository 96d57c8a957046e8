import io
import struct
from contextlib import suppress

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlsxwriter
import xlwt
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from core import InputError, limits
from core.formats.reader import read_table
from core.zones.matrices import matrices_in

TIMES = [[0, 10, 40], [20, 0, 15], [45, 35, 0]]
VISUM_V = b"""$VMR;D2\r\n* Mode\r\n4\r\n* From To\r\n6.00 9.00\r\n* Factor\r\n0.5\r\n3\r\n 5 7\r\n 20\r
* Obj 5\r\n0 20\r\n80\r\n40 0 30\r\n90 70 0\r\n* Names\r\n$NAMES\r\n5 "M\xfchle 1"\r\n"""
VISUM_O = b"$ON\n* no zeros\n5 7 10\n5 20 40\n7 5 20\n7 20 15\n20 5 45\n20 7 35\n"
EMME = b"""c Emme Module: 3.14
t matrices
d matrix=mf01
a matrix=mf01 car 0 'minutes by car'
 5 7:10 20: 40
 7 5:20
 7 20:15
 20 5:45 7:35
a matrix=mf02 fare 2.5 'flat, but for zone 7'
 7 all: 4
 7 5: 1
"""


def dbf(fields, rows, language=0):
    width = 1 + sum(size for *_, size in fields)
    head = struct.pack(
        "<4BIHH17xB2x", 3, 124, 1, 1, len(rows), 33 + 32 * len(fields), width, language
    )
    for title, kind, size in fields:
        head += struct.pack("<11sc4xB15x", title, kind, size)
    body = b"".join(
        flag + b"".join(cell.rjust(f[2]) for cell, f in zip(cells, fields, strict=True))
        for flag, *cells in rows
    )
    return head + b"\r" + body + b"\x1a"


DBF = dbf(
    [(b"ZONE", b"C", 4), (b"NAME", b"C", 8), (b"JOBS", b"N", 8), (b"CARS", b"N", 4)],
    [
        (b" ", b"007", "Łódź".encode("cp1250"), b"1.250", b"****"),
        (b"*", b"008", b"Gone", b"9", b"1"),
        (b" ", b"009", b"Hel", b"2,125", b"2"),
        (b" ", b"010", b"Puck", b"", b"3"),
    ],
    0xC8,
)


def matrix(data, name="car"):
    found = matrices_in(read_table(data, "car.txt"))
    return found.labels, found.read(name, np.float64).tolist()


@pytest.mark.parametrize(
    "data",
    [
        VISUM_V,
        VISUM_O,
        VISUM_O.decode().encode("utf-16"),
        EMME,
        b"5,5,0\n5,7,10\n5,20,40\n7,5,20\n7,7,0\n7,20,15\n20,5,45\n20,7,35\n20,20,0\n",
        b"5 0 10 40\n7 20 0 15\n20 45 35 0\n",
        b"0,5,7,20\n5,0,10,40\n7,20,0,15\n20,45,35,0\n",
    ],
)
def test_every_form_of_a_matrix_gives_the_same(data):
    assert matrix(data) == (["5", "7", "20"], TIMES)


def test_emme_defaults_and_whole_rows():
    assert matrix(EMME, "fare")[1] == [[2.5] * 3, [1, 4, 4], [2.5] * 3]


def test_visums_dashes_stand_for_the_hours_and_for_zeros():
    data = VISUM_V.replace(b"6.00 9.00", b"- -").replace(b"40 0 30", b"40 - 30")
    assert matrix(data)[1] == matrix(VISUM_O + b"7 7 -\n")[1] == TIMES
    assert "a dash read as 0 in 1 pair" in read_table(data).reading


@pytest.mark.parametrize("title", [b"mf01 name=car default=incr descr=x", b"mf01 car INCR"])
def test_emme_adds_up_a_pairs_entries_when_told_to(title):
    data = b"t matrices\na matrix=" + title + b"\n 1 2:5 2:1.5\n 1 all:2\n 2 1 4\n 1 2 1\n"
    assert matrix(data)[1] == [[2, 9.5], [4, 0]]


@pytest.mark.parametrize(
    "title",
    [
        'matrix=mf01 name="by car" default=3 descr="a b"',
        "mf01 'by car' 3",
        'matrix=mf"by car" 3 minutes',
        'matrix=mf"by car" default = 3',
        'matrix="by car" default=3',
    ],
)
def test_emmes_quoted_names(title):
    table = read_table(f"t matrices\na {title}\n 1 2:5\n".encode())
    assert table.numbers("by car").tolist() == [3, 5, 3, 3]


def test_a_currencys_letter_makes_an_amount_but_not_of_a_label():
    table = read_table(b"route;fare\nR1;R45.00\nR2;R 1 250.50\nR3;-R7.25\nR4;Rs 45/-\n")
    assert table.numbers("fare").tolist() == [45, 1250.5, -7.25, 45]
    assert not table.is_numeric("route")


def test_a_bare_square_is_numbered_and_says_so():
    data = b"0,10,40\n20,0,15\n45,35,0\n"
    assert matrix(data) == (["1", "2", "3"], TIMES)
    assert "numbered 1 to 3" in read_table(data).reading


def test_a_first_row_of_data_is_not_lost():
    assert read_table(b"1,100\n2,200\n3,400\n").numbers("Column 2").tolist() == [100, 200, 400]
    assert matrix(b"A,A,1\nA,B,2\nB,A,3\nB,B,4\n") == (["A", "B"], [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (VISUM_V.replace(b"90 70 0", b"90 70"), "cut short"),
        (VISUM_O + b"5 7 3\n", "line 9"),
        (VISUM_O.replace(b"$ON", b"$O"), "factor|line"),
        (EMME.replace(b"7:35", b"7:***"), "line 8"),
        (VISUM_V.replace(b"0.5", b"-"), "factor"),
        (VISUM_V.replace(b" 5 7", b" 5 -"), "line 9 needs a zone's number"),
        (VISUM_O.replace(b"7 5 20", b"7 - 20"), "line 5 needs a zone's number"),
        (b"\x03\0$BI\x10\0\xff\xfe" + bytes(60), "Visum's binary format"),
        (EMME.replace(b"car 0", b"car default=none"), "line 4"),
        (EMME.replace(b"car 0", b"car descr=x default=9"), "line 4"),
        (DBF[:-9], "cut short"),
        (b"0,10,40\n10,0,15\n40,15,0\n", "ids or values"),
    ],
)
def test_what_cannot_be_trusted_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        read_table(data)


def test_a_sparse_file_keeps_to_the_limits(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 8)
    with pytest.raises(InputError, match="9 pairs"):
        read_table(VISUM_O)


def test_dbf():
    table = read_table(DBF)
    assert table.labels("zone").tolist() == ["007", "009", "010"]
    assert table.labels("name")[0] == "Łódź"
    np.testing.assert_array_equal(table.numbers("jobs"), [1.25, 2.125, np.nan])
    with pytest.raises(InputError, match="row 1"):
        table.numbers("cars")


def test_spss_labels_and_missing_codes(tmp_path):
    frame = {
        "mode": [1, 2, 9],
        "time": [5, 999, 7],
        "fare": [2, -9, 3],
        "Q1": [0, 5, 1],
        "av": [0, 1, 1],
    }
    pyreadstat.write_sav(
        pd.DataFrame(frame),
        tmp_path / "s.sav",
        column_labels={"Q1": "Cars (owned)"},
        variable_value_labels={
            "mode": {1: "Car", 2: "Bus", 9: "Refused"},
            "time": {999: "Unsure"},
            "fare": {-9: "Refused"},
            "Q1": {5: "5 or more"},
            "av": {0: "Not available", 1: "Available"},
        },
        missing_ranges={"mode": [9], "time": [{"lo": 990, "hi": 999}]},
    )
    table = read_table(tmp_path / "s.sav")
    assert table.labels("mode").tolist() == ["Car", "Bus", ""]
    np.testing.assert_array_equal(table.numbers("time"), [5, np.nan, 7])
    assert table.heading("Q1") == "Q1 (Cars owned)"
    assert (table.numbers("Q1").tolist(), table.numbers("av").tolist()) == ([0, 5, 1], [0, 1, 1])
    with pytest.raises(InputError, match="Refused.*row 2"):
        table.numbers("fare")


@pytest.mark.parametrize("version", [114, 118])
def test_stata_labels_and_lettered_missing_values(version):
    frame = pd.DataFrame({"mode": np.int8([1, 2]), "time": np.int16([12345, 7]), "who": ["a", "b"]})
    labels = {"mode": {1: "Car", 2: "Bus"}}
    frame.to_stata(file := io.BytesIO(), write_index=False, version=version, value_labels=labels)
    data = file.getvalue().replace(struct.pack("<h", 12345), struct.pack("<h", 32742))  # .a
    table = read_table(data)
    assert table.labels("mode").tolist() == ["Car", "Bus"]
    assert table.labels("who").tolist() == ["a", "b"]
    np.testing.assert_array_equal(table.numbers("time"), [np.nan, 7])
    with pytest.raises(InputError, match="cut short"):
        read_table(data[:200])


@pytest.mark.parametrize(
    "top",
    [
        "Id,Car,,Bus,\n,Time,Cost,Time,Cost",
        ",Car,,Bus,\nId,Time,Cost,Time,Cost",
        "Survey of May\n\nId,Car,Car,Bus,Bus\nId,Time,Cost,Time,Cost",
        "Id,Car time,Car cost,Bus time,Bus cost\nWho?,How long?,What cost?,And by bus?,What fare?",
    ],
)
def test_several_heading_rows(top):
    table = read_table(f"{top}\n1,10,2,20,1\n2,15,3,25,1\n3,5,1,9,1\n".encode())
    assert [h.lower() for h in table.columns] == [
        "id",
        "car time",
        "car cost",
        "bus time",
        "bus cost",
    ]
    assert table.numbers("bus time").tolist() == [20, 25, 9]


def test_merged_cells_show_where_a_group_ends():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:B1", "Car")
        sheet.merge_range("C1:D1", "Bus")
        sheet.write_row("A2", ["Time", "Fuel", "Time", "Fare", "Weight"])
        sheet.write_row("A3", [1, 2, 3, 4, 5])
    assert read_table(file.getvalue()).columns == [
        "Car Time",
        "Car Fuel",
        "Bus Time",
        "Bus Fare",
        "Weight",
    ]


def test_a_row_of_refusals_is_not_a_heading():
    assert len(read_table(b"time,cost\nnot known,not known\n1,2\n3,4\n5,6\n")) == 4


def with_error(kind, error):
    """Zones 1 and 2, with the error as the last cell."""
    rows, file = [["zone", "trips"], [1, 5], [2]], io.BytesIO()
    if kind == "csv":
        return f"zone,trips\n1,5\n2,{error}\n".encode()
    if kind == "xlsx":
        with xlsxwriter.Workbook(file) as book:
            sheet = book.add_worksheet()
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
            sheet.write_formula("B3", "=1/0", None, error)
    elif kind == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("Trips")
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
        sheet.row(2).set_cell_error(1, error.replace("#N/A", "#N/A!"))
        book.save(file)
    else:
        book, sheet = OpenDocumentSpreadsheet(), Table(name="Trips")
        for row in rows:
            sheet.addElement(line := TableRow())
            for cell in row:
                line.addElement(TableCell(valuetype="string", stringvalue=str(cell)))
        line.addElement(cell := TableCell(valuetype="float", value=0, formula="of:=1/0"))
        cell.addElement(P(text=error))
        book.spreadsheet.addElement(sheet)
        book.write(file)
    return file.getvalue()


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!"])
@pytest.mark.parametrize("kind", ["csv", "xlsx", "xls", "ods"])
def test_an_error_cell_is_named_when_its_column_is_used(kind, error):
    table = read_table(with_error(kind, error))
    assert table.numbers("zone").tolist() == [1, 2]
    assert table.is_numeric("trips")
    for use in (table.numbers, table.ids):
        with pytest.raises(InputError, match=f"'trips'.*{error} in row 3"):
            use("trips")


def test_a_formula_that_was_never_calculated_is_not_blank():
    with pytest.raises(InputError, match="row 3"):
        read_table(with_error("xlsx", "")).numbers("trips")


WHOLE = [VISUM_V, VISUM_O, EMME, DBF, b"1,1,0\n1,2,5\n2,1,6\n2,2,0\n", b"0 1 4\n2 0 5\n4 3 0\n"]
WHOLE += [b"Id,Car,,Bus,\n,Time,Cost,Time,Cost\n1,2,3,4,5\n2,3,4,5,#N/A\n"]
WHOLE += [b'Q1,Q2\nHow far?,How long?\n"{""ImportId"":1}","{""ImportId"":2}"\n1,2\n3,4\n']
PIECES = st.binary(max_size=3) | st.sampled_from(
    [b"\n", b",", b" ", b"-", b"1e999", b"1e300", b"all", b":", b"0", b"\xff\xff", b"\r", b"*"]
)


@seed(13)
@settings(max_examples=250, deadline=None)
@given(
    st.sampled_from(WHOLE),
    st.lists(
        st.tuples(st.integers(0, 300), st.sampled_from([0, None, 5, 999]), PIECES), max_size=4
    ),
)
def test_damaged_bytes_give_a_table_or_a_clear_error(data, cuts):
    for at, length, piece in cuts:
        at %= len(data) + 1
        data = data[:at] + piece + data[at + (len(piece) if length is None else length) :]
    with suppress(InputError):
        table = read_table(data)
        assert all(len(column) == len(table) for column in table.cells.values())
        table.numeric_columns()


@pytest.mark.parametrize(
    ("written", "stated", "guessed"),
    [("cp1252", None, True), ("cp1252", "cp1252", False), ("utf-8", None, False)],
)
def test_a_table_knows_whether_its_alphabet_was_guessed(written, stated, guessed):
    table = read_table("zone,jobs\nZürich,1\nBern,2\n".encode(written), encoding=stated)
    assert table.encoding_guessed is guessed
