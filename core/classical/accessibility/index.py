"""Accessibility of zone i = Σⱼ attractionsⱼ × f(minutes from i to j)."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ...arrays import Array, Value
from ...errors import InputError, suggestion
from ...logit.scope import MarketScope
from ...notes import Note, note
from ...study.expressions import Expression, Name, parse
from ...study.markets import BLOCK
from ...zones.network import Network, Paths

DecayKind: TypeAlias = Literal["power", "exponential", "within"]
USUAL_DECAY: dict[DecayKind, float] = {"power": 2.0, "exponential": 0.1, "within": 30.0}


@dataclass(frozen=True)
class Decay:
    kind: DecayKind = "power"
    size: float = 2.0

    @classmethod
    def parse(cls, text: str) -> "Decay":
        name, _, number = text.lower().partition(":")
        for kind, usual in USUAL_DECAY.items():
            with suppress(ValueError):
                if kind == name.strip() and 0 < (size := float(number or usual)) < math.inf:
                    return cls(kind, size)
        raise InputError(
            f"'{text}' is not a decay. Use power:2, exponential:0.1 or within:30, with a number above 0."
        )

    def __call__(self, minutes: Array) -> Array:
        """The weight of a destination so far away; 0 with no path."""
        if self.kind == "within":
            return (minutes <= self.size + 1e-9).astype(float)
        if self.kind == "exponential":
            weights = np.exp(minutes * -self.size)
        else:
            floored = np.maximum(minutes, 1)
            weights = 1 / np.square(floored) if self.size == 2 else floored**-self.size
        return np.fmax(weights, 0, out=weights)


def accessibility(
    attractions: Array,
    minutes: Array,
    decay: Decay,
    own_zone: bool = False,
    factor: float = 1.0,
    zones: Array | None = None,
    partial: Sequence[tuple[Array, Value]] = (),
) -> Array:
    """Each origin's index, Aᵢ = Σⱼ attractionsⱼ × f(minutesᵢⱼ), in the attractions' own unit.

    f is t⁻ᵇ, exp(−b·t), or 1 within b minutes. From the Southeastern Wisconsin study, as taught
    in NPTEL's Urban Transportation Planning. `partial` holds the minutes and reach of
    further services, which count for those within reach where they are quicker.
    """
    index, step = np.empty(len(minutes)), max(1, BLOCK // len(attractions))
    for start in range(0, len(minutes), step):
        rows = slice(start, start + step)
        block = minutes[rows].astype(float, copy=False)
        if factor != 1:
            block = block * (
                factor if zones is None else np.where(zones[rows, None] | zones, factor, 1)
            )
        weights = decay(block)
        if partial:
            gains = (
                np.broadcast_to(reach, minutes.shape)[rows] * (decay(other[rows]) - weights)
                for other, reach in partial
            )
            weights += np.maximum(np.max([*gains], axis=0), 0)
        if not own_zone:
            np.fill_diagonal(weights[:, start:], 0)
        index[rows] = weights @ attractions
    return index


def ratio(car: Array, transit: Array) -> Array:
    """Accessibility by car ÷ accessibility by transit.

    Undefined where transit reaches nothing.
    """
    return car / np.where(transit > 0, transit, np.nan)


def travel_minutes(network: Network, text: str) -> tuple[Array, Paths, list[Note]]:
    """A matrix by its name, or a formula over matrices and zone columns; NaN with no path.

    A name whose heading gives seconds or hours is converted, unless the formula scales it.
    """
    # Other texts could pass for a name: car + time has the same words as car_time.
    is_name = text in network.columns() or (
        not re.search(r"[+*]|^(origin|destination)\.", text) and network.has(Name(text))
    )
    formula = Expression(Name(text)) if is_name else parse(text)
    for name in formula.names:
        if not network.has(name):
            known = (
                network.zones.table.columns
                if name.kind in ("origin", "destination") and network.zones.table
                else network.columns()
            )
            raise InputError(
                f"There is no matrix or zone column '{name.text}'. {suggestion(name.text, known)}"
            )
    units = {name: unit for name in formula.names if (unit := network.unit(name, "minutes"))}
    notes = [
        note(
            "converted_to_minutes" if name in formula.unscaled else "scaled_by_formula",
            name=name.text,
            unit=unit.name,
        )
        for name, unit in units.items()
    ]
    formula = formula.scaled(lambda name: units[name].factor if name in units else 1.0)
    paths, minutes = network.paths(formula), np.empty(network.shape, network.dtype)
    for rows in network.blocks():
        scope = MarketScope(network, rows)
        minutes[rows] = np.where(paths.open[rows], formula(scope), np.nan)
        if (bad := paths.open[rows] & ~(minutes[rows] >= 0)).any():
            scope.refuse(f"The time '{text}'", bad, [formula])
    return minutes, paths, notes + network.marker_notes(formula.names)
