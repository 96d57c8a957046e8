"""Six nested modes on synthetic regions, against the first release and against a table."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import tomli_w
from playwright.sync_api import Browser, Page

from core.logit.evaluate import evaluate
from core.storage.study_file import load_study

from .first_release import first_release, timed_in
from .measure import Result, milliseconds, peak_megabytes, require
from .rig import DASHBOARD, ROOT, chromium, serving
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
_MODES: dict[str, dict[str, Any]] = {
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
_KINDS = {"ride": "in_vehicle_time", "out": "out_of_vehicle_time", "cost": "cost"}
_NESTS = {"car": ["drive", "shared"], "transit": ["bus", "rail"], "active": ["bike", "walk"]}
_STUDY: dict[str, Any] = {
    "format": 1,
    "trips": "trips",
    "attributes": {key: {"kind": kind} for key, kind in _KINDS.items()},
    "terms": {
        key: {"value": key, "coefficient": c}
        for key, c in (("ride", -0.025), ("out", -0.06), ("cost", -0.25))
    },
    "modes": _MODES,
    "nests": {key: {"members": members, "coefficient": 0.7} for key, members in _NESTS.items()},
    "scenarios": {
        "half_fare": {"changes": [{"mode": "bus", "attribute": "cost", "multiply": 0.5}]}
    },
}
_CONGESTED: dict[str, Any] = {
    "congestion": {"delay": 0.5},
    "modes": _MODES | {"drive": _MODES["drive"] | {"kind": "private"}},
}


def synthetic(folder: Path, zones: int, **keys: object) -> Path:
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
    study = _STUDY | {"region": {"zones": "zones.csv", "matrices": ["skims.omx"]}}
    (folder / "region.toml").write_text(tomli_w.dumps(study | keys))
    return folder / "region.toml"


def with_map(folder: Path, zones: int, **more: object) -> Path:
    """Congested, with a line and any `more` scenarios, and round outlines of 65 points on a grid."""
    angles, side = np.linspace(0, 2 * np.pi, 65), int(zones**0.5) + 1
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) / 210
    features = [
        {
            "properties": {"zone": zone + 1},
            "geometry": {
                "type": "Polygon",
                "coordinates": [(ring + np.divmod(zone, side) / np.array(100)).round(6).tolist()],
            },
        }
        for zone in range(zones)
    ]
    (folder / "zones.geojson").write_text(json.dumps({"features": features}))
    region = {"zones": "zones.csv", "matrices": ["skims.omx"], "boundaries": "zones.geojson"}
    line = {"stops": list(range(1, 21)), "speed": 25, "headway": 6, "fare": 2}
    scenarios = _STUDY["scenarios"] | {
        "line": {"new_modes": {"tram": {"like": "rail", "line": line}}}
    }
    return synthetic(folder, zones, region=region, scenarios=scenarios | more, **_CONGESTED)


def _sparse(folder: Path, as_region: bool) -> Path:
    """3,647 zones with trips in 0.8% of their pairs, as in Toronto's travel survey."""
    random, zones = np.random.default_rng(2), 3_647
    ends = np.divmod(random.choice(zones**2, 103_000, replace=False), zones)
    values = [random.random(103_000) * top + 0.1 for top in (*_MATRICES.values(), 4)]
    headings = ",".join(["origin", "destination", *_MATRICES, "parking"])
    table = np.column_stack([*ends, *values])
    np.savetxt(folder / "od.csv", table, "%.5g", ",", header=headings, comments="")
    layout = {"region": {"matrices": ["od.csv"]}} if as_region else {"markets": {"file": "od.csv"}}
    text = tomli_w.dumps(_STUDY | _CONGESTED | layout).replace("destination.parking", "parking")
    (folder / "pairs.toml").write_text(text)
    return folder / "pairs.toml"


def _peak(path: Path) -> float:
    work = f"evaluate(load_study({str(path)!r}), 'half_fare')"
    return peak_megabytes("from core import evaluate, load_study", work)


def _dense(first: Path, zones: int) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        path = synthetic(Path(folder), zones)
        setup = f"study = load_study({str(path)!r}); evaluate(study, 'half_fare')"
        work, repeats = "evaluate(study, 'half_fare').user_benefit", 5 if zones > 2_000 else 21
        (ours, benefit), (theirs, right) = (
            timed_in(at, setup, work, repeats) for at in (ROOT, first)
        )
        require(abs(benefit / right - 1) < 1e-5, "The benefit differs from the first release's.")
        yield Result(f"One scenario, {zones:,} zones", ours, theirs, "first release", at_least=2.5)
        allowed = 4 * zones**2 * len(_MATRICES) / 1e6 + 1000
        name = f"Peak memory, {zones:,} zones"
        yield Result(name, _peak(path), allowed, "inputs + 1 GB", at_most=1, unit="MB")


def _against_a_table() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        found = []
        for as_region in (True, False):
            study = load_study(path := _sparse(Path(folder), as_region))
            found.append((milliseconds(partial(evaluate, study, "half_fare"), 9), _peak(path)))
    (time, memory), (table_time, table_memory) = found
    yield Result("One scenario, 103,000 of 13 million pairs", time, table_time, "as a table", 3)
    yield Result("Its peak memory", memory, table_memory, "as a table", 3, unit="MB")


@contextmanager
def _published(browser: Browser, folder: str) -> Iterator[Page]:
    with serving([*DASHBOARD, "--studies", folder]) as server, opened(browser, server.url) as page:
        page.set_default_timeout(120_000)
        yield page


def _in_the_browser(browser: Browser) -> Iterator[Result]:
    floor = floor_ms(browser)
    for name, most in (("500 dense zones", 6), ("103,000 of 13 million pairs", 4)):
        with tempfile.TemporaryDirectory() as folder:
            if "dense" in name:
                synthetic(Path(folder), 500, **_CONGESTED)
            else:
                _sparse(Path(folder), as_region=True)
            with _published(browser, folder) as page:
                text, _ = timed_moves(page, ".ms-rail", ".ms-headline", ".ms-bars")
        yield Result(f"Slider with congestion, {name}", text, floor, "bare slider", at_most=most)
    with tempfile.TemporaryDirectory() as folder:
        with_map(Path(folder), 1_500)
        with _published(browser, folder) as page:
            sizes: list[int] = []
            page.on("websocket", lambda s: s.on("framereceived", lambda m: sizes.append(len(m))))
            page.reload()
            page.wait_for_selector(".ms-zones path")
            outlines = max(sizes)
            sizes.clear()
            page.locator(".ms-rail").first.click(position={"x": 20, "y": 8})
            page.get_by_text("Change in").first.wait_for()
            page.wait_for_selector('[data-test-script-state="notRunning"]')
    name = "Sent to redraw 1,500 zones"
    yield Result(name, sum(sizes) / 1000, outlines / 1000, "their outlines", 0.25, unit="kB")


def measure() -> Iterator[Result]:
    with first_release() as first:
        for zones in (500, 1_600, 5_000):
            yield from _dense(first, zones)
    yield from _against_a_table()
    with chromium() as browser:
        yield from _in_the_browser(browser)
