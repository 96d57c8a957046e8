import csv
import datetime as dt
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from core import InputError, limits
from core.formats.reader import read_table
from core.tables.durations import likely_unit
from core.tables.matching import Field, match_columns

NAMES = st.sampled_from(
    ["Salem", "São Paulo", "Köln, Hbf", 'The "Port"', "007", "a;b", "Café", "Total Town"]
)
ROWS = st.lists(
    st.tuples(NAMES, st.integers(0, 10**7), st.integers(-(10**8), 10**8)), min_size=2, max_size=12
)


def indian(text):
    whole, point, fraction = text.replace(",", "").partition(".")
    head, tail = whole[:-3], whole[-3:]
    while head.lstrip("-"):
        size = min(2, len(head.lstrip("-")))
        head, tail = head[:-size], f"{head[-size:]},{tail}"
    return head + tail + point + fraction


STYLES = {
    "plain": lambda text: text.replace(",", ""),
    "english": lambda text: text,
    "indian": indian,
    "decimal comma": lambda text: text.replace(",", "").replace(".", ","),
    "german": lambda text: text.translate(str.maketrans(",.", ".,")),
    "french": lambda text: text.replace(",", "\u00a0").replace(".", ",") + " €",
    "dollars": lambda text: f"${text}",
    "spaced": lambda text: f" {text.replace(',', ' ')} ",
}


def check(table, rows):
    assert table.labels("city").tolist() == [row[0] for row in rows]
    assert table.numbers("daily_trips").tolist() == [row[1] for row in rows]
    assert table.numbers("fare") == approx([row[2] / 100 for row in rows], rel=1e-12)


@st.composite
def surroundings(draw):
    above = draw(
        st.sampled_from(
            [
                [],
                [["Survey of 2024"]],
                [["Trips, by city"], []],
                [[], ["Source:", "our office"], []],
            ]
        )
    )
    below = draw(
        st.sampled_from(
            [
                [],
                [[]],
                [["Total", "1", "2"]],
                [[], ["Note: rounded"]],
                [["TOTAL", "5", ""], ["Source: us"]],
            ]
        )
    )
    header = draw(
        st.sampled_from([["city", "daily_trips", "fare"], [" City ", "DAILY TRIPS", "Fare (EUR)"]])
    )
    margin, gap = (
        draw(st.sampled_from([[], [""]])),
        draw(st.sampled_from([[], [[]], [["", "", ""]]])),
    )
    return lambda body: [
        margin + row if row else row for row in [*above, header, body[0], *gap, *body[1:], *below]
    ]


@given(
    ROWS,
    surroundings(),
    st.sampled_from(list(STYLES)),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sets(st.sampled_from(["sep", "ctrl-z", "gzip", "quote"])),
)
def test_any_text_form_reads_back_the_same(
    rows, surround, style, separator, line_end, encoding, extras
):
    body = [
        [name, STYLES[style](f"{trips:,}"), STYLES[style](f"{cents / 100:,.2f}")]
        for name, trips, cents in rows
    ]
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if "quote" in extras else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
        surround(body)
    )
    data = (
        f"sep={separator}{line_end}" * ("sep" in extras)
        + text.getvalue()
        + "\x1a" * ("ctrl-z" in extras)
    ).encode(encoding)
    check(read_table(gzip.compress(data) if "gzip" in extras else data), rows)


def workbook(kind, **sheets):
    buffer = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, c, cell in (
                (r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row)
            ):
                sheet.write(r, c, cell)
        book.save(buffer)
    else:
        with pd.ExcelWriter(buffer, engine={"xlsx": "xlsxwriter", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    return buffer.getvalue()


@given(ROWS, surroundings(), st.sampled_from(["xlsx", "xls", "ods", "parquet"]))
def test_any_workbook_or_parquet_reads_back_the_same(rows, surround, kind):
    body = [[name, trips, cents / 100] for name, trips, cents in rows]
    if kind == "parquet":
        data = pd.DataFrame(body, columns=["City", "Daily trips", "fare"]).to_parquet()
    else:
        data = workbook(kind, About=[["Read me"], ["Counts from March"]], Data=surround(body))
    check(read_table(data), rows)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,00,000", 100000),
        ("2 001", 2001),
        ("2.001,5", 2001.5),
        ("−3.5", -3.5),
        ("45%", 0.45),
        ("Rs. 12", 12),
        ("₹1,250.50", 1250.5),
        ("(7)", -7),
        ("1'234", 1234),
        ("1E3", 1000),
        ("TRUE", 1),
        ("0,172", 0.172),
        ("8:20", 500),
        ("8h 20m", 500),
        ("8h20", 500),
        ("08:20:30", 500.5),
        ("26:05", 1565),
        ("45 min", 45),
        ("1 day, 2:00:00", 1560),
        ("1:15 PM", 795),
        ("-3:10", -190),
        ("1,5 h", 90),
    ],
)
def test_a_cell_reads_as_its_writer_meant(cell, value):
    assert read_table(f"name;x\na;{cell}\n".encode()).numbers("x")[0] == approx(value)


@pytest.mark.parametrize(
    "text", ['a,b\nx,"2,001"\ny,5\n', "a;b\nx;2.001\ny;5\n", "a\tb\nx\t2,001\ny\t5\n"]
)
def test_an_ambiguous_number_is_asked_about_and_the_answer_settles_it(text):
    with pytest.raises(InputError, match="row 2, could be.*decimal"):
        read_table(text.encode()).numbers("b")
    assert {
        read_table(text.encode(), decimal=mark).numbers("b")[0] for mark in ("point", "comma")
    } == {2001, 2.001}


def test_another_column_settles_an_ambiguous_number():
    assert read_table(b"a;b\n0,5;2.001\n").numbers("b")[0] == 2001
    assert read_table(b"a;b\n0.5;2.001\n").numbers("b")[0] == 2.001


def test_spreadsheet_times_past_24_hours():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["n", "time"])
        for row, (minutes, shown) in enumerate(
            [(500, "h:mm"), (1565, "[h]:mm"), (1565, "h:mm"), (1440, "h:mm")], 1
        ):
            sheet.write(row, 0, row)
            sheet.write_datetime(
                row, 1, dt.timedelta(minutes=minutes), book.add_format({"num_format": shown})
            )
    assert read_table(buffer.getvalue()).numbers("time").tolist() == [500, 1565, 1565, 1440]


@pytest.mark.parametrize(
    ("heading", "values", "unit"),
    [
        ("time", [8.20, 11.30, 5.44, 10.21, 7.45], "h.mm"),
        ("time", [8.5, 7.25, 9, 3.5, 2.5, 4.25], "hours"),
        ("time", [8.20, 11.30, 5.44, 10.21, 7.75], "hours"),
        ("time", [500, 344], "minutes"),
        ("Time (min)", [8.2, 12], "minutes"),
        ("time", [500 / 1440, 344 / 1440], "days"),
    ],
)
def test_bare_times(heading, values, unit):
    assert likely_unit(heading, np.array(values), 30) == unit


def test_ids_are_labels():
    assert read_table("zone,n\n1e+05,1\n１２,2\n".encode()).labels("zone").tolist() == [
        "100000",
        "12",
    ]
    assert read_table(b"zone,n\n007,1\n0,2\n12.0,3\nA1,4\n").labels("zone").tolist() == [
        "007",
        "0",
        "12",
        "A1",
    ]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [("Москва Санкт-Петербург Екатеринбург Новосибирск", "cp1251"), ("சென்னை मुंबई", "utf-16")],
)
def test_other_alphabets(names, encoding):
    text = "city,n\n" + "".join(f"{name},1\n" for name in names.split())
    assert read_table(text.encode(encoding)).labels("city").tolist() == names.split()


@pytest.mark.parametrize(
    "text",
    [
        "city  n\nA   1\nB   2\n",
        "city,n\n,(km)\nA,1\nB,2\n",
        "city,n\nA,1\nB,2\n,3\n",
        "city,n\nA,1\ncity,n\nB,2",
        "Trips, 2024\n\ncity,n\nA,1\nB,2",
    ],
)
def test_odd_layouts(text):
    assert read_table(text.encode()).numbers("n").tolist() == [1, 2]


def test_several_sheets_are_asked_about():
    data = workbook("xlsx", AM=[["a", "b"], [1, 2]], PM=[["a", "b"], [3, 4]])
    with pytest.raises(InputError, match="'AM', 'PM'.*'sheet' option"):
        read_table(data)
    assert read_table(data, sheet="PM").numbers("a")[0] == 3


def test_headings_match_through_case_units_and_synonyms():
    table = read_table(b"Coach passengers,TrainTrips,Rail travel time (hrs)\n1,2,3\n")
    fields = [Field(key, key) for key in ("rail_trips", "bus_trips", "rail_time", "bus_time")]
    assert match_columns(table, fields) == {
        "bus_trips": "Coach passengers",
        "rail_trips": "TrainTrips",
        "rail_time": "Rail travel time (hrs)",
    }


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no rows"),
        (b"a,b\n", "no rows"),
        (b"a,b\n1,2\nKoln, Hbf,3\n4,5\n", "more cells than headings in row 3"),
        (b'a,b\n"x,2\ny,3\n', "never closed"),
        (b"a,b,b\n1,2,3\n", "could mean columns"),
        (b"a,b\n1,2\n3,\n", "no number in row 3"),
        (
            b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)),
            "not a text file|not readable",
        ),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x1f\x8b cut short", "damaged"),
        (b"PAR1 cut short", "Parquet"),
    ],
)
def test_a_broken_file_is_explained(data, message):
    with pytest.raises(InputError, match=message):
        read_table(data).amounts("b")


def test_limits_refuse_before_unpacking(monkeypatch):
    text = b"a,b\n" + b"1,2\n" * 300_000
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", text)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "ROWS", 1000)
    for data, message in [
        (gzip.compress(text), "unpacks"),
        (packed.getvalue(), "unpacks"),
        (text, "limit is 1,000"),
    ]:
        with pytest.raises(InputError, match=message):
            read_table(data)
