"""A line in words and tables."""

import re
from collections.abc import Iterator
from typing import cast

import numpy as np

from .. import words
from ..analysis.lines import Loads, days_of_service, line_loads
from ..analysis.mode_types import is_rail
from ..logit.evaluate import outcome_of
from ..notes import Note, note
from ..study.schema import Line, Scenario
from ..study.study import Study
from ..zones.region import Region
from .figures import period_words
from .sheet import Sheet, column

_FEWEST_RIDERS = 300  # a km a day, on a railway


def line_sentence(study: Study, scenario: Scenario, key: str) -> str:
    line, loads = scenario.new_modes[key].line, line_loads(study, scenario, key)
    assert line is not None
    fleet, period = loads.fleet, period_words(study.definition)
    busiest = int(loads.sections.max(axis=0).argmax()) + 1
    needs = f"{fleet.vehicles:,} vehicle{'s' * (fleet.vehicles > 1)}"
    if fleet.vehicle_km is not None:
        needs += f" and {words.rough_count(fleet.vehicle_km, 3)} vehicle-km{period}"
    return (
        f"The line is {fleet.km:.1f} km long with {len(line.stops)} stops, at {line.speed:g} km/h "
        f"and every {line.headway:g} min, and needs {needs}. Its busiest section, between stops "
        f"{busiest} and {busiest + 1}, carries {words.count(loads.sections.max())} riders{period} "
        f"one way. Riders walk up to {line.catchment:g} km to a stop."
    )


def reach_sentence(study: Study, scenario: Scenario, key: str) -> str:
    """What most often explains a line's riders."""
    loads = line_loads(study, scenario, key)
    start, *_, end = loads.places
    return (
        f"From {start} to {end}, {loads.fleet.km:.1f} km and {len(loads.marks)} stops: "
        f"{words.percent(loads.in_reach)} of all trips have both ends within a walk of it."
    )


def thin_line_notes(study: Study, scenario: Scenario) -> Iterator[Note]:
    """A note for each rail line that carries too few riders for its length."""
    for key, mode in scenario.new_modes.items():
        if not (mode.line and is_rail(key, mode)):
            continue
        days, period = days_of_service(study, mode.line), study.definition.period
        km = study.markets.line_km(mode.line)
        riders = outcome_of(study, scenario).trips[key] / km / (days or 1)
        if riders >= _FEWEST_RIDERS:
            continue
        if days is None:
            basis = ", if the study's trips are a whole day's"
        elif days < 1:
            basis = ", even if it were as busy all day as in the study's hours"
        else:
            basis = f", as the mean over {period}" * (days > 1)
        causes = "; or ".join(_causes_of_few_riders(study, scenario, key))
        yield note(
            "thin_line",
            mode=mode.title(key),
            riders=riders,
            basis=basis,
            least=_FEWEST_RIDERS,
            causes=causes,
        )


def _causes_of_few_riders(study: Study, scenario: Scenario, key: str) -> Iterator[str]:
    definition, region, mode = (
        study.definition,
        cast(Region, study.markets),
        scenario.new_modes[key],
    )
    line = cast(Line, mode.line)
    about = " ".join(map(str, (definition.name, definition.description, definition.trips))).lower()
    if re.search("commut|to work|work trips", about):
        yield "the study holds commutes only"
    elif not re.search("all (trips|travel|purposes)", about):
        yield "the study leaves out trips (as one of commutes does)"
    yield "it serves direct trips only"
    assert region.geography is not None
    served = region.geography.areas[region.route(line).reach > 0]
    if served.size and (width := float(np.sqrt(np.median(served)))) > 2 * line.catchment:
        yield f"its zones, about {width:.1f} km across, are too large to show who lives by a stop"
    if mode.limited or (mode.reach is not None and mode.reach < 1):
        yield "you have limited who can use it"


def stops_sheet(loads: Loads) -> Sheet:
    onward, back = loads.sections.tolist()
    return Sheet(
        "Boardings by stop",
        [
            column("Stop", (f"Stop {n} ({place})" for n, place in enumerate(loads.places, 1))),
            column("Km", loads.marks, words.decimals(1)),
            column("Boardings", loads.boardings, words.count),
            column("On board to the next stop", [*onward, None], words.count),
            column("On board from the next stop", [*back, None], words.count),
        ],
    )


def line_figures(study: Study, scenario: Scenario) -> dict[str, dict[str, object]]:
    """For JSON, by new mode."""
    found: dict[str, dict[str, object]] = {}
    for key in (key for key, mode in scenario.new_modes.items() if mode.line):
        loads = line_loads(study, scenario, key)
        found[key] = {
            "km": loads.fleet.km,
            "vehicles": loads.fleet.vehicles,
            "vehicle_km": loads.fleet.vehicle_km,
            "boardings": loads.boardings.tolist(),
            "busiest_section": float(loads.sections.max()),
        }
    return found
