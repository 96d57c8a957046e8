"""A zone table and its matrices, read together so that each says which ids the other means."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cache import remembered
from ..errors import InputError, counted, listed
from ..notes import Note
from ..study.schema import STRAIGHT_KM, RegionFiles
from ..study.study import Study
from ..tables.table import Table
from ..zones.matrices import Matrices
from ..zones.names import MatrixNames
from ..zones.network import Network
from ..zones.region import Region
from ..zones.zones import Zones, in_order, positions, zones_in
from .matrices import read_matrices
from .packed import first_bytes

if TYPE_CHECKING:
    from ..zones.geography import Geography


def read_region(
    table: Table | None,
    heading: str | None,
    files: Sequence[tuple[Path | bytes, Mapping[str, Any]]],
    other_origins: bool = False,
) -> tuple[Zones, list[Matrices]]:
    """`files` pairs each matrix file with its `file` name and any other options for reading it.

    With `other_origins`, the table need not list places that trips only start from, such as homes.
    """
    labelled: dict[int, list[Matrices]] = {}
    known: list[list[str]] = []
    lookups: list[list[str]] = []
    for place, (source, options) in enumerate(files):
        if not first_bytes(source).startswith(b"\x89HDF"):
            labelled[place] = read_matrices(source, **options)
            known += [found.labels for found in labelled[place]]
        elif table is not None and heading is None:
            from .omx import possible_ids

            lookups += possible_ids(source, options["file"], options.get("lookup"))
    # A sparse table of trips names fewer zones than the times do, so the fullest lists judge.
    most = max(map(len, known + lookups), default=0)
    ids = [labels for labels in known if len(labels) == most] or lookups
    zones = None if table is None else zones_in(table, heading, [*dict.fromkeys(map(tuple, ids))])
    sources = [
        replace(found, title=found.title or options.get("name") or "")
        for place, (source, options) in enumerate(files)
        for found in labelled.get(place)
        or read_matrices(source, zones=zones.labels if zones else None, **options)
    ]
    zones = zones or Zones(in_order(sources[0].labels))
    zones = _with_origins(zones, sources) if other_origins else zones
    for found in sources:
        shared = (positions(found.labels, zones.labels) >= 0).sum()
        if 2 * shared < min(len(zones), len(found.labels)):
            raise InputError(
                f"{found.file} has the zones {listed(found.labels, 3)}, but the region's are "
                f"{listed(zones.labels, 3)}. Give both the same zone ids."
            )
    return zones, sources


def _with_origins(zones: Zones, sources: Sequence[Matrices]) -> Zones:
    extra: set[str] = set()
    for source in sources:
        if (unlisted := positions(source.labels, zones.labels) < 0).any() and source.names:
            try:
                given = ~np.isnan(source.read(source.names[-1], np.float32))
            except InputError:  # a column of words
                continue
            # A stray zone in a square table is a mistake, and stays one.
            if not given[:, unlisted].any() and not given[~unlisted].any(axis=1).all():
                extra |= {*np.array(source.labels)[unlisted].tolist()}
    if not extra or zones.rows is None or zones.parents is not None:
        return zones
    labels = in_order([*zones.labels, *extra])
    places = positions(labels, zones.labels)
    return replace(zones, labels=labels, rows=np.where(places < 0, -1, zones.rows[places]))


def read_geography(
    zones: Zones, named: RegionFiles, files: Mapping[str, Path | bytes]
) -> tuple["Geography | None", list[Note]]:
    """With what must be said about it. The libraries for maps load only if there is one."""
    coordinates = named.zones.coordinates if named.zones else None
    if not (named.boundaries or coordinates):
        return None, []
    from ..zones.layers import join_for, placed
    from .boundaries import read_layers

    join, doubts = None, list[Note]()
    if named.boundaries:
        join, doubts = join_for(read_layers(named.boundaries, files), zones, named.boundaries_id)
    found = placed(zones, join, coordinates, named.crs)
    return found, doubts + (found.lacking if found else [])


def with_worked_out(
    sources: list[Matrices], zones: Zones, named: RegionFiles, geography: "Geography | None"
) -> list[Matrices]:
    """The files' matrices, then straight distances and synthetic trips."""
    if geography and not MatrixNames(sources).find(STRAIGHT_KM):
        sources = [*sources, geography.distances()]
    if named.gravity:
        from ..zones.gravity import gravity_trips

        network = Network(zones, sources, (), named.zeros, named.no_path_from, named.markers)
        sources = [*sources, gravity_trips(named.gravity, network)]
    return sources


@remembered
def joins_for(study: Study) -> dict[str, str]:
    """Each property of its boundaries that names zones, in words."""
    named = study.definition.region
    if named is None or not named.boundaries or not isinstance(study.markets, Region):
        return {}
    from ..zones.layers import joins
    from .boundaries import read_layers

    found = joins(read_layers(named.boundaries, study.files), study.markets.zones)
    return {join.heading: f"{join.words}: {counted(join.zones, 'zone')}" for join in found}
