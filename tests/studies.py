"""Small studies for tests, and a nested logit written out by hand to check the engine against."""

import math
from pathlib import Path

import pandas as pd
import pytest

from core.storage.study_file import assemble
from core.study.validation import read_definition

OUTSIDE = Path(__file__).resolve().parents[2] / "shared" / "outside"
needs_outside = pytest.mark.skipif(not OUTSIDE.exists(), reason="other people's files are not here")

ATTRIBUTES = {"time": {"kind": "in_vehicle_time"}, "cost": {"kind": "cost"}}
TERMS = {
    "time": {"value": "time", "coefficient": -0.03},
    "cost": {"value": "cost", "coefficient": -0.2},
}
MODES = {
    "car": {"attributes": {"time": 20, "cost": 4}},
    "bus": {"attributes": {"time": 35, "cost": 2}, "operator": "Buses", "constant": -0.3},
}


def study(table=None, files=None, **keys):
    """A car and bus corridor, with any top-level keys replaced. `table` is CSV text or a frame."""
    raw = {
        "format": 1,
        "trips": 1000,
        "attributes": ATTRIBUTES,
        "terms": TERMS,
        "modes": MODES,
    } | keys
    files = dict(files or {})
    if table is not None:
        text = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
        files["t.csv"] = text.encode()
        raw["markets"] = {"file": "t.csv"} | raw.get("markets", {})
    return assemble(read_definition(raw), files.__getitem__)


def by_hand(utilities, members, coefficient=1.0):
    """Shares and logsum. `members` holds mode names and (coefficient, members) pairs."""
    parts = []
    for member in members:
        if isinstance(member, tuple):
            parts.append(by_hand(utilities, member[1], member[0]))
        elif utilities.get(member) is not None:
            parts.append(({member: 1.0}, utilities[member]))
    parts = [(shares, value) for shares, value in parts if shares]
    if not parts:
        return {}, None
    total = sum(math.exp(value / coefficient) for _, value in parts)
    shares = {
        mode: share * math.exp(value / coefficient) / total
        for inner, value in parts
        for mode, share in inner.items()
    }
    return shares, coefficient * math.log(total)
