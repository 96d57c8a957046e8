"""Trips by mode in every market, as a long table or as OMX, ready for assignment."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ..analysis.places import trips_by_market
from ..arrays import Array
from ..errors import InputError
from ..logit.evaluate import evaluate
from ..logit.traffic import cached_equilibrium
from ..report.sheet import inert
from ..study.schema import Scenario
from ..study.study import Study
from ..study.survey import Survey
from ..zones.region import Region
from .packed import writing


def export_trips(
    study: Study,
    path: str | Path,
    scenario: Scenario | str | None = None,
    *,
    year: int | None = None,
) -> None:
    """Write a .csv or .omx file, whole or not at all."""
    path, study = Path(path), study if year is None else study.in_year(year)
    chosen = study.scenario(scenario)
    with writing(path) as scratch, scratch.open("w+b") as file:
        _write(study, chosen, file, path.suffix.lower())


def trips_bytes(study: Study, scenario: Scenario, ending: str) -> bytes:
    buffer = io.BytesIO()
    _write(study, scenario, buffer, ending)
    return buffer.getvalue()


def _write(study: Study, scenario: Scenario, file: BinaryIO, ending: str) -> None:
    markets, choices = study.markets, cached_equilibrium(study, scenario)
    names = [alternative.key for alternative in choices.alternatives] + ["unserved"] * bool(
        evaluate(study, scenario).unserved_trips
    )

    def trips(rows: slice) -> Array:
        return trips_by_market(study, choices, rows)[: len(names)]

    if ending == ".csv":
        _write_table(study, names, ((rows, trips(rows)) for rows in markets.blocks()), file)
    elif ending == ".omx" and isinstance(markets, Region):
        from .omx import write_omx

        parts = markets.pairs.row_blocks(max(1, markets.block // len(markets.zones)))
        blocks = (markets.pairs.squared(trips(rows), rows) for rows in parts)
        write_omx(file, markets.zones.labels, names, blocks, markets.dtype)
    else:
        raise InputError(
            f"Trips cannot be written as '{ending}'. Use .csv, or .omx for a study with zones."
        )


def _write_table(
    study: Study, names: list[str], blocks: Iterator[tuple[slice, Array]], file: BinaryIO
) -> None:
    """A row for each market that has trips."""
    markets = study.markets
    if isinstance(markets, Region):
        headings, labels = ["origin", "destination"], markets.zones.labels
    elif isinstance(markets, Survey):
        headings, labels = (
            [" / ".join(markets.layout.id_columns) or "row"],
            markets.ids or markets.identify(np.arange(markets.size)),
        )
    else:
        headings, labels = ["market"], [study.name]
    ids, header = pa.array([inert(label) for label in labels]), io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(map(inert, [*headings, *names]))
    file.write(header.getvalue().encode())
    for rows, trips in blocks:
        places = np.nonzero(trips.any(axis=0))
        in_region = isinstance(markets, Region) and markets.pairs.ends_at(places, rows)
        ends = in_region or (places[0] + rows.start,)
        columns = [*(ids.take(at) for at in ends), *(mode[places] for mode in trips)]
        sink = pa.BufferOutputStream()
        pyarrow.csv.write_csv(
            pa.table(columns, [*headings, *names]),
            sink,
            pyarrow.csv.WriteOptions(include_header=False),
        )
        file.write(sink.getvalue())
