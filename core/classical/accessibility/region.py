"""A study's region as a city to measure accessibility in, today or under a scenario."""

import re
from typing import cast

import numpy as np

from ...arrays import Array, Value, is_plainly
from ...cache import recent, remembered
from ...errors import InputError
from ...logit.choice_set import Alternative
from ...logit.demand import segment_trips
from ...logit.evaluate import evaluate
from ...logit.service import service_of
from ...logit.traffic import cached_equilibrium
from ...notes import note
from ...study.schema import OUTSIDE, Scenario
from ...study.study import Study
from ...tables.table import slug
from ...zones.region import Region
from .city import City

_NO_COUNT = r"\w*id|shape_\w+|area\w*|perimeter|[xy]|lat\w*|lon\w*"
ARRIVING = "today's destinations"


@remembered
def attractions_in(study: Study) -> dict[str, Array]:
    """The zone table's counts, jobs first, and then the trips that end in each zone."""
    region, found = cast(Region, study.markets), {}
    table = region.zones.table
    for heading in table.numeric_columns() if table else ():
        counts = heading != region.zones.heading and not re.fullmatch(_NO_COUNT, slug(heading))
        try:
            if counts and (amounts := region.zones.amounts(heading)).any():
                found[heading] = amounts
        except InputError:
            continue
    arriving = sum(
        region.pairs.totals(np.sum(segment_trips(study, rows), axis=0), "destination", rows)
        for rows in region.blocks()
    )
    jobs = {h: n for h, n in found.items() if h.lower() in ("jobs", "emp", "employment", "totemp")}
    return jobs | {ARRIVING: np.asarray(arriving)} | found


@recent
def city_of(study: Study, scenario: Scenario, attractions: str) -> City:
    """Door to door: by the most used private mode, and by the quickest public one."""
    region = cast(Region, study.markets).with_every_pair()
    choices, trips = cached_equilibrium(study, scenario), evaluate(study).trips
    keys = study.definition.attributes_of("in_vehicle_time", *OUTSIDE)

    def minutes(mode: Alternative) -> tuple[Array, Value]:
        service = service_of(choices, mode, region, slice(None), choices.groups[0].values)
        whole = service.scope.everywhere(sum(service.attributes[key] for key in keys))
        return np.where(service.available, whole, np.nan), service.reach

    timed = [m for m in choices.alternatives if any(m.attributes[key].names for key in keys)]
    cars = sorted((m for m in timed if m.kind == "private"), key=lambda m: -trips.get(m.key, 0))
    public = [minutes(mode) for mode in timed if mode.kind == "public"]
    whole = [times for times, reach in public if is_plainly(reach, 1)]
    if not cars and not whole:
        raise InputError("No car or public mode of this study has times between its zones.")
    return City(
        region.network,
        {"attractions": attractions},
        attractions_in(study)[attractions],
        minutes(cars[0])[0] if cars else None,
        np.fmin.reduce(whole) if whole else None,
        [note("study_caveat", words=caveat)] if (caveat := study.definition.caveat) else [],
        region.geography,
        tuple(part for part in public if not is_plainly(part[1], 1)),
    )
