"""Borrowed weights, and a blank corridor to begin from."""

from typing import Any

from ..study.schema import BORROWED_CAVEAT
from ..study.study import Study, build_study
from ..study.validation import read_definition

ATTRIBUTES: dict[str, Any] = {
    "ride": {"kind": "in_vehicle_time", "label": "Riding"},
    "out": {"kind": "out_of_vehicle_time", "label": "Walking and waiting"},
    "cost": {"kind": "cost", "label": "Cost"},
}
BORROWED = (
    "Weights are borrowed: the middle of the usual US ranges for work trips, with cost set by the "
    "value of time."
)
_MINUTE, _OUTSIDE = -0.025, 2.5


def borrowed_terms(value_of_time: float) -> dict[str, Any]:
    weights = {"ride": _MINUTE, "out": _OUTSIDE * _MINUTE, "cost": 60 * _MINUTE / value_of_time}
    return {
        key: {"label": ATTRIBUTES[key]["label"], "value": key, "coefficient": w}
        for key, w in weights.items()
    }


def blank_study() -> Study:
    """Waiting stands apart from walking, so that frequency has something to change."""
    terms = borrowed_terms(10)
    raw = {
        "format": 1,
        "name": "My corridor",
        "source": BORROWED,
        "caveat": BORROWED_CAVEAT,
        "currency": "$",
        "period": "a day",
        "trips": 10_000,
        "attributes": {
            "ride": ATTRIBUTES["ride"],
            "out": ATTRIBUTES["out"] | {"label": "Walking"},
            "wait": {"kind": "waiting_time", "label": "Waiting"},
            "cost": ATTRIBUTES["cost"],
        },
        "terms": {
            "ride": terms["ride"],
            "out": terms["out"] | {"label": "Walking"},
            "wait": terms["out"] | {"label": "Waiting", "value": "wait"},
            "cost": terms["cost"],
        },
        "modes": {
            "car": {"kind": "private", "attributes": {"ride": 20, "out": 4, "cost": 4}},
            "bus": {
                "kind": "public",
                "in_traffic": 1,
                "attributes": {"ride": 30, "out": 6, "wait": 6, "cost": 2},
                "operator": "Bus operator",
            },
        },
    }
    return build_study(read_definition(raw))
