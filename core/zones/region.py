"""A study's markets as origin-destination pairs."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from threading import RLock
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..errors import InputError, counted
from ..study.expressions import Expression, Name, parse, weighted_sum
from ..study.markets import Markets
from ..study.schema import OUTSIDE, Definition, Line, RegionFiles
from .matrices import Matrices, pairs_given
from .network import Network
from .pairs import MANY, Pairs
from .zones import Zones

if TYPE_CHECKING:
    from .geography import Geography
    from .lines import Route

_Formulas: TypeAlias = tuple[tuple[str, Expression], ...]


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
        mask = self._paths_of(tuple(formulas.items()))[0]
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

    def reading(self, label: str, formulas: Mapping[str, Expression]) -> tuple[str, list[str]]:
        """How a mode's paths were read, and any warnings."""
        _, report, warnings = self._paths_of(tuple(formulas.items()))
        return report and label + report, [f"{label}: {line}" for line in warnings]

    def _paths_of(self, attributes: _Formulas) -> tuple[Array | None, str, list[str]]:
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

    def _judge(
        self, time: Expression, others: tuple[str, ...]
    ) -> tuple[Array | None, str, list[str]]:
        paths = self.network.paths(time) if time.names else None
        mask = np.ones(self.network.shape, bool) if paths is None else paths.open.copy()
        warnings = []
        for name in others:
            before = np.count_nonzero(mask)
            mask &= ~np.isnan(self.network.matrix(name))
            if lost := int(before - np.count_nonzero(mask)):
                warnings.append(
                    f"'{name}' is blank or marked in {counted(lost, 'pair')}"
                    f"{' that have a time' if paths else ''}, which are read as "
                    "having no path. If a blank means zero there, list it under region.blank_is_zero."
                )
        mask = self.pairs.taken_from(self.network.pairs, mask)
        return (
            None if mask.all() else mask,
            "" if paths is None else paths.report(""),
            warnings,
        )

    def value_notes(self, definition: Definition) -> list[str]:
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
        lines = self.network.marker_notes(
            dict.fromkeys(n for formula, _ in uses for n in formula.names)
        )
        for formula, wanted in dict.fromkeys(uses):
            for name in formula.unscaled if wanted else ():
                if found := self.network.unit(name, wanted):
                    lines.append(
                        f"'{name.text}' is in {found.name} by its heading, but the study reads it "
                        f"as {wanted}. To convert it, write {found.step} after it in the formula."
                    )
                if self.network.is_matrix(name) and (
                    below := int((self.network.matrix(name.text) < 0).sum())
                ):
                    lines.append(
                        f"'{name.text}' is negative in {counted(below, 'pair')}, and was used as it "
                        "stands. If that is a marker, list it under region.markers."
                    )
        return list(dict.fromkeys(lines))

    def check_trips_have_zones(self, definition: Definition) -> None:
        """Trips to or from a zone that the zone table lacks would otherwise vanish."""
        for name in _count_names(definition):
            if (home := self.network.names.find(name)) and (
                lost := home[0].trips_outside(home[1], self.zones.labels)
            ):
                raise InputError(
                    f"'{name}' has {lost:,.0f} trips to or from zones that are missing. "
                    f"{' '.join(self.network.mismatches())} Add those zones to the zone table."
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
