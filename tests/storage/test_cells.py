from core.formats.reader import read_table
from core.storage.cells import table_bytes, table_from


def test_a_part_of_a_table_keeps_the_whole_files_decimal_mark():
    part = read_table(b"a;b\n1,250;x\n2,5;y\n", "t.csv").take([0])
    assert table_from(table_bytes(part)).numbers("a").tolist() == [1.25]
