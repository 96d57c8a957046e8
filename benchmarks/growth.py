"""Each command on a job of a usual size, and on one ten times as large."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from core.cli import main
from core.storage.library import DATA

from .measure import Result, milliseconds, peak_megabytes
from .mixed import simulated
from .regions import synthetic, with_map

_ACCESS = "access {0}/zones.csv {0}/skims.omx --attractions parking --car car_min --transit bus_min"
_JOBS = {
    "10,058 commuters": {
        "run": "run {0}/survey.toml --scenario half_fare",
        "estimate": "estimate {0}/survey.toml --out {0}/fitted.zip",
        "calibrate": "calibrate {0}/survey.toml --share transit=0.2 --out {0}/calibrated.zip",
        "import": "import {0}/commuters.csv --out {0}/imported.zip",
        "plan": "plan {0}/costed.toml --lever fare:transit=0.5:2",
        "brief": "brief {0}/survey.toml --out {0}/brief.html",
        "brief as a workbook": "brief {0}/survey.toml --out {0}/brief.xlsx",
    },
    "250,000 zone pairs": {
        "run, to OMX": "run {0}/region.toml --scenario half_fare --out {0}/trips.omx",
        "run, to CSV": "run {0}/region.toml --scenario half_fare --out {0}/trips.csv",
        "run, with a line": "run {0}/mapped/region.toml --scenario line",
        "access": _ACCESS,
    },
    "4,000 choices": {"estimate, mixed": "estimate {0}/panel.toml"},
    "1,040 city pairs": {"regress": "regress {0}/cities.csv"},
    "10,000 pairs": {"divert": "divert {0}/pairs.csv --out {0}/split.csv"},
}


def _write_inputs(folder: Path, scale: int) -> None:
    survey = pd.read_csv(DATA / "bay_area/commuters.csv")
    copies = [survey.assign(commuter=survey.commuter + 10_000 * n) for n in range(2 * scale)]
    pd.concat(copies).to_csv(folder / "commuters.csv", index=False)
    study = (DATA / "studies/bay_area.toml").read_text(encoding="utf-8")
    (folder / "survey.toml").write_text(study.replace("../bay_area/", ""), encoding="utf-8")

    costed = study.replace("../bay_area/", "") + "\n[appraisal]\nperiods_a_year = 250\n"
    costed = costed.replace(
        "[modes.transit]", "[modes.transit]\nspare_capacity = 9\noperating_cost = 1"
    )
    (folder / "costed.toml").write_text(costed, encoding="utf-8")
    simulated(folder, 500 * scale, 8, 1)

    synthetic(folder, zones := round(500 * scale**0.5))
    (folder / "mapped").mkdir()
    with_map(folder / "mapped", zones)

    cities = pd.read_csv(DATA / "lectures/chennai.csv")
    copies = [cities.assign(destination=cities.destination + f" {n}") for n in range(40 * scale)]
    pd.concat(copies).to_csv(folder / "cities.csv", index=False)

    ratios = np.random.default_rng(1).uniform(0.5, 4, (10_000 * scale, 3)).round(3)
    pairs = pd.DataFrame(ratios, columns=["time_ratio", "cost_ratio", "service_ratio"])
    pairs.assign(trips=100).to_csv(folder / "pairs.csv", index=False)


def run_quietly(words: list[str]) -> None:
    with redirect_stdout(io.StringIO()):
        try:
            main(words)
        except SystemExit as end:
            if end.code:
                raise


def _cost(command: str, folder: Path) -> tuple[float, float]:
    words = [word.format(folder) for word in command.split()]
    slow = command.endswith(".html")  # its intervals run the engine hundreds of times
    return milliseconds(
        partial(run_quietly, words), 1 if slow else 3, warm=not slow
    ), peak_megabytes("from benchmarks.growth import run_quietly", f"run_quietly({words!r})")


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as usual, tempfile.TemporaryDirectory() as tenfold:
        _write_inputs(Path(usual), 1)
        _write_inputs(Path(tenfold), 10)
        for size, commands in _JOBS.items():
            for name, command in commands.items():
                large, small = _cost(command, Path(tenfold)), _cost(command, Path(usual))
                for kind, unit, ours, theirs in zip(
                    ("time", "memory"), ("ms", "MB"), large, small, strict=True
                ):
                    yield Result(f"{name}, tenfold: {kind}", ours, theirs, size, 12, unit=unit)
