"""Zones joined to their matrices, as markets: one for each origin and destination."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from threading import RLock
from typing import Literal, TypeAlias

import numpy as np

from .. import limits
from ..arrays import Array, Value
from ..cache import recent
from ..errors import InputError, counted, listed, named, suggestion
from ..study.expressions import Expression, Name
from ..study.markets import BLOCK, Markets
from ..tables.table import as_label, slug
from .matrices import Matrices
from .zones import Zones, positions

Zeros: TypeAlias = Literal["no_path", "real"]
NO_PATH_MINUTES = 9999.0
_FLOAT32_FROM = 100_000  # pairs; smaller regions are quick enough in float64


@dataclass(frozen=True)
class Paths:
    """Where a mode has a path, judged on its time."""

    open: Array
    zeros_closed: int  # off-diagonal zeros read as no path
    zeros_kept: int

    def report(self, mode: str) -> str:
        closed = self.open.size - int(np.count_nonzero(self.open))
        line = f"{mode}: {closed:,} of {self.open.size:,} pairs were read as having no path"
        line += f", {self.zeros_closed:,} of them for a time of 0" if self.zeros_closed else ""
        return line + (
            f"; a time of 0 was taken as real in {counted(self.zeros_kept, 'pair')}."
            if self.zeros_kept
            else "."
        )


class Network(Markets):
    """`counts` names the matrices of trips, in which a blank is zero and 9999 is just a number."""

    # In float32 a smaller block is over so soon that the threads mostly wait for each other.
    block = 2 * BLOCK

    def __init__(
        self,
        zones: Zones,
        sources: Sequence[Matrices],
        counts: Iterable[str] = (),
        zeros: Zeros | None = None,
        no_path_from: float = NO_PATH_MINUTES,
    ) -> None:
        self.zones, self.sources, self.zeros, self.no_path_from = (
            zones,
            sources,
            zeros,
            no_path_from,
        )
        self.shape = (len(zones), len(zones))
        self.dtype = np.float32 if self.size > _FLOAT32_FROM else np.float64
        self._homes: dict[str, list[tuple[Matrices, str]]] = {}
        for source in sources:
            for name in source.names:
                for key in {name, slug(name), slug(name, units=False)}:
                    self._homes.setdefault(key, []).append((source, name))
        self._counts = {home[1] for name in counts if (home := self._home(name))}
        self._matrices: dict[tuple[int, str, bool], Array] = {}
        self._lock = RLock()

    def columns(self) -> list[str]:
        return [name for source in self.sources for name in source.names]

    def has(self, name: Name) -> bool:
        if name.kind in ("origin", "destination"):
            return self.zones.table is not None and self.zones.table.find(name.text) is not None
        return self._home(name.text) is not None

    def is_matrix(self, name: Name) -> bool:
        return name.kind in ("bare", "column") and self.has(name)

    def number(self, name: Name, mode: str | None, rows: slice) -> Value:
        if name.kind in ("bare", "column"):
            return self.matrix(name.text)[rows].astype(self.dtype, copy=False)
        return self._spread(self._zone_numbers(name.text), name, rows)

    def text_is(self, name: Name, text: str, mode: str | None, rows: slice) -> Value:
        return self._spread(self._zone_matches(name, text), name, rows)

    @recent
    def _zone_numbers(self, heading: str) -> Array:
        return self.zones.numbers(heading)

    @recent
    def _zone_matches(self, name: Name, text: str) -> Array:
        table, order = self.zones.table, self.zones.rows
        if name.kind in ("bare", "column") or table is None or order is None:
            raise InputError(
                f"'{name.text}' is a matrix of numbers, so it cannot be matched to \"{text}\"."
            )
        return table.matches(name.text, as_label(text))[order]

    def describe(self, mask: Array, rows: slice, mode: str | None = None) -> str:
        labels = self.zones.labels
        found = np.argwhere(mask)
        pairs = ", ".join(f"{labels[rows][i]} → {labels[j]}" for i, j in found[:5])
        return f"the pair{'s' * (len(found) > 1)} {pairs}{' and more' * (len(found) > 5)}"

    def matrix(self, name: str, as_counts: bool = False) -> Array:
        """With no-path markers as NaN, so that they can never be added up."""
        home = self._home(name)
        if home is None:
            raise InputError(f"There is no matrix '{name}'. {suggestion(name, self.columns())}")
        source, own = home
        key = (id(source), own, as_counts or own in self._counts)
        if (known := self._matrices.get(key)) is not None:
            return known
        with self._lock:
            if key not in self._matrices:
                held = sum(values.nbytes for values in self._matrices.values())
                limits.check_bytes(
                    "The region", held + 4 * self.size, limits.MATRIX_BYTES, "needs matrices"
                )
                values = source.aligned(
                    own, self.zones.labels, np.float32 if self.size > _FLOAT32_FROM else np.float64
                )
                if key[2]:
                    np.copyto(values, 0, where=np.isnan(values))
                else:
                    _blank_markers(values, self.no_path_from)
                self._matrices[key] = values
        return self._matrices[key]

    def paths(self, time: Expression) -> Paths:
        """No path is a blank or marker, 9999 minutes or more, or else a 0 between two zones."""
        is_open, zero, marked = np.empty(self.shape, bool), np.empty(self.shape, bool), False
        # Terminal minutes added to a matrix would hide a 0 that means no path.
        core = time.only(self.is_matrix)
        for rows in self.blocks():
            minutes = np.broadcast_to(core(_Block(self, rows)), self.shape_of(rows))
            if (negative := minutes < 0).any():
                names = listed(repr(name.text) for name in time.names)
                raise InputError(
                    f"{names} gives a negative time for {self.describe(negative, rows)}. Mark no "
                    "path with a blank or 9999."
                )
            np.less(minutes, self.no_path_from, out=is_open[rows])
            np.equal(minutes, 0, out=zero[rows])
        np.fill_diagonal(zero, False)
        if zeros := int(np.count_nonzero(zero)) if core.names else 0:
            # A blank diagonal, or a zone that a file lacks, is no sign that the file marks its gaps.
            known = np.all(
                [positions(self.zones.labels, source.labels) >= 0 for source in self.sources],
                axis=0,
            )
            inner = is_open if known.all() else is_open[np.ix_(known, known)]
            marked = bool(inner.sum() - inner.diagonal().sum() < inner.size - len(inner))
        if not zeros or self.zeros == "real" or (marked and self.zeros is None):
            return Paths(is_open, 0, zeros)
        is_open &= ~zero
        return Paths(is_open, zeros, 0)

    def mismatches(self) -> list[str]:
        """Zones that only one of the files has."""
        lines, table = [], self.zones.table
        for source in self.sources:
            others = table.name if table else "the other matrices"
            for labels, among, holder, lacker in (
                (self.zones.labels, source.labels, others, source.file),
                (source.labels, self.zones.labels, source.file, others),
            ):
                if alone := np.array(labels)[positions(labels, among) < 0].tolist():
                    lines.append(f"{named('Zone', alone)}: in {holder} but not in {lacker}.")
        return list(dict.fromkeys(lines))

    def _spread(self, values: Array, name: Name, rows: slice) -> Array:
        return (values[rows, None] if name.kind == "origin" else values[None, :]).astype(self.dtype)

    def _home(self, name: str) -> tuple[Matrices, str] | None:
        homes = self._homes.get(name) or self._homes.get(slug(name), [])
        homes = [home for home in homes if home[1] == name] or homes
        if len(homes) > 1:
            raise InputError(
                f"'{name}' could mean "
                f"{listed(f'{own} in {source.file}' for source, own in homes)}. Rename one."
            )
        return homes[0] if homes else None


@dataclass(frozen=True)
class _Block:
    network: Network
    rows: slice

    def number(self, name: Name) -> Value:
        # A segment's own value only scales a time, so any will do to judge the path.
        return self.network.number(name, None, self.rows) if self.network.has(name) else 1.0

    def text_is(self, name: Name, text: str) -> Value:
        return self.network.text_is(name, text, None, self.rows)


def _blank_markers(values: Array, floor: float) -> None:
    """Fares in rupiah and minutes × 100 pass 9999 honestly, so a marker is a run of nines, or far off."""
    if not np.fmax.reduce(values, axis=None) >= floor:
        return
    np.copyto(values, np.nan, where=values >= max(1e15, floor))
    large = values >= floor
    if large.any():
        top, least = (
            float(np.fmax.reduce(values, axis=None)),
            float(values.min(where=large, initial=np.inf)),
        )
        usual = float(values.max(where=values < floor, initial=0))
        if 0 < 50 * usual < least:
            np.copyto(values, np.nan, where=large)
        elif re.fullmatch(r"9+\.(9*0*)", f"{top:.1f}") or (top >= 1e8 and np.log10(top) % 1 < 1e-7):
            np.copyto(values, np.nan, where=values == top)
