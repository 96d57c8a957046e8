"""The one writer: a mode's variables as the formulas of its attributes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import listed
from .roles import OUTSIDE, SERVICE
from .variables import EACH, Reading, Variable

# Where a mode has the first, the others say nothing more.
_STAND_INS = {
    ("ride",): ("total_time",),
    ("wait",): ("headway", "frequency"),
    ("walk", "wait"): ("out",),
}


@dataclass(frozen=True)
class Amount:
    """One attribute of one mode: its formula, and the variables that it reads."""

    formula: str
    variables: Sequence[Variable]
    values: Callable[[], Array]  # at the sampled records

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(
            f"{self.formula} + {other.formula}",
            [*self.variables, *other.variables],
            lambda: self.values() + other.values(),
        )


def in_use(reading: Reading, mode: str) -> list[Variable]:
    """The variables that make up a mode's service."""
    own = [
        variable
        for variable in reading.having(*SERVICE, "transfers", "other", mode=mode)
        if variable.mode != EACH or not np.isnan(variable.peak(mode))
    ]
    given = {v.role for v in own if v.mode != EACH or v.peak(mode) > 0}
    spare = {role for has, roles in _STAND_INS.items() if given.issuperset(has) for role in roles}
    return [v for v in own if v.role not in spare or (v.picked and v.role != "total_time")]


def amounts_of(reading: Reading, mode: str) -> dict[str, Amount]:
    """By attribute. Another quality goes by its own name, after "other "."""
    found: dict[str, Amount] = {}
    for variable in in_use(reading, mode):
        key, amount = _term(variable, mode)
        found[key] = found[key] + amount if key in found else amount
    for role, value in reading.modes[mode].typed.items():
        found[role] = _typed(value)
    if (whole := found.pop("total_time", None)) and "ride" not in found:
        parts = [found[key] for key in OUTSIDE if key in found]
        found["ride"] = _less(whole, sum(parts[1:], parts[0])) if parts else whole
    return found


def note_whole_times(reading: Reading) -> None:
    """Say where a door-to-door time has no walking or waiting to be taken from it."""
    whole = [
        mode.label
        for name, mode in reading.modes.items()
        if mode.kind == "public"
        and any(own.role == "total_time" for own in in_use(reading, name))
        and amounts_of(reading, name).keys().isdisjoint(OUTSIDE)
    ]
    if whole:
        reading.interview.note(
            f"The whole door-to-door time by {listed(whole)} counts as riding. Give its walking "
            "and waiting too, which travellers mind more."
        )


def _typed(value: float) -> Amount:
    return Amount(f"{value:.12g}", [], lambda: np.array([value]))


def _term(variable: Variable, mode: str) -> tuple[str, Amount]:
    """The attribute that a variable adds to. Waiting is half the time between vehicles."""
    formula = variable.formula

    def values() -> Array:
        return variable.sample(mode) * variable.factor

    if variable.role == "headway":
        return "wait", Amount(f"{formula} / 2", [variable], lambda: values() / 2)
    if variable.role == "frequency":
        return "wait", Amount(
            f"({formula} > 0) * 30 / max({formula}, 0.01)",
            [variable],
            lambda: (values() > 0) * 30 / np.maximum(values(), 0.01),
        )
    key = f"other {variable.name}" if variable.role == "other" else variable.role
    return key, Amount(formula, [variable], values)


def _less(whole: Amount, outside: Amount) -> Amount:
    """Riding is the door-to-door time less walking and waiting. A time of 0 would mean no path."""
    return Amount(
        f"max({whole.formula} - ({outside.formula}), 0.01)",
        whole.variables,
        lambda: np.maximum(whole.values() - outside.values(), 0.01),
    )


def formulas_of(reading: Reading, mode: str) -> dict[str, str | float]:
    """A mode's attributes as a study file holds them."""
    amounts = amounts_of(reading, mode).items()
    return {key: own.formula if own.variables else float(own.formula) for key, own in amounts}
