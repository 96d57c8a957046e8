"""From a draft of a study file to the study: its weights, and today's shares."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from ..editing.starting_values import starting_notes, with_starting_values
from ..errors import InputError, listed
from ..fitting.calibrate import calibrate
from ..fitting.cost_weight import with_public_fare_elasticity
from ..logit.evaluate import evaluate
from ..logit.profile import value_of_time
from ..storage.study_file import assemble
from ..study.schema import BORROWED_CAVEAT
from ..study.study import Study
from ..study.validation import read_definition
from ..tables.table import Table
from ..words import money
from .interview import Interview, Question

# The attributes that every import uses, so that levers and weights mean the same in all.
ATTRIBUTES: dict[str, dict[str, str]] = {
    "ride": {"kind": "in_vehicle_time", "label": "Riding"},
    "walk": {"kind": "out_of_vehicle_time", "label": "Walking"},
    "wait": {"kind": "waiting_time", "label": "Waiting"},
    "out": {"kind": "out_of_vehicle_time", "label": "Walking and waiting"},
    "cost": {"kind": "cost", "label": "Cost"},
    "parking": {"kind": "cost", "label": "Parking", "paid_to": "private"},
    "toll": {"kind": "cost", "label": "Toll", "paid_to": "public"},
}
_FHWA = "the composites of FHWA's model validation manual for"
# By purpose: how it is shown, the weights of a minute riding and outside, and their source.
PURPOSES = {
    "work": ("To work", -0.025, -0.0625, "the middle of the usual US ranges for work trips"),
    "home_other": ("Other trips from home", -0.008, -0.020, f"{_FHWA} other trips from home"),
    "not_home": ("Trips not from home", -0.020, -0.050, f"{_FHWA} trips not from home"),
}
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
FARE_ELASTICITY = -0.3
PART_OF_WAGE = 0.375  # midway between the usual quarter and half


@dataclass(frozen=True)
class Draft:
    """`raw` is a study file's keys. Without `terms` it borrows its weights."""

    raw: dict[str, Any]
    files: Mapping[str, bytes] = field(default_factory=dict)
    shares: Mapping[str, float] | None = None  # today's; default: the modes' observed trips
    table: Table | None = None  # a survey as it was read, to save reading it again
    terms: Mapping[str, Any] = field(default_factory=dict)  # beside those, borrowed or not


def attributes_for(keys: Iterable[str]) -> dict[str, dict[str, str]]:
    wanted = set(keys)
    return {key: dict(attribute) for key, attribute in ATTRIBUTES.items() if key in wanted}


def finish(draft: Draft, interview: Interview) -> Study | None:
    """The study, with starting values. None if it turns out that a question must be asked first."""
    if (study := _weighted(draft, interview)) is None:
        return None
    started = with_starting_values(study)
    for own in starting_notes(study.definition, started.definition):
        interview.note(str(own))
    return started


def year_of(files: Sequence[str], interview: Interview) -> int | None:
    """The year of the data: hers, or the only one in the headings of trips or a lone file's name."""
    if said := interview.answers.get("year"):
        if not _YEAR.fullmatch(said):
            raise InputError(f"'{said}' is not a year. Write it as 2024.", at="year")
        return int(said)
    counts = (c.heading for c in interview.columns.values() if c.role in ("trips", "share"))
    for text in (" ".join(counts), files[0] if len(files) == 1 else ""):
        years = {*map(int, _YEAR.findall(text))}
        # 2000 is as likely a count of rows, and a year to come is a forecast's.
        if len(years) == 1 and 2000 < (year := years.pop()) <= date.today().year:
            interview.note(f"The data are taken to describe {year}. If not, give their year.")
            return year
    return None


def _weighted(draft: Draft, interview: Interview) -> Study | None:
    said = {
        k: interview.answers[k] for k in ("name", "currency", "period") if k in interview.answers
    }
    raw: dict[str, Any] = (
        {"format": 1} | draft.raw | said | {"wage": interview.number("wage") or None}
    )
    _note_assumptions(raw, interview)
    if "terms" in raw:
        raw["terms"] = {**raw["terms"], **draft.terms}
        return assemble(read_definition(raw), draft.files.__getitem__, draft.table)
    purpose = interview.answers.get("purpose", "work")
    if purpose not in PURPOSES:
        raise InputError(f"'{purpose}' is no purpose. Use one of: {', '.join(PURPOSES)}.")
    _, riding, outside, source = PURPOSES[purpose]
    hourly = interview.number("value_of_time") or PART_OF_WAGE * (raw["wage"] or 0)
    raw |= {
        "terms": _terms(
            raw["attributes"], riding, outside, 60 * riding / hourly if hourly else -1e-9
        )
        | dict(draft.terms),
        "source": f"{raw.get('source', '')} Weights of time are borrowed: {source}.".strip(),
        "caveat": f"{raw.get('caveat') or ''} {BORROWED_CAVEAT}".strip(),
    }
    study = assemble(read_definition(raw), draft.files.__getitem__, draft.table)
    if not study.definition.pivot:
        study = calibrate(study, draft.shares)
    if hourly or "cost" not in study.definition.terms:
        return study
    return _with_usual_fare_response(study, interview)


def _note_assumptions(raw: dict[str, Any], interview: Interview) -> None:
    modes = raw["modes"].values()
    if alone := [m["label"] for m in modes if m.get("kind") == "private" and "occupancy" not in m]:
        interview.note(
            f"Each trip by {listed(alone)} counts as one vehicle. If passengers are among them, "
            "give the people in a vehicle under Edit the model."
        )
    if len(public := [mode["label"] for mode in modes if mode.get("operator")]) > 1:
        interview.note(
            f"Fares on {listed(public)} count as public income. For a private operator, clear "
            "'Fares go to' under Edit the model."
        )
    if raw["attributes"].get("parking", {}).get("paid_to") == "private":
        interview.note("Parking is taken to be paid to private owners, so it is no public income.")


def _terms(
    attributes: dict[str, Any], riding: float, outside: float, cost: float
) -> dict[str, Any]:
    weights = {"in_vehicle_time": riding, "out_of_vehicle_time": outside, "waiting_time": outside}
    terms = {
        key: {"label": a["label"], "value": key, "coefficient": weights[a["kind"]]}
        for key, a in attributes.items()
        if a["kind"] in weights
    }
    if costs := [key for key, a in attributes.items() if a["kind"] == "cost"]:
        terms["cost"] = {"label": "Cost", "value": " + ".join(costs), "coefficient": cost}
    return terms


def _with_usual_fare_response(study: Study, interview: Interview) -> Study | None:
    """Money is never borrowed: a dollar's weight would be nonsense in rupees."""
    today, currency = evaluate(study), study.definition.currency
    paying = sum(today.revenue_by_mode[mode] for mode in today.public_modes)
    if not paying > 0 or today.public_share > 0.999:
        text = "No public fare shows how much money matters here. What is an hour of travel worth?"
        interview.ask(Question("value_of_time", text, unit=f"{currency} an hour".strip()))
        return None
    study = with_public_fare_elasticity(study, FARE_ELASTICITY)
    hourly = value_of_time(study)
    worth = f" That values an hour at {money(hourly, currency)}." if hourly else ""
    interview.note(
        "The weight of cost is set so that 10% higher fares lose 3% of public riders, the usual "
        f"response.{worth} Give a wage or a value of time to set it yourself."
    )
    return study
