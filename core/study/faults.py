"""Bad input worded for a page, which names things by their labels and has no flags."""

from ..errors import InputError
from .schema import Definition, Labelled

# The tables whose next step in a path is the user's own key.
_KEYED = ("attributes", "modes", "nests", "new_modes", "scenarios", "segments", "terms")
# Only where a page's word is not the key's. An empty one is left out.
_FIELDS = {
    "appraisal": "",
    "scenario": "",
    "changes": "",
    "line": "",
    "horizons": "",
    "markets": "",
    "region": "",
    "against": "measured against",
    "available": "available if",
    "boundaries_id": "the map's zone names",
    "build_years": "years to build",
    "capital_cost": "cost to build",
    "checks": "usual ranges",
    "chosen": "column of choices",
    "co2e": "CO₂e",
    "coefficient": "weight",
    "cost_a_km": "cost of a vehicle-km",
    "cost_an_hour": "cost of a vehicle-hour",
    "cost_by_time": "cost that follows time",
    "electric_co2e": "CO₂e of an electric vehicle",
    "electric_cost": "running cost of an electric vehicle",
    "hours": "hours of service",
    "like": "the mode it is like",
    "nest_coefficient": "closeness to its rival",
    "observed": "trips today",
    "operating_cost": "running cost",
    "pivot": "starting from today's trips",
    "power": "steepness of delay",
    "road_capacity": "road space left",
    "sample_size": "trips surveyed",
    "spare_capacity": "spare room",
    "total_trips": "trips in all",
    "value": "formula",
    "vehicle_co2e": "vehicle CO₂e",
    "vehicle_km": "vehicle-km",
    "where": "place or group",
    "yearly_cost": "other costs a year",
    "years": "years appraised",
}


def page_words(error: InputError, study: Definition | None = None) -> str:
    """The error's message. `study` supplies the labels; without it they are made from the keys."""
    lines = []
    for fault in (error, *error.others):
        place = place_words(fault.at, study)
        line = f"{place}: {fault.reason}" if place else fault.reason
        lines.append(line[:1].upper() + line[1:] if fault.at else line)
    return "\n".join(lines)


def place_words(at: str, study: Definition | None = None) -> str:
    """'terms.wait.value' as 'Waiting, formula'."""
    words, steps = [], iter(step.partition("[")[0] for step in at.split("."))
    for step in steps:
        if step in _KEYED and (key := next(steps, None)):
            words.append(getattr(study, step, {}).get(key, Labelled()).title(key))
        elif step == "coefficient" and at.startswith("nests."):
            words.append("coefficient λ")
        else:
            words.append(_FIELDS.get(step, step.replace("_", " ")))
    return ", ".join(filter(None, words))
