"""What is usual for a mode of its family, and its trips' length where the study gives none."""

import tomllib
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..logit.evaluate import evaluate
from ..study.expressions import Name, on_columns, parse
from ..study.schema import OUTSIDE, AnyMode, Definition, ModeKind
from ..study.study import Study
from ..study.vocabulary import kind_of, mode_family, split_words
from ..words import rounded


@dataclass(frozen=True)
class Usual:
    """A row of `modes` in starting_values.toml, which gives the units."""

    kind: ModeKind | None
    speed: float
    co2e: float
    shared: bool = False
    stand_in: bool = False  # the source has no emission factor for it
    harm: float | None = None
    health: float | None = None
    load: float | None = None
    far: dict[str, Any] = field(default_factory=dict)


@cache
def table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("starting_values.toml").read_text("utf-8"))


def stated_kind(mode: AnyMode) -> ModeKind | None:
    return mode.kind or ("public" if mode.operator else None)


def usual_for(label: str, kind: ModeKind | None) -> Usual:
    """By its name, or else by its kind."""
    rows, kind = table()["modes"], kind or kind_of(label)
    if (own := rows.get(mode_family(label))) and own["kind"] == kind:
        return Usual(**own)
    if kind is None:
        return Usual(None, rows["car"]["speed"], rows["bus"]["co2e"], stand_in=True)
    first = next(row for row in rows.values() if row["kind"] == kind)
    return replace(Usual(**first), stand_in=kind == "public")


def rides_along(definition: Definition, key: str) -> bool:
    """Whether it is the passengers of cars that are counted under another mode."""
    label = definition.modes[key].title(key)
    drivers = any(mode_family(own.title(k)) == "car" for k, own in definition.modes.items())
    return (
        drivers and stated_kind(definition.modes[key]) is None and "passenger" in split_words(label)
    )


def distance_at(study: Study, mode: AnyMode, usual: Usual) -> float | str | None:
    """Its time at a usual speed. It reads the data, so no policy or traffic shortens the trip."""
    definition = study.definition
    keys = definition.attributes_of("in_vehicle_time", *(OUTSIDE if usual.kind == "active" else ()))
    stated = (mode.attributes.get(key, definition.attributes[key].value) for key in keys)
    if not (times := [time for time in stated if time]):
        return None
    hidden = {*definition.attributes, *(n for s in definition.segments.values() for n in s.values)}
    minutes = " + ".join(
        _bracketed(on_columns(str(time), lambda n: n.text in hidden and study.markets.has(n)))
        for time in times
    )
    if (constant := parse(minutes).constant) is not None:
        return rounded(constant * usual.speed / 60, 3) if constant > 0 else None
    minutes = f"({minutes})" if len(times) > 1 else minutes
    if definition.region and definition.pivot:  # observed trips may stand where there is no path
        minutes = f"({minutes} < {definition.region.no_path_from:g}) * {minutes}"
    return f"{minutes} * {usual.speed:g} / 60"


def _bracketed(formula: str) -> str:
    return formula if isinstance(parse(formula).root, Name | float) else f"({formula})"


def passenger_km(study: Study, distances: dict[str, float | str | None]) -> dict[str, float]:
    """Today's, at these distances. A mode is left out if its distance has a gap."""
    definition = study.definition
    if not (measured := {key: own for key, own in distances.items() if own is not None}):
        return {}
    modes = {
        # The engine adds up km only where it needs them, as it does for health.
        key: mode.but(distance=measured.get(key), health=float(key in measured))
        for key, mode in definition.modes.items()
    }
    with suppress(InputError):
        probe = definition.but(modes=modes, distance=None, congestion=None)
        km = dict(zip(modes, evaluate(study.with_definition(probe)).tally.km.sum(0), strict=True))
        return {key: float(km[key]) for key in measured if np.isfinite(km[key])}
    alone = (passenger_km(study, {k: own}) for k, own in measured.items() if len(measured) > 1)
    return {key: km for found in alone for key, km in found.items()}
