"""The mapping: for each mode and role, the columns that add up to it. It is what she corrects."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..errors import InputError, listed
from ..logit.profile import profiles
from ..study.schema import ModeKind
from ..study.study import Study
from .interview import Column, Question
from .modes import TYPED_ROLES, given_name
from .roles import COSTS, ROLES, UNITS
from .variables import EACH, Reading, Variable, headings, quoted
from .writer import amounts_of, in_use

# Roles that have no cell of their own, and the cell that they fill.
_FEEDS = {"total_time": "ride", "headway": "wait", "frequency": "wait", "share": "trips"}
_BESIDE_THE_SERVICE = ("distance", "occupancy", "operating_cost")


def cell_of(role: str) -> str:
    return _FEEDS.get(role, role)


def role_of(cell: str) -> str:
    """A cell's own role. Each other quality has a cell, under its name."""
    return cell.partition(" ")[0]


@dataclass(frozen=True)
class Cell:
    typical: float | None  # in minutes, km or money; None where it cannot be worked out yet
    headings: Sequence[str] = ()  # none where she typed it
    assumed: bool = False  # worked out from her answers, for want of a column
    share: float | None = None  # of trips, as a sheet gives it, until their total is known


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
    typed_roles: Sequence[str] = ()  # whose amount she may type for a mode
    shared_columns: bool = False  # the file has a row for each mode, so a column serves them all
    takes_typed_modes: bool = False  # she may add a mode that the file lacks
    fixed_modes: bool = False  # they are the model's own, and not hers to name

    @property
    def cells(self) -> list[str]:
        """The table's columns: all that a mode could have, its trips first."""
        filled = [key for row in self.rows for key in row.cells]
        keys = dict.fromkeys([*map(cell_of, self.roles), *filled])
        return sorted((key for key in keys if key != "other"), key=lambda key: key != "trips")

    @property
    def cells_in_play(self) -> list[str]:
        """Those that are in use or in doubt, and riding and cost."""
        wanted = {"ride", "cost", *(key for row in self.rows for key in row.cells)}
        wanted |= {cell_of(own.cell[1]) for own in self.doubts if own.cell}
        return [key for key in self.cells if key in wanted]

    @property
    def unused(self) -> list[list[Column]]:
        """The columns that have no role, with those that are one quantity for several modes together."""
        families: dict[str, list[Column]] = {}
        for own in self.columns:
            if own.status != "used" and not own.role:
                families.setdefault((own.mode and own.family) or own.heading, []).append(own)
        return list(families.values())

    def column(self, heading: str) -> Column | None:
        return next((own for own in self.columns if own.heading == heading), None)

    def common(self, role: str) -> list[str]:
        """The headings that have a role which belongs to no mode."""
        in_cells = {h for row in self.rows for cell in row.cells.values() for h in cell.headings}
        return [
            own.heading for own in self.columns if own.role == role and own.heading not in in_cells
        ]


def mapping_of(reading: Reading) -> Mapping:
    interview = reading.interview
    rows = [
        Row(name, given_name(reading, name), mode.kind, mode.codes, dict(_cells(reading, name)))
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
    is_sheet = "share" in reading.roles
    return Mapping(
        rows,
        [*columns.values()],
        [*doubts],
        [*settled],
        reading.roles,
        reading.common_roles,
        typed_roles=[role for role in (*TYPED_ROLES, "share") if role in reading.roles],
        shared_columns=is_sheet or any(own.mode == EACH for own in reading.variables),
        takes_typed_modes=is_sheet,
    )


def with_assumed(mapping: Mapping, study: Study) -> Mapping:
    """With the amounts that the study has and no column gives, such as estimated times."""
    modes = {mode.label: profiles(study)[key] for key, mode in study.definition.modes.items()}
    rows = []
    for row in mapping.rows:
        cells, mode = dict(row.cells), modes.get(row.label)
        for key in mode.attributes if mode else ():
            if mode and key in ROLES and key not in cells and mode.typical(key) > 0:
                cells[key] = Cell(mode.typical(key), assumed=True)
        rows.append(replace(row, cells=cells))
    return replace(mapping, rows=rows)


def _cells(reading: Reading, name: str) -> Iterator[tuple[str, Cell]]:
    if trips := _trips(reading, name):
        yield "trips", trips
    for key, amount in amounts_of(reading, name).items():
        yield key, Cell(_typical(amount.values), headings(amount.variables))
    for role in _BESIDE_THE_SERVICE:
        if found := reading.having(role, mode=name):
            typical = _typical(partial(found[0].sample, name))
            yield role, Cell(typical and typical * found[0].factor, headings(found))
    rules = (own for own in reading.interview.columns.values() if own.role == "available")
    if flags := [
        own.heading for own in rules if not own.mode or name in re.split(", | and ", own.mode)
    ]:
        yield "available", Cell(None, flags)


def _trips(reading: Reading, name: str) -> Cell | None:
    """While doubts are open, a sheet's are shown as it gives them."""
    trips = reading.modes[name].trips
    counts, shares = (reading.having(role, mode=name) for role in ("trips", "share"))
    behind = headings([*counts, *shares])
    if trips is not None or reading.of_pairs or len(counts or shares) != 1:
        return Cell(trips, behind) if behind or trips is not None else None
    (own,) = counts or shares
    given = _typical(partial(own.sample, name))
    if counts:
        return Cell(given and given * own.factor, behind)
    whole = 1 if own.real.sum() < 1.5 else 100
    return Cell(None, behind, share=given and given / whole)


def _typical(read: Callable[[], Array]) -> float | None:
    try:
        values = read()
    except InputError:  # a cell that cannot be read is its own doubt
        return None
    values = values[np.isfinite(values) & (values >= 0)]
    return float(np.median(values)) if values.size else None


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
