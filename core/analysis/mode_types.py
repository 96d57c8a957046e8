"""Kinds of new mode, and the starting values that each sets. All are our assumptions."""

import re
from dataclasses import dataclass

from ..logit.evaluate import evaluate
from ..study.anchors import usual_anchor
from ..study.schema import ModeKind, NewMode, Scenario
from ..study.study import Study
from .new_modes import likened, nest_mates, parent_coefficient, with_new_mode

_RAIL, _BUS = "metro|subway|underground|rail|train|tram", "bus|coach"


@dataclass(frozen=True)
class ModeType:
    label: str
    rivals: str  # the names of the modes that it is most like
    closeness: float  # its nest coefficient, as a fraction of its parent's
    in_traffic: float
    speed: float  # of a line, in km an hour with its stops
    kind: ModeKind = "public"


TYPES = {
    "metro": ModeType("Metro", _RAIL, 0.6, 0.0, 33),
    "tram": ModeType("Tram", _RAIL, 0.5, 0.3, 20),
    "rapid_bus": ModeType("Rapid bus", _BUS, 0.4, 0.2, 22),
    "express_bus": ModeType("Express bus", _BUS, 0.3, 1.0, 25),
    "shared_bike": ModeType(
        "Shared bike", r"(?<!motor)(?<!motor )(bike|cycl)", 0.5, 0.0, 14, "active"
    ),
}
_UNNAMED = {None, *(own.label for own in TYPES.values())}  # operators that she did not choose


def type_of(key: str, mode: NewMode) -> str | None:
    """By its name, so that a study needs no key for it."""
    name = mode.title(key).lower()
    return next((k for k, own in TYPES.items() if own.label.lower() in name), None)


def as_type(study: Study, scenario: Scenario, key: str, name: str) -> Scenario:
    """Its times, fare, reach and costs stay as the planner gave them."""
    own, today = TYPES[name], evaluate(study)
    kin = [k for k, kind in today.kinds.items() if kind == own.kind]
    named = [k for k in kin if re.search(own.rivals, today.labels[k].lower())]
    if study.definition.pivot and own.kind == "public":
        named = []  # a railway's pair constants say where its stations are, not where this one's will be
    like = max(
        sorted(named or today.public_modes) or [usual_anchor(study.definition.modes)],
        key=today.trips.__getitem__,
    )
    scenario = likened(study, scenario, key, like)
    mode = scenario.new_modes[key]
    if mode.line and mode.line.speed == TYPES[type_of(key, mode) or "tram"].speed:
        mode = mode.but(line=mode.line.but(speed=float(own.speed)))  # she had not set it
    # A nest has one coefficient, so a mode that joins another's nest leaves it as it is.
    usual = round(own.closeness * parent_coefficient(study, like), 2)
    coefficient = mode.nest_coefficient if nest_mates(scenario, key) else usual
    return with_new_mode(
        scenario,
        key,
        mode.but(
            label=own.label,
            nest_coefficient=coefficient,
            in_traffic=own.in_traffic,
            kind=own.kind,
            captives=own.kind == "public" or None,
            operator=own.label if mode.operator in _UNNAMED else mode.operator,
        ),
    )
