"""A line in words and tables."""

from .. import words
from ..analysis.lines import Loads, line_loads
from ..study.schema import Scenario
from ..study.study import Study
from .figures import period_words
from .sheet import Sheet, column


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
