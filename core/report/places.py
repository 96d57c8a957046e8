"""A region's results by pair and by distance, and how its matrices were read."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from .. import words
from ..analysis.places import Places, places
from ..arrays import Array
from ..logit.evaluate import TODAY, outcome_of
from ..logit.notes import data_notes
from ..logit.outcome import Outcome
from ..logit.runnable import runnable
from ..notes import Severity
from ..study.schema import Scenario
from ..study.study import Study
from ..zones.region import Region
from .maps import ZoneMap, zone_map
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
        str(found)
        for mode in runnable(study, TODAY).alternatives
        if (found := region.paths_note(mode.label, mode.attributes))
    ]


def files_read(study: Study) -> list[str]:
    """The whole account of how its data were read, for a terminal, which omits general limits."""
    accounts = (own for own in data_notes(study) if own.severity == Severity.LIMIT)
    return [*map(str, accounts), *paths_read(study)]


def zone_values(
    found: Places, label: str, by_origin: bool, changed: bool
) -> tuple[Array, str, words.Format]:
    """A mode's trips by zone, or their change, with a title and a format."""
    trips, end = (found.by_origin, "origin") if by_origin else (found.by_destination, "destination")
    if not changed:
        return trips[1], f"{label} trips, by {end}", words.count
    change = trips[1] - trips[0]
    change[np.abs(change) <= 1e-6 * trips[0]] = 0  # rounding, in a large region's float32
    shown = words.count_change if np.abs(change).max() >= 20 else words.decimals(1, True)
    return change, f"Change in {label} trips, by {end}", shown


def scenario_map(
    study: Study, scenario: Scenario, mode: str, by_origin: bool = True, against: Scenario = TODAY
) -> ZoneMap | None:
    """With the scenario's lines. None unless the study has a map."""
    region = study.markets
    if not isinstance(region, Region) or region.geography is None:
        return None
    found, label = places(study, scenario, mode, against), outcome_of(study, scenario).labels[mode]
    changed = not scenario.empty
    shown = zone_map(region.geography, *zone_values(found, label, by_origin, changed), changed)
    return with_scheme(shown, region, scenario)


def with_scheme(shown: ZoneMap, region: Region, scenario: Scenario) -> ZoneMap:
    """With the scenario's lines, and the zones that its changes are limited to."""
    routes = (region.route(new.line) for new in scenario.new_modes.values() if new.line)
    # Trips back from a paid stay start at its place, and end anywhere.
    limits = (
        c.origins if c.parking and c.origins else c.destinations or c.origins
        for c in scenario.changes
    )
    marked = region.zones.mask([*{zone for zones in limits for zone in zones or ()}])
    if marked.any():
        shown = replace(shown, marked=np.flatnonzero(marked).tolist())
    return replace(shown, lines=[shown.outlines.drawn(route.points) for route in routes])


def with_flows(shown: ZoneMap, found: Places, changed: bool) -> ZoneMap:
    """The largest flows between zones, or their largest changes, over plain zones."""
    centres = shown.outlines.centres
    sizes = [(i, j, float(after - changed * before)) for i, j, before, after in found.pairs]
    sizes = [
        (i, j, n) for i, j, n in sizes if i != j and centres[i] and centres[j] and abs(n) > 1e-3
    ]
    most = max((abs(n) for _, _, n in sizes), default=0)
    what = "changes" if changed else "flows"
    ways = {n > 0 for _, _, n in sizes}
    legend = [("Zones", "#EFEFEF")]
    legend += [("More trips" if changed else "Trips", "#0B5394")] * (True in ways)
    legend += [("Fewer trips", "#9E3D00")] * (False in ways)
    return replace(
        shown,
        title=f"The {len(sizes)} largest {what} between zones; the widest is {words.count(most)} trips",
        legend=legend,
        classes=[0] * len(shown.classes),
        flows=[(i, j, abs(n) / most, n > 0) for i, j, n in sizes],
    )
