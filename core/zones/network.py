"""Zones joined to their matrices, as markets: one for each origin and destination."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from threading import RLock
from typing import Literal, TypeAlias

import numpy as np

from .. import limits
from ..arrays import Array, Value
from ..cache import recent
from ..errors import InputError, counted, listed, suggestion
from ..notes import Note, note
from ..study.expressions import Expression, Name
from ..study.markets import BLOCK, Markets
from ..tables.table import as_label
from .markers import HUGE, Marked, blank_markers, blank_stated, shown, suspect_in
from .markers import NO_PATH_MINUTES as NO_PATH_MINUTES
from .matrices import Matrices
from .names import Home, MatrixNames, Unit, unit_in
from .pairs import MANY, Pairs
from .zones import Zones, positions

Zeros: TypeAlias = Literal["no_path", "real"]


@dataclass(frozen=True)
class PathCounts:
    """How many pairs a mode was read as not serving, and what its times of 0 were taken for."""

    pairs: int  # in the whole square
    closed: int
    zeros_closed: int  # off-diagonal zeros read as no path
    zeros_kept: int

    def note_for(self, mode: str) -> Note:
        if zeros := self.zeros_closed or self.zeros_kept:
            code = "zeros_are_no_path" if self.zeros_closed else "zeros_are_real"
            return note(code, mode=mode, closed=self.closed, pairs=self.pairs, zeros=zeros)
        return note("no_path", mode=mode, closed=self.closed, pairs=self.pairs)


@dataclass(frozen=True)
class Paths:
    """Where a mode has a path, judged on its time."""

    open: Array
    counts: PathCounts


class Network(Markets):
    """`counts` names the matrices of trips, in which a blank is zero and 9999 is just a number.

    `markers` lists, for a matrix or zone column, exactly the numbers that stand for a blank.
    `pairs` must take in every pair that the files give; the others are blank.
    """

    # In float32 a smaller block is over so soon that the threads mostly wait for each other.
    block = 2 * BLOCK

    def __init__(
        self,
        zones: Zones,
        sources: Sequence[Matrices],
        counts: Iterable[str] = (),
        zeros: Zeros | None = None,
        no_path_from: float = NO_PATH_MINUTES,
        markers: Mapping[str, Sequence[float]] | None = None,
        blank_is_zero: Iterable[str] = (),
        pairs: Pairs | None = None,
    ) -> None:
        self.zones, self.sources, self.zeros, self.no_path_from = (
            zones,
            sources,
            zeros,
            no_path_from,
        )
        self.pairs = pairs or Pairs(len(zones))
        self.shape = self.pairs.shape
        self.dtype = np.float32 if self.size > MANY else np.float64
        self.names = MatrixNames(sources)
        self._counts = {self.names.find(name) for name in counts}
        self._zero_filled = {self.names.find(name) for name in blank_is_zero}
        self._markers: dict[Home, Sequence[float]] = {}
        self._zone_markers: dict[str | None, Sequence[float]] = {}
        for name, stated in (markers or {}).items():
            if not self.names.find(name) and (heading := self._zone_heading(name)):
                self._zone_markers[heading] = stated
            else:
                self._markers[self._home(name)] = stated
        self._matrices: dict[tuple[Home, bool], tuple[Array, Marked]] = {}
        self._lock = RLock()

    def columns(self) -> list[str]:
        return self.names.all()

    def has(self, name: Name) -> bool:
        if name.kind in ("origin", "destination"):
            return self.zones.table is not None and self.zones.table.find(name.text) is not None
        return name.kind != "line" and self.names.find(name.text) is not None

    def is_matrix(self, name: Name) -> bool:
        return name.kind in ("bare", "column") and self.has(name)

    def number(self, name: Name, mode: str | None, rows: slice) -> Value:
        if name.kind in ("bare", "column"):
            return self.matrix(name.text)[rows].astype(self.dtype, copy=False)
        return self.pairs.spread(self.zone_numbers(name.text).astype(self.dtype), name.kind, rows)

    def text_is(self, name: Name, text: str, mode: str | None, rows: slice) -> Value:
        return self.pairs.spread(self.zone_matches(name, text).astype(self.dtype), name.kind, rows)

    @recent
    def zone_numbers(self, heading: str) -> Array:
        values = self.zones.numbers(heading)
        if (stated := self._zone_markers.get(self._zone_heading(heading))) is not None:
            blank_stated(values, stated)
        elif (marked := blank_markers(values.copy(), np.inf)).cells or (abs(values) >= HUGE).any():
            raise InputError(
                f"The zone column '{heading}' is {marked.words or 'too large'} in "
                f"{counted(marked.cells or int((abs(values) >= HUGE).sum()), 'zone')}, "
                "which looks like a marker for no value. Correct the cells. If it is real, say "
                "in the study file that the column has no markers.",
                hint="an empty list under region.markers",
            )
        return values

    def _zone_heading(self, name: str) -> str | None:
        return self.zones.table.find(name) if self.zones.table else None

    @recent
    def zone_matches(self, name: Name, text: str) -> Array:
        table, order = self.zones.table, self.zones.rows
        if name.kind in ("bare", "column") or table is None or order is None:
            raise InputError(
                f"'{name.text}' is a matrix of numbers, so it cannot be matched to \"{text}\"."
            )
        return self.zones.shared(name.text, table.matches(name.text, as_label(text)))

    def describe(self, mask: Array, rows: slice, mode: str | None = None) -> str:
        return self.pairs.describe(self.zones.labels, mask, rows)

    def matrix(self, name: str, as_counts: bool = False) -> Array:
        """With no-path markers as NaN, so that they can never be added up."""
        return self._read(name, as_counts)[0]

    def marked(self, name: str) -> Marked:
        return self._read(name, False)[1]

    def _read(self, name: str, as_counts: bool) -> tuple[Array, Marked]:
        home = self._home(name)
        key = (home, as_counts or home in self._counts)
        if (known := self._matrices.get(key)) is not None:
            return known
        with self._lock:
            if key not in self._matrices:
                held = sum(values.nbytes for values, _ in self._matrices.values())
                limits.check_bytes(
                    "The region", held + 4 * self.size, limits.MATRIX_BYTES, "needs matrices"
                )
                values = home.source.aligned(home.name, self.zones.labels, self.dtype, self.pairs)
                if home in self._markers:
                    marked = blank_stated(values, self._markers[home])
                elif key[1]:
                    marked = self._checked_counts(name, values)
                else:
                    extremes = home.source.extremes.get(home.name, ())
                    marked = blank_markers(values, self.no_path_from, extremes)
                if key[1] or home in self._zero_filled:
                    np.copyto(values, 0, where=np.isnan(values))
                self._matrices[key] = values, marked
        return self._matrices[key]

    def _checked_counts(self, name: str, values: Array) -> Marked:
        top = float(np.fmax.reduce(values, axis=None))
        if top >= 2.0**31 - 1:
            raise InputError(
                f"'{name}' is {shown(top)} in {self.describe(values == top, slice(None))}, which is "
                "no number of trips. Correct it, or list it in the study file if it means none.",
                hint="under region.markers",
            )
        return Marked(suspect=suspect_in(values, top))

    def unit(self, name: Name, wanted: str) -> Unit | None:
        """The unit in the heading of a matrix or zone column, if it is not the wanted one."""
        if not self.is_matrix(name):
            heading = self._zone_heading(name.text) if self.has(name) else None
            return unit_in(heading or "", wanted)
        home = self._home(name.text)
        alone = len(home.source.names) == 1 and not re.search(r"(?i)min", home.name)
        return unit_in(home.name, wanted) or (unit_in(home.source.stem, wanted) if alone else None)

    def marker_notes(self, names: Iterable[Name]) -> list[Note]:
        """Each marker that was blanked in these matrices, and each number that may be one."""
        notes = []
        for name in names:
            suspect = None
            if self.is_matrix(name):
                marked, home = self.marked(name.text), self._home(name.text)
                suspect, zero = marked.suspect, home in self._counts or home in self._zero_filled
                if marked.cells:
                    code = "marker_is_zero" if zero else "marker_is_no_path"
                    notes.append(
                        note(code, name=name.text, markers=marked.words, pairs=marked.cells)
                    )
            elif self.has(name) and self._zone_heading(name.text) not in self._zone_markers:
                with suppress(InputError):  # a column of text
                    values = self.zone_numbers(name.text)
                    suspect = suspect_in(values, float(np.fmax.reduce(values)))
            if suspect:
                number, cells = shown(suspect.value), suspect.cells
                notes.append(note("marker_suspected", name=name.text, number=number, cells=cells))
        return list(dict.fromkeys(notes))

    def paths(self, time: Expression) -> Paths:
        """No path is a blank or marker, 9999 minutes or more, or else a 0 between two zones."""
        is_open, zero, marked = np.empty(self.shape, bool), np.empty(self.shape, bool), False
        # Terminal minutes added to a matrix would hide a 0 that means no path.
        core = time.only(self.is_matrix)
        for rows in self.blocks():
            minutes = np.broadcast_to(core(Block(self, rows)), self.shape_of(rows))
            if (negative := minutes < 0).any():
                names = listed(repr(name.text) for name in time.names)
                raise InputError(
                    f"{names} gives a negative time for {self.describe(negative, rows)}. Mark no "
                    "path with a blank, -999 or 9999."
                )
            np.less(minutes, self.no_path_from, out=is_open[rows])
            np.equal(minutes, 0, out=zero[rows])
        origins, destinations = self.pairs.ends()
        between = origins != destinations
        zero &= between
        if zeros := int(np.count_nonzero(zero)) if core.names else 0:
            # A blank diagonal, or a zone that a file lacks, is no sign that the file marks its gaps.
            known = np.all(
                [positions(self.zones.labels, source.labels) >= 0 for source in self.sources],
                axis=0,
            )
            inner = int(np.count_nonzero(is_open & between & known[origins] & known[destinations]))
            closed = int(known.sum() * (known.sum() - 1)) - inner
            # Nor is a stray blank: blanks must outnumber the zeros, and markers be more than a few.
            written = any(
                self.marked(name.text).cells for name in core.names if self.is_matrix(name)
            )
            marked = closed > zeros or (written and 10 * closed >= zeros)
        kept = zeros if self.zeros == "real" or (marked and self.zeros is None) else 0
        if zeros > kept:
            is_open &= ~zero
        pairs = len(self.zones) ** 2
        closed = pairs - int(np.count_nonzero(is_open))
        return Paths(is_open, PathCounts(pairs, closed, zeros - kept, kept))

    def file_notes(self) -> list[Note]:
        """What was worked out about the files from their values."""
        return [*self.zones.notes, *(own for source in self.sources for own in source.notes)]

    def mismatches(self) -> list[Note]:
        """Zones that only one of the files has."""
        notes, table = [], self.zones.table
        for source in self.sources:
            others = table.name if table else "the other matrices"
            for labels, among, holder, lacker in (
                (self.zones.labels, source.labels, others, source.file),
                (source.labels, self.zones.labels, source.file, others),
            ):
                if alone := np.array(labels)[positions(labels, among) < 0].tolist():
                    notes.append(
                        note("zones_mismatched", zones=alone, holder=holder, lacker=lacker)
                    )
        return list(dict.fromkeys(notes))

    def _home(self, name: str) -> Home:
        if (home := self.names.find(name)) is None:
            raise InputError(f"There is no matrix '{name}'. {suggestion(name, self.columns())}")
        return home


@dataclass(frozen=True)
class Block:
    """The scope of a formula for a time."""

    network: Network
    rows: slice

    def number(self, name: Name) -> Value:
        # A segment's own value only scales a time, so any will do to judge the path.
        return self.network.number(name, None, self.rows) if self.network.has(name) else 1.0

    def text_is(self, name: Name, text: str) -> Value:
        return self.network.text_is(name, text, None, self.rows)
