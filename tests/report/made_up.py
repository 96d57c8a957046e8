"""Outcomes stated outright, so that a report is checked without the engine; and text read back."""

import re
from dataclasses import replace

import numpy as np

from core.logit.bill import Bill
from core.logit.evaluate import evaluate
from core.logit.outcome import Outcome
from core.logit.tally import Tally
from core.report.scenario import scenario_report
from tests.studies import ATTRIBUTES, MODES, study

TOWN = study(currency="$", period="a day")
DEFINITION = TOWN.definition
_SIZES = {"": 1, " million": 1e6, " billion": 1e9, " kg": 1, " t": 1000, "%": 0.01, " pts": 0.01}
_SIZES |= {" lakh": 1e5, " crore": 1e7, " min": 1}


def outcome(trips, revenue=0, benefit=0, minutes=0, co2e=np.nan, unserved=0, fares=True):
    """Trips by car, bus and perhaps tram, in a row for each segment. Fares are the bus's."""
    trips = np.array(trips, float, ndmin=2)
    segments, modes = trips.shape
    takings, emitted = np.zeros((2, segments, modes))
    takings[:, 1], emitted[:, 0] = revenue, co2e
    sums = {"unserved": unserved, "benefit": benefit, "minutes": minutes}
    sums = {name: np.full(segments, value, float) for name, value in sums.items()}
    travellers = None if np.isnan(benefit).any() else float(sums["benefit"].sum())
    return Outcome(
        {key: key.title() for key in ("car", "bus", "tram")[:modes]},
        {"bus": "Buses"} if fares else {},
        {"rich": "Rich", "poor": "Poor"} if segments > 1 else {},
        replace(Tally.zero(segments, modes), trips=trips, revenue=takings, co2e=emitted, **sums),
        kinds={"bus": "public"} if fares else {},
        bill=Bill(0, 0, 0, travellers, 0, 0, 0, 0, 0, 0, 0, None, (), 0, 0),
    )


def billed(after, *notes, **stated):
    """With these notes, and these amounts on its bill."""
    return replace(after, bill=replace(after.bill, **stated), remarks=notes)


def report_of(model, scenario):
    """As the Scenarios page has it. The scenario may be given by its key."""
    scenario = model.scenario(scenario) if isinstance(scenario, str) else scenario
    return scenario_report(model, scenario, evaluate(model), evaluate(model, scenario))


def tiles(report):
    return {own.key: (own.text, own.detail) for own in report.main_figures}


def says(text, value):
    """Whether a reader of `text` gets `value`, to the last digit shown."""
    sign, whole, places, unit = re.fullmatch(r"([−+]?)[$₹]?([\d,]+)\.?(\d*)(.*)", text).groups()
    read = float(f"{whole.replace(',', '')}.{places}") * _SIZES[unit] * (-1 if sign == "−" else 1)
    return abs(read - value) <= 0.5001 * 10 ** -len(places) * _SIZES[unit]


def table(sheet):
    """A sheet as it is shown, a line for each row."""
    return [" | ".join(row) for row in ([c.heading for c in sheet.columns], *sheet.rows())]


CUT = {"changes": [{"mode": "bus", "attribute": "cost", "multiply": 0.5}]}
MORE = {"changes": [{"mode": "bus", "frequency": 2}]}
FASTER = {"changes": [{"mode": "bus", "attribute": "time", "multiply": 0.5}]}
YEARLY = {"appraisal": {"periods_a_year": 300}}
ODD = "=1+1 <b>*x*</b> ($) and ($) பேருந்து"


def awkward():
    """A study whose every name could be taken for a formula or for markup."""
    return study(
        name=ODD,
        modes=MODES | {"bus": MODES["bus"] | {"label": ODD, "operator": ODD}},
        scenarios={"s": CUT | {"label": ODD}},
        attributes=ATTRIBUTES | {"time": {"kind": "in_vehicle_time", "label": ODD}},
    )
