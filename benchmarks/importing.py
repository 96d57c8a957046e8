"""Proposing a study from a survey, against reading its file with every column converted."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from core.formats.reader import read_table
from core.importing.proposal import propose
from core.importing.uploads import Uploads

from .measure import Result, milliseconds, require

MODES = ["car", "bus", "rail"]


def _survey(rows: int, long: bool) -> bytes:
    random, size = np.random.default_rng(1), rows // 3 if long else rows
    time, cost = random.integers(10, 60, (size, 3)), random.uniform(1, 7, (size, 3)).round(1)
    choice = (random.gumbel(size=(size, 3)) - 0.06 * time - 0.4 * cost).argmax(axis=1)
    if long:
        chosen = 1 * (choice[:, None] == np.arange(3)).ravel()
        frame = pd.DataFrame({"id": np.repeat(np.arange(size), 3), "mode": MODES * size})
        frame = frame.assign(choice=chosen, time=time.ravel(), cost=cost.ravel())
    else:
        frame = pd.DataFrame(np.hstack([time, cost]))
        frame = frame.set_axis([f"{m}_{what}" for what in ("time", "cost") for m in MODES], axis=1)
        frame["choice"] = np.array(MODES)[choice]
    return frame.to_csv(index=False).encode()


def _read(data: bytes, labels: tuple[str, ...]) -> list[object]:
    table = read_table(data, "survey.csv")
    return [table.codes(h) if h in labels else table.numbers(h) for h in table.columns]


def _propose(data: bytes) -> None:
    require(propose(Uploads({"survey.csv": data}), {}).study, "A plain survey raised a question.")


def measure(rows: int = 1_000_000) -> Iterator[Result]:
    for shape, labels in (("wide", ("choice",)), ("long", ("id", "mode"))):
        data = _survey(rows, shape == "long")
        yield Result(
            f"Propose a study from a {shape} survey of {rows:,} rows",
            milliseconds(partial(_propose, data), 3),
            milliseconds(partial(_read, data, labels), 3),
            "reading it",
            at_most=2,
        )
