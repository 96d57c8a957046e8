"""Estimation against xlogit and Larch. Ours includes building the design and both kinds of error."""

import json
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w

from core.fitting.estimate import estimate
from core.storage.library import DATA, open_published
from core.storage.study_file import load_study

from .measure import Result, milliseconds, require
from .rig import ROOT

MODES = ["bike", "bus", "car", "rail"]


def simulated(folder: Path, people: int) -> Path:
    """A long survey of four modes with eight coefficients, and its study file."""
    random = np.random.default_rng(1)
    time, cost = (
        random.uniform(5, 60, (people, 4)).round(1),
        random.uniform(0, 8, (people, 4)).round(2),
    )
    income = random.uniform(1, 10, (people, 1)).round(2)
    utility = -0.04 * time - 0.3 * cost + [0, 0.4, 0.2, -0.3] + income * [0, -0.1, 0.15, 0.05]
    chosen = (utility + random.gumbel(size=utility.shape)).argmax(axis=1)[:, None] == np.arange(4)
    columns = {
        "id": np.arange(people).repeat(4),
        "mode": np.tile(MODES, people),
        "chosen": chosen.ravel().astype(int),
    }
    pd.DataFrame(
        columns | {"time": time.ravel(), "cost": cost.ravel(), "income": income.repeat(4)}
    ).to_csv(folder / f"{people}.csv", index=False)
    terms = {key: {"value": key} for key in ("time", "cost")}
    study = {
        "format": 1,
        "markets": {"file": f"{people}.csv", "id": "id", "mode": "mode", "chosen": "chosen"},
        "terms": terms
        | {f"income_{mode}": {"value": "income", "modes": [mode]} for mode in MODES[1:]},
        "modes": {mode: {} for mode in MODES},
    }
    (path := folder / f"{people}.toml").write_text(tomli_w.dumps(study))
    return path


def _race(
    name: str,
    ours: Callable[[], float],
    theirs: Callable[[], float],
    peer: str,
    target: float,
    repeats: int,
) -> Result:
    found: dict[str, float] = {}
    times = (
        milliseconds(lambda: found.update(ours=ours()), max(repeats, 3)),
        milliseconds(lambda: found.update(theirs=theirs()), repeats, warm=repeats > 1),
    )
    require(
        abs(found["ours"] - found["theirs"]) < 1e-6 * abs(found["ours"]),
        f"The fits differ: {found}",
    )
    return Result(name, *times, peer, at_least=target)


def _bay_area_for_xlogit() -> tuple[pd.DataFrame, list[str]]:
    from .xlogit_script import with_dummies

    rows = pd.read_csv(DATA / "bay_area/commuters.csv").assign(available=1)
    modes = list(open_published("bay_area_simple").definition.modes)
    every = pd.MultiIndex.from_product(
        [rows["commuter"].unique(), sorted(modes)], names=["commuter", "mode"]
    )
    long = rows.set_index(["commuter", "mode"]).reindex(every, fill_value=0).reset_index()
    return with_dummies(
        long.assign(
            time=long["in_vehicle_min"] + long["out_of_vehicle_min"], cost=long["cost_cents"]
        ),
        modes,
    )


def _larch() -> Callable[[], float]:
    with warnings.catch_warnings(action="ignore"):
        import larch

    model = larch.example(22)  # Koppelman and Bhat's model 22, on the same commuters
    model.compute_engine = "numba"
    start = model.pvals.copy()

    def fit() -> float:
        model.pvals = start
        with warnings.catch_warnings(action="ignore"):
            found = model.maximize_loglike(
                method="SLSQP", quiet=True, options={"maxiter": 1000, "ftol": 1e-9}
            )
            model.calculate_parameter_covariance()
        return float(found.loglike)

    return fit


def measure() -> Iterator[Result]:
    from .xlogit_script import fit, with_dummies

    simple, nested = open_published("bay_area_simple"), open_published("bay_area")
    long, names = _bay_area_for_xlogit()
    yield _race(
        "Multinomial fit, Bay Area",
        lambda: estimate(simple).log_likelihood,
        lambda: fit(long, names, "commuter"),
        "xlogit",
        10,
        15,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = simulated(Path(folder), 1_000_000)
        study = load_study(path)
        tracemalloc.start()
        estimate(study)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        long, names = with_dummies(pd.read_csv(path.with_suffix(".csv")), MODES)
        yield _race(
            "Multinomial fit, a million choices",
            lambda: estimate(study).log_likelihood,
            lambda: fit(long, names, "id"),
            "xlogit",
            10,
            1,
        )
        yield Result(
            "Its peak memory",
            peak,
            8 * len(long) * len(names) / 1e6,
            "the design array",
            at_most=3,
            unit="MB",
        )

        path = simulated(Path(folder), 300_000)

        def output(*arguments: str | Path) -> bytes:
            return subprocess.check_output([sys.executable, *arguments], cwd=ROOT)

        yield _race(
            "`modalsplit estimate`, 300,000 choices",
            lambda: json.loads(output("-m", "core", "estimate", path, "--json"))["log_likelihood"],
            lambda: float(output("-m", "benchmarks.xlogit_script", path.with_suffix(".csv"))),
            "an xlogit script",
            2,
            2,
        )
    yield _race(
        "Nested fit, Bay Area",
        lambda: estimate(nested).log_likelihood,
        _larch(),
        "Larch, warm",
        5,
        3,
    )
