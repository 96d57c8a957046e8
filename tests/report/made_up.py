"""Outcomes stated outright, so that a report is checked without the engine; and text read back."""

import re
from dataclasses import replace

import numpy as np

from core.logit.outcome import Outcome
from core.logit.tally import Tally
from tests.studies import study

DEFINITION = study(currency="$", period="a day").definition
_SIZES = {"": 1, " million": 1e6, " billion": 1e9, " kg": 1, " t": 1000, "%": 0.01, " pts": 0.01}


def outcome(trips, revenue=0, benefit=0, minutes=0, co2e=np.nan, unserved=0, fares=True):
    """Trips by car, bus and perhaps tram, in a row for each segment. Fares are the bus's."""
    trips = np.array(trips, float, ndmin=2)
    segments, modes = trips.shape
    takings, emitted = np.zeros((2, segments, modes))
    takings[:, 1], emitted[:, 0] = revenue, co2e
    sums = {"unserved": unserved, "benefit": benefit, "minutes": minutes}
    sums = {name: np.full(segments, value, float) for name, value in sums.items()}
    return Outcome(
        {key: key.title() for key in ("car", "bus", "tram")[:modes]},
        {"bus": "Buses"} if fares else {},
        {"rich": "Rich", "poor": "Poor"} if segments > 1 else {},
        replace(Tally.zero(segments, modes), trips=trips, revenue=takings, co2e=emitted, **sums),
        kinds={"bus": "public"} if fares else {},
    )


def says(text, value):
    """Whether a reader of `text` gets `value`, to the last digit shown."""
    sign, whole, places, unit = re.fullmatch(r"([−+]?)\$?([\d,]+)\.?(\d*)(.*)", text).groups()
    read = float(f"{whole.replace(',', '')}.{places}") * _SIZES[unit] * (-1 if sign == "−" else 1)
    return abs(read - value) <= 0.5001 * 10 ** -len(places) * _SIZES[unit]


def table(sheet):
    """A sheet as it is shown, a line for each row."""
    return [" | ".join(row) for row in ([c.heading for c in sheet.columns], *sheet.rows())]
