"""A region's results by pair and by distance, and how its matrices were read."""

from itertools import pairwise

import numpy as np

from ..analysis.places import Places
from ..arrays import Array
from ..logit.evaluate import TODAY
from ..logit.outcome import Outcome
from ..logit.shares import runnable
from ..study.study import Study
from ..zones.region import Region
from . import words
from .sheet import Column, Sheet, column


def pairs_sheet(found: Places, zones: list[str], label: str) -> Sheet:
    origins, destinations, before, after = zip(*found.pairs, strict=True)
    return Sheet(
        "Pairs that change most",
        [
            column("From zone", (zones[i] for i in origins)),
            column("To zone", (zones[j] for j in destinations)),
            *_before_and_after(label, np.array([before, after])),
        ],
    )


def zones_sheet(found: Places, zones: list[str], label: str, by_origin: bool) -> Sheet:
    trips = found.by_origin if by_origin else found.by_destination
    return Sheet(
        "Trips by zone",
        [column("Origin" if by_origin else "Destination", zones), *_before_and_after(label, trips)],
    )


def _before_and_after(label: str, trips: Array) -> list[Column]:
    return [
        column(f"{label} trips before", trips[0], words.count),
        column("After", trips[1], words.count),
        column("Change", trips[1] - trips[0], words.count_change),
    ]


def bands_sheet(found: Places, outcome: Outcome, mode: str) -> Sheet:
    """Each mode's share by distance, then one mode's change."""
    unit = found.band_unit
    names = [
        f"{a:g} to {b:g} {unit}" if np.isfinite(b) else f"Over {a:g} {unit}"
        for a, b in pairwise(found.band_edges)
    ]
    totals = found.by_band.sum(axis=2, keepdims=True)
    used = np.flatnonzero(totals[1, :, 0])
    shares, place = (
        found.by_band[:, used] / np.maximum(totals[:, used], 1e-300),
        list(outcome.labels).index(mode),
    )
    return Sheet(
        "Shares by distance",
        [
            column("Distance", ([*names, "Not known"][band] for band in used)),
            column("Trips", totals[1, used, 0], words.count),
            *(
                column(label, shares[1, :, m], words.percent)
                for m, label in enumerate(outcome.labels.values())
            ),
            column(
                f"{outcome.labels[mode]} change",
                shares[1, :, place] - shares[0, :, place],
                words.points,
            ),
        ],
    )


def paths_read(study: Study) -> list[str]:
    """How many pairs each mode was read as not serving."""
    region = study.markets
    if not isinstance(region, Region):
        return []
    return [
        line
        for o in runnable(study, TODAY).alternatives
        if (line := region.reading(o.label, o.attributes)[0])
    ]
