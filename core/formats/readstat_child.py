"""Run as a script by labelled.py: a Stata or SPSS file comes in, and its columns go out."""

import io
import pickle
import sys
from typing import Any


def main(kind: str, most_cells: str, encoding: str) -> None:
    import pyreadstat

    data = sys.stdin.buffer.read()
    read: Any = pyreadstat.read_dta if kind == "Stata" else pyreadstat.read_sav
    options = {"output_format": "dict", "user_missing": True, "encoding": encoding or None}
    _, about = read(io.BytesIO(data), metadataonly=True, **options)
    rows, width = about.number_rows or 0, about.number_columns
    columns = None
    if rows * width <= int(most_cells):
        # A file may leave its number of rows unsaid.
        limit = 0 if rows else int(most_cells) // width + 1
        columns, about = read(io.BytesIO(data), row_limit=limit, **options)
        rows = len(next(iter(columns.values())))
    # Stata's .a to .z come as letters among the numbers.
    missing = about.missing_ranges | {
        column: [{"lo": letter, "hi": letter} for letter in letters]
        for column, letters in about.missing_user_values.items()
    }
    found = (about.variable_value_labels, missing, about.column_names_to_labels)
    pickle.dump((rows, width, columns, *found), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
