"""Six nested modes on synthetic regions, against a bare numpy.exp over as many utilities."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np
import tomli_w

from core.files.study_file import load_study
from core.logit.evaluate import evaluate

from .measure import Result, milliseconds, peak_megabytes, require
from .rig import DASHBOARD, chromium, serving
from .sliders import floor_ms, opened, timed_moves

_MATRICES = {
    "trips": 2,
    "km": 40,
    "car_min": 60,
    "bus_min": 90,
    "bus_wait": 20,
    "bus_fare": 4,
    "rail_min": 50,
    "rail_wait": 25,
    "rail_fare": 7,
}
_MODES = {
    "drive": {
        "attributes": {"ride": "car_min", "out": 3, "cost": "0.15 * km + destination.parking"}
    },
    "shared": {"constant": -1, "attributes": {"ride": "car_min", "out": 6, "cost": "0.07 * km"}},
    "bus": {
        "operator": "Buses",
        "attributes": {"ride": "bus_min", "out": "bus_wait", "cost": "bus_fare"},
    },
    "rail": {
        "operator": "Rail",
        "attributes": {"ride": "rail_min", "out": "rail_wait", "cost": "rail_fare"},
    },
    "bike": {"constant": -1.5, "attributes": {"ride": "4 * km"}},
    "walk": {"attributes": {"out": "12 * km"}, "available": "km < 5"},
}


def synthetic(folder: Path, zones: int) -> Path:
    """Random matrices, in which a fifth of the bus pairs and half the rail pairs have no path."""
    random = np.random.default_rng(1)
    with h5py.File(folder / "skims.omx", "w") as omx:
        omx["lookup/zone"] = np.arange(1, zones + 1)
        for name, top in _MATRICES.items():
            values = random.random((zones, zones), np.float32) * top + 0.1
            if gaps := {"bus_min": 0.2, "rail_min": 0.5}.get(name):
                values[random.random((zones, zones), np.float32) < gaps] = 9999
            omx[f"data/{name}"] = values
    (folder / "zones.csv").write_text(
        "zone,parking\n" + "".join(f"{z},{z % 5}\n" for z in range(1, zones + 1))
    )
    kinds = {"ride": "in_vehicle_time", "out": "out_of_vehicle_time", "cost": "cost"}
    nests = {"car": ["drive", "shared"], "transit": ["bus", "rail"], "active": ["bike", "walk"]}
    study = {
        "format": 1,
        "trips": "trips",
        "region": {"zones": "zones.csv", "matrices": ["skims.omx"]},
        "attributes": {key: {"kind": kind} for key, kind in kinds.items()},
        "terms": {
            key: {"value": key, "coefficient": c}
            for key, c in (("ride", -0.025), ("out", -0.06), ("cost", -0.25))
        },
        "modes": _MODES,
        "nests": {key: {"members": members, "coefficient": 0.7} for key, members in nests.items()},
        "scenarios": {
            "half_fare": {"changes": [{"mode": "bus", "attribute": "cost", "multiply": 0.5}]}
        },
    }
    (folder / "region.toml").write_text(tomli_w.dumps(study))
    return folder / "region.toml"


def _one_size(zones: int) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        path = synthetic(Path(folder), zones)
        study = load_study(path)
        require(evaluate(study, "half_fare").user_benefit, "The scenario changed nothing.")
        ours = milliseconds(lambda: evaluate(study, "half_fare"), 7)
        utilities = -np.random.default_rng(1).random(6 * zones**2, np.float32)
        yield Result(
            f"One scenario, {zones:,} zones",
            ours,
            milliseconds(lambda: np.exp(utilities), 7),
            "numpy.exp",
            at_most=12,
        )
        peak = peak_megabytes(
            "from core import evaluate, load_study",
            f"evaluate(load_study({str(path)!r}), 'half_fare')",
        )
        inputs = 4 * zones**2 * len(_MATRICES) / 1e6
        yield Result(
            f"Peak memory, {zones:,} zones",
            peak,
            inputs + 1000,
            "inputs + 1 GB",
            at_most=1,
            unit="MB",
        )


def measure() -> Iterator[Result]:
    per_pair = {}
    for zones in (500, 1_600, 5_000):
        time, memory = _one_size(zones)
        per_pair[zones] = 1e6 * time.ours / zones**2
        yield from (time, memory)
    yield Result(
        "Time a pair, 5,000 zones",
        per_pair[5_000],
        per_pair[1_600],
        "at 1,600 zones",
        at_most=1.25,
        unit="ns",
    )
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        synthetic(Path(folder), 500)
        floor = floor_ms(browser)
        with serving(DASHBOARD) as server, opened(browser, f"{server.url}/model") as page:
            page.get_by_text("Your own city").wait_for()
            page.locator('input[type="file"]').set_input_files(list(Path(folder).iterdir()))
            page.get_by_text("Untitled study:").wait_for()
            page.get_by_role("link", name="Scenarios").click()
            text, _ = timed_moves(page, ".ms-rail", ".ms-headline", ".ms-bars")
        yield Result("Slider to headline, 500 zones", text, floor, "bare slider", at_most=6)
