"""Accessibility for 3,000 zones against PySAL access, each from its own in-memory form."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.classical.accessibility.index import Decay, accessibility

from .measure import Result, milliseconds, require

ZONES = 3_000


def measure() -> Iterator[Result]:
    from access import Access

    random = np.random.default_rng(1)
    jobs, minutes = random.uniform(0, 5_000, ZONES), random.uniform(1, 120, (ZONES, ZONES))
    zones = pd.DataFrame({"zone": np.arange(ZONES), "jobs": jobs, "people": 1})
    origins, destinations = np.indices(minutes.shape).reshape(2, -1)
    pairs = pd.DataFrame({"origin": origins, "dest": destinations, "minutes": minutes.ravel()})
    peer = Access(
        zones, "people", zones, "jobs", "zone", "zone", pairs, "origin", "dest", "minutes"
    )
    found = {}

    def theirs() -> None:
        found["theirs"] = peer.weighted_catchment(weight_fn=lambda time: max(time, 1) ** -2.0)

    def ours() -> None:
        found["ours"] = accessibility(jobs, minutes, Decay("power", 2), own_zone=True)

    times = milliseconds(ours), milliseconds(theirs, 1, warm=False)
    require(np.allclose(found["ours"], np.ravel(found["theirs"]), rtol=1e-9), "The indexes differ.")
    yield Result("Accessibility, 3,000 zones", *times, "PySAL access", at_least=50)
