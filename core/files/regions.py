"""A zone table and its matrices, read together so that each says which ids the other means."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, listed
from ..tables.table import Table
from ..zones.matrices import Matrices
from ..zones.zones import Zones, in_order, positions, zones_in
from .matrices import read_matrices
from .packed import first_bytes


def read_region(
    table: Table | None,
    heading: str | None,
    files: Sequence[tuple[Path | bytes, Mapping[str, Any]]],
) -> tuple[Zones, list[Matrices]]:
    """`files` pairs each matrix file with its `file` name and any other options for reading it."""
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
    for found in sources:
        shared = (positions(found.labels, zones.labels) >= 0).sum()
        if 2 * shared < min(len(zones), len(found.labels)):
            raise InputError(
                f"{found.file} has the zones {listed(found.labels, 3)}, but the region's are "
                f"{listed(zones.labels, 3)}. Give both the same zone ids."
            )
    return zones, sources
