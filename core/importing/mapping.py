"""The mapping: for each mode and role, the columns that add up to it. It is what she corrects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, listed
from ..study.schema import ModeKind
from .interview import Column, Question
from .roles import COSTS, UNITS
from .variables import EACH, Reading, Variable, quoted
from .writer import amounts_of, in_use


@dataclass(frozen=True)
class Cell:
    typical: float | None  # in minutes, km or money; None where it cannot be worked out yet
    headings: Sequence[str] = ()  # none where she typed it


@dataclass(frozen=True)
class Row:
    name: str  # by which answers call it
    label: str
    kind: ModeKind | None
    codes: Sequence[str]
    cells: dict[str, Cell]  # by attribute, and "trips"

    def total(self, *keys: str) -> float | None:
        known = [own.typical for key in keys if (own := self.cells.get(key))]
        return None if None in known else sum(filter(None, known), 0.0)

    @property
    def summary(self) -> dict[str, float | None]:
        """Typical minutes and money, with all its costs together."""
        roles = {"ride": ["ride"], "walk": ["walk", "out"], "wait": ["wait"], "cost": COSTS}
        return {role: self.total(*keys) for role, keys in roles.items()}


@dataclass(frozen=True)
class Mapping:
    rows: Sequence[Row] = ()
    columns: Sequence[Column] = ()  # the fate of every column, used or not
    doubts: Sequence[Question] = ()  # while any is open there is no study
    settled: Sequence[Question] = ()  # she may still change these
    roles: Sequence[str] = ()  # that a mode's column may have
    common_roles: Sequence[str] = ()  # that belong to no mode


def mapping_of(reading: Reading) -> Mapping:
    interview = reading.interview
    rows = [
        Row(name, mode.label, mode.kind, mode.codes, dict(_cells(reading, name)))
        for name, mode in reading.modes.items()
    ]
    used = {own for name in reading.modes for own in in_use(reading, name)}
    columns = dict(interview.columns)
    for own in reading.variables:
        found, earlier = _column(reading, own, own in used), columns.get(own.heading)
        if earlier and earlier.status == "in question":
            found = replace(found, status=earlier.status, why=earlier.why)
        columns[own.heading] = found
    doubts, settled = interview.open.values(), interview.answered.values()
    return Mapping(
        rows, [*columns.values()], [*doubts], [*settled], reading.roles, reading.common_roles
    )


def _cells(reading: Reading, name: str) -> Iterator[tuple[str, Cell]]:
    if (trips := reading.modes[name].trips) is not None:
        counts = reading.having("trips", "share", mode=name)
        yield "trips", Cell(trips, [own.heading for own in counts])
    for key, amount in amounts_of(reading, name).items():
        try:
            values = amount.values()
        except InputError:  # a cell that cannot be read is its own doubt
            values = np.empty(0)
        values = values[np.isfinite(values) & (values >= 0)]
        typical = float(np.median(values)) if values.size else None
        yield key, Cell(typical, [own.heading for own in amount.variables])


def _column(reading: Reading, variable: Variable, feeds_a_mode: bool) -> Column:
    role, sample = (
        variable.role,
        listed(variable.examples) if not reading.of_pairs or variable.role else "",
    )
    modes = (
        reading.modes[m].label if m in reading.modes else m
        for m in (variable.mode, *variable.lent_to)
    )
    mode = "" if variable.mode == EACH else listed(modes)
    stood_in = (
        reading.modes and role in ("total_time", "headway", "frequency", "out") and not feeds_a_mode
    )
    if not role or stood_in:
        why = "Other columns give the same more directly." if stood_in else variable.why
        return Column(
            variable.heading, "not used", mode=mode, why=why, sample=sample, family=variable.name
        )
    beside = [
        own for own in reading.having(role) if own.mode == variable.mode and own is not variable
    ]
    how = [variable.why]
    how += [f"{UNITS[variable.unit].label}: converted." if variable.unit else ""] * (
        variable.factor != 1
    )
    how += [f"Added to {quoted(beside)}."] * (bool(beside) and role != "other")
    how += ["Waiting is half the time between vehicles."] * (role in ("headway", "frequency"))
    how += ["Riding is this less any walking and waiting."] * (role == "total_time")
    why = " ".join(filter(None, how))
    return Column(variable.heading, "used", role, mode, variable.unit, why, sample, variable.name)
