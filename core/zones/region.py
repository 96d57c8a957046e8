"""A study's markets as origin-destination pairs."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from threading import RLock
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..errors import InputError
from ..notes import Note, note
from ..study.expressions import Expression, Name, parse, weighted_sum
from ..study.markets import Markets
from ..study.schema import OUTSIDE, Definition, Line, RegionFiles
from .matrices import Matrices, pairs_given
from .network import Network, PathCounts
from .pairs import MANY, Pairs
from .zones import Zones

if TYPE_CHECKING:
    from .geography import Geography
    from .lines import Route

_Formulas: TypeAlias = tuple[tuple[str, Expression], ...]


class _Service(NamedTuple):
    """Where a mode can be taken, judged on all the matrices that it reads."""

    open: Array | None  # None: everywhere
    counts: PathCounts | None  # None where its time reads no matrix
    blanks: Mapping[str, int]  # further pairs that each of its other matrices closes


class Region(Markets):
    """Matrices are read and judged on the network. The markets are its pairs in which people travel."""

    block = Network.block

    def __init__(
        self,
        definition: Definition,
        files: RegionFiles,
        zones: Zones,
        sources: Sequence[Matrices],
        geography: "Geography | None",
    ) -> None:
        self.network = Network(
            zones,
            sources,
            _count_names(definition),
            files.zeros,
            files.no_path_from,
            files.markers,
            files.blank_is_zero,
            pairs_given(sources, zones.labels),
        )
        self.zones, self.geography = zones, geography
        self.pairs = _travelled(self.network, definition)
        self.shape = self.pairs.shape
        self.dtype = np.float32 if self.size > MANY else np.float64
        self._files, self._needs, self._lock = files, _needs(definition), RLock()
        self._times = definition.attributes_of("in_vehicle_time")
        self._outside = definition.attributes_of(*OUTSIDE)
        self._own = _mode_formulas(definition)
        self._matrices: dict[str, Array] = {}

    def columns(self) -> list[str]:
        return self.network.columns()

    def has(self, name: Name) -> bool:
        return self.network.has(name)

    def number(self, name: Name, mode: str | None, rows: slice) -> Value:
        if name.kind in ("origin", "destination"):
            by_zone = self.network.zone_numbers(name.text)
            return self.pairs.spread(by_zone.astype(self.dtype), name.kind, rows)
        if (values := self._matrices.get(name.text)) is None:
            values = self.pairs.taken_from(self.network.pairs, self.network.matrix(name.text))
            self._matrices[name.text] = values
        return values[rows].astype(self.dtype, copy=False)

    def text_is(self, name: Name, text: str, mode: str | None, rows: slice) -> Value:
        by_zone = self.network.zone_matches(name, text)
        return self.pairs.spread(by_zone.astype(self.dtype), name.kind, rows)

    def describe(self, mask: Array, rows: slice, mode: str | None = None) -> str:
        return self.pairs.describe(self.zones.labels, mask, rows)

    @recent
    def within(self, zones: tuple[str, ...]) -> Array:
        return self.zones.mask(zones)

    def under(self, definition: Definition) -> "Region":
        if _needs(definition) == self._needs:
            self._own |= _mode_formulas(definition)
            return self
        files = definition.region or self._files
        return Region(definition, files, self.zones, self.network.sources, self.geography)

    @remembered
    def in_full_precision(self) -> Markets:
        exact = copy(self)
        exact.dtype = np.float64
        return exact

    @remembered
    def with_every_pair(self) -> "Region":
        """Those in which nobody travels too, for accessibility."""
        if self.network.pairs.cells is not None:
            raise InputError("The region's files give times for few of its pairs. Add the others.")
        whole = copy(self)
        whole.pairs, whole.shape, whole._matrices = self.network.pairs, self.network.shape, {}
        return whole

    def served(
        self,
        mode: str | None,
        formulas: Mapping[str, Expression],
        values: Mapping[str, Value],
        rows: slice,
    ) -> Array | None:
        mask = self._paths_of(tuple(formulas.items())).open
        return None if mask is None else mask[rows]

    def between(
        self, origins: tuple[str, ...] | None, destinations: tuple[str, ...] | None, rows: slice
    ) -> Array:
        inside = np.ones((1,) * len(self.shape), bool)
        for end, zones in (("origin", origins), ("destination", destinations)):
            if zones is not None:
                inside = inside & self.pairs.spread(self.within(zones), end, rows)
        return inside

    def route(self, line: Line) -> "Route":
        from .lines import route_through

        if self.geography is None:
            raise InputError(
                "a line needs to know where the zones lie. Add their boundaries or coordinates."
            )
        return route_through(self.geography, line.stops, line.catchment)

    def line_km(self, line: Line) -> float:
        return self.route(line).length

    def along(self, line: Line, rows: slice) -> dict[str, Array]:
        found = self.route(line).between(*self.pairs.ends(rows))
        return {name: values.astype(self.dtype) for name, values in found.items()}

    def paths_note(self, label: str, formulas: Mapping[str, Expression]) -> Note | None:
        """How a mode's paths were read from its time, if that reads a matrix."""
        counts = self._paths_of(tuple(formulas.items())).counts
        return counts.note_for(label) if counts else None

    def blank_notes(self, label: str, formulas: Mapping[str, Expression]) -> list[Note]:
        """The pairs that a mode loses to a blank in a matrix other than its time."""
        found = self._paths_of(tuple(formulas.items()))
        code = "blank_closes_timed_path" if found.counts else "blank_closes_path"
        return [note(code, mode=label, name=name, pairs=n) for name, n in found.blanks.items()]

    def _paths_of(self, attributes: _Formulas) -> _Service:
        judge = _judged_once if attributes in self._own else _judged_lately
        with self._lock:
            return judge(self, *self._path_matrices(attributes))

    @recent
    def _path_matrices(self, attributes: _Formulas) -> tuple[Expression, tuple[str, ...]]:
        """The mode's time in the vehicle, or on foot if it has none, and its other matrices."""
        formulas = dict(attributes)
        riding, outside = (
            weighted_sum([(1.0, formulas[key]) for key in keys if key in formulas])
            for keys in (self._times, self._outside)
        )
        time = (outside if riding.root == 0 else riding).only(self.network.is_matrix)
        names = {
            name.text
            for formula in formulas.values()
            for name in formula.names
            if self.network.is_matrix(name)
        }
        return time, tuple(sorted(names - {name.text for name in time.names}))

    def _judge(self, time: Expression, others: tuple[str, ...]) -> _Service:
        paths = self.network.paths(time) if time.names else None
        mask = np.ones(self.network.shape, bool) if paths is None else paths.open.copy()
        blanks = {}
        for name in others:
            before = np.count_nonzero(mask)
            mask &= ~np.isnan(self.network.matrix(name))
            if lost := int(before - np.count_nonzero(mask)):
                blanks[name] = lost
        mask = self.pairs.taken_from(self.network.pairs, mask)
        return _Service(None if mask.all() else mask, paths.counts if paths else None, blanks)

    def value_notes(self, definition: Definition) -> list[Note]:
        """Markers, negative amounts and units in what the study reads. No unit is ever converted."""
        uses = [(parse(f), "km") for f in _stated(definition.distance)]
        for mode in definition.modes.values():
            uses += [(parse(f), "km") for f in _stated(mode.distance)]
            uses += [(parse(f), "") for f in _stated(mode.observed, mode.available)]
            for key, attribute in definition.attributes.items():
                unit = {"cost": "whole money", "other": ""}.get(attribute.kind, "minutes")
                uses += [
                    (parse(f), unit) for f in _stated(mode.attributes.get(key, attribute.value))
                ]
        uses += [(parse(f), "") for f in _stated(None if definition.pivot else definition.trips)]
        for segment in definition.segments.values():
            uses += [(parse(f), "") for f in _stated(*segment.values.values())]
        notes = self.network.marker_notes(
            dict.fromkeys(n for formula, _ in uses for n in formula.names)
        )
        for formula, wanted in dict.fromkeys(uses):
            for name in formula.unscaled if wanted else ():
                if found := self.network.unit(name, wanted):
                    notes.append(
                        note(
                            "matrix_unit",
                            name=name.text,
                            unit=found.name,
                            wanted=wanted,
                            step=found.step,
                        )
                    )
                if self.network.is_matrix(name) and (
                    below := int((self.network.matrix(name.text) < 0).sum())
                ):
                    notes.append(note("negative_matrix", name=name.text, pairs=below))
        return list(dict.fromkeys(notes))

    def check_trips_have_zones(self, definition: Definition) -> None:
        """Trips to or from a zone that the zone table lacks would otherwise vanish."""
        for name in _count_names(definition):
            if (home := self.network.names.find(name)) and (
                lost := home[0].trips_outside(home[1], self.zones.labels)
            ):
                raise InputError(
                    f"'{name}' has {lost:,.0f} trips to or from zones that are missing. "
                    f"{' '.join(map(str, self.network.mismatches()))} Add those zones to the "
                    "zone table."
                )


# The study's own modes always need their paths. Those of visitors' new modes come and go.
_judged_once, _judged_lately = remembered(Region._judge), recent(Region._judge)


def _stated(*formulas: str | float | None) -> list[str]:
    return [formula for formula in formulas if isinstance(formula, str)]


def _mode_formulas(definition: Definition) -> set[_Formulas]:
    return {
        tuple(
            (key, parse(mode.attributes.get(key, attribute.value or 0.0)))
            for key, attribute in definition.attributes.items()
        )
        for mode in definition.modes.values()
    }


def _counts(definition: Definition) -> list[Expression]:
    total = [] if definition.pivot else [definition.trips]
    return [parse(f or 0.0) for f in (*total, *(m.observed for m in definition.modes.values()))]


def _count_names(definition: Definition) -> Iterator[str]:
    for formula in (parse(definition.trips), *_counts(definition)):
        yield from (name.text for name in formula.names if name.kind in ("bare", "column"))


class _Nobody:
    """A pair whose matrices of trips all hold 0."""

    def number(self, name: Name) -> Value:
        return 0.0

    def text_is(self, name: Name, text: str) -> Value:
        return np.nan


def _counts_alone(definition: Definition) -> bool:
    """Whether nobody travels where the matrices of trips are 0. A zone's column could say otherwise."""
    return all(
        formula(_Nobody()) == 0 and all(n.kind in ("bare", "column") for n in formula.names)
        for formula in _counts(definition)
    )


def _travelled(network: Network, definition: Definition) -> Pairs:
    names = set(_count_names(definition))
    if network.size <= MANY or not _counts_alone(definition):
        return network.pairs
    if not all(network.has(Name(name)) for name in names):  # the study's check will say so
        return network.pairs
    anyone = np.zeros(network.shape, bool)
    for name in names:
        anyone |= network.matrix(name) != 0
    if not 0 < 2 * np.count_nonzero(anyone) <= anyone.size:
        return network.pairs
    cells = network.pairs.cells
    return Pairs(len(network.zones), np.flatnonzero(anyone) if cells is None else cells[anyone])


def _needs(definition: Definition) -> object:
    return (
        definition.region,
        set(_count_names(definition)),
        _counts_alone(definition),
        definition.attributes_of("in_vehicle_time"),
        definition.attributes_of(*OUTSIDE),
    )
