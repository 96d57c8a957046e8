"""The table reader against pandas.read_csv, with every column converted; and costly small files."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from core import InputError
from core.arrays import Array
from core.formats.reader import read_table

from .measure import Result, milliseconds, peak_megabytes, require


def read_all(path: str | Path) -> list[Array]:
    table = read_table(path)
    return [
        table.codes(name)[0] if name == "mode" else table.numbers(name) for name in table.columns
    ]


def _write(path: Path, rows: int) -> Path:
    random = np.random.default_rng(1)
    columns = {"id": np.arange(rows), "mode": random.choice(["car", "bus", "rail"], rows)}
    columns |= {f"x{i}": random.uniform(0, 90, rows).round(2) for i in range(6)}
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def outcome(path: str | Path) -> str:
    try:
        return read_table(path).reading
    except InputError as error:
        return str(error)


def _costly(folder: Path) -> Iterator[tuple[str, Path, str]]:
    """Small files that span a great many cells, and what must be said of each."""
    rows = "".join(f"{i},{i % 97},{i % 89}\n" for i in range(15_000))
    for name, line, said in (
        ("9,990 trailing commas", "1,2,3" + "," * 9_990, "15,001 rows and 3 columns"),
        ("a line of 9,990 values", "1," * 9_990, "9,991 cells in row 15002"),
    ):
        (path := folder / "wide.csv").write_text(f"id,time,cost\n{rows}{line}\n")
        yield f"a CSV with {name}", path, said
    with xlsxwriter.Workbook(path := folder / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["time", 1, 2])
        sheet.write(1_048_575, 89, "x")
    yield "a workbook with one far cell", path, "stray cells"
    wide = pd.DataFrame(np.zeros((1, 10_001))).rename(columns=str)
    wide.to_parquet(path := folder / "wide.parquet")
    yield "Parquet with 10,001 columns", path, "10,001 columns; the limit"


def measure_costly(folder: Path) -> Iterator[Result]:
    for name, path, said in _costly(folder):
        require(said in outcome(path), f"Wrong outcome for {name}.")
        yield Result(f"Time for {name}", milliseconds(partial(outcome, path)), 2_000, "cap", 1)
        peak = peak_megabytes("from benchmarks.reader import outcome", f"outcome({str(path)!r})")
        yield Result(f"Memory for {name}", peak, 200, "cap", 1, unit="MB")


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        yield from measure_costly(Path(folder))
        small, large = (
            _write(Path(folder, f"{rows}.csv"), rows) for rows in (1_000_000, 4_000_000)
        )
        require(
            np.array_equal(read_all(small)[-1], pd.read_csv(small)["x5"]), "The readers disagree."
        )
        ours, theirs = (
            milliseconds(lambda: read_all(small)),
            milliseconds(lambda: pd.read_csv(small)),
        )
        yield Result("Read a million rows", ours, theirs, "pandas.read_csv", at_most=2)
        memory = [
            peak_megabytes("from benchmarks.reader import read_all", f"read_all({str(p)!r})")
            for p in (small, large)
        ]
        yield Result(
            "Memory to read four million rows",
            memory[1],
            4 * memory[0],
            "4 × a million",
            at_most=1.25,
            unit="MB",
        )
