import random

import pytest

from core import InputError
from core.formats.reader import read_table
from core.storage.links import packed
from core.storage.page_work import (
    PageWork,
    open_work,
    read_work_link,
    table_bytes,
    table_from,
    work_bytes,
    work_link,
)

LEVERS = {"trip positions": {"ride": 20.0}, "curves": "toronto"}


def test_small_tables_travel_and_large_ones_are_named_and_saved_in_the_file():
    tables = {"a/ü.csv": "x,y\nü,2".encode(), "b/big.omx": random.Random(1).randbytes(50_000)}
    work = PageWork("diversion", LEVERS, tables)
    text, lacking = work_link(work)
    carried, named = read_work_link(text)
    assert lacking == named == ["big.omx"]
    assert (carried.picks, carried.tables) == (LEVERS, {"a/ü.csv": tables["a/ü.csv"]})
    assert open_work("work.zip", work_bytes(work)) == work


def test_a_part_of_a_table_keeps_the_whole_files_decimal_mark():
    part = read_table(b"a;b\n1,250;x\n2,5;y\n", "t.csv").take([0])
    assert table_from(table_bytes(part)).numbers("a").tolist() == [1.25]


@pytest.mark.parametrize(
    "picks", [{"trip positions": {"ride": "x"}}, {"access answers": 3}, {"n": float("nan")}]
)
def test_a_link_of_the_wrong_shape_is_damaged(picks):
    with pytest.raises(InputError, match="damaged"):
        read_work_link(packed({"format": 1, "page": "diversion", "picks": picks, "tables": []}))
