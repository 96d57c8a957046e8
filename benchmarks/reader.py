"""The table reader against pandas.read_csv, with every column converted."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from core.arrays import Array
from core.files.reader import read_table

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


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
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
