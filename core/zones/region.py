"""A study's markets as origin-destination pairs."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import TypeAlias

import numpy as np

from ..arrays import Array, Value
from ..cache import recent, remembered
from ..errors import InputError, counted
from ..study.expressions import Expression, parse, weighted_sum
from ..study.markets import Markets
from ..study.schema import OUTSIDE, Definition, RegionFiles
from .matrices import Matrices
from .network import Network
from .zones import Boundaries, Zones

_Formulas: TypeAlias = tuple[tuple[str, Expression], ...]


class Region(Network):
    def __init__(
        self,
        definition: Definition,
        files: RegionFiles,
        zones: Zones,
        sources: Sequence[Matrices],
        boundaries: Boundaries | None,
    ) -> None:
        super().__init__(
            zones,
            sources,
            _count_names(definition),
            files.zeros,
            files.no_path_from,
            files.markers,
            files.blank_is_zero,
        )
        self.boundaries, self._files, self._needs = boundaries, files, _needs(definition)
        self._times = definition.attributes_of("in_vehicle_time")
        self._outside = definition.attributes_of(*OUTSIDE)
        self._own = _mode_formulas(definition)

    @recent
    def within(self, zones: tuple[str, ...]) -> Array:
        return self.zones.mask(zones)

    def under(self, definition: Definition) -> "Region":
        if _needs(definition) == self._needs:
            self._own |= _mode_formulas(definition)
            return self
        return Region(
            definition, definition.region or self._files, self.zones, self.sources, self.boundaries
        )

    @remembered
    def in_full_precision(self) -> Markets:
        exact = copy(self)
        exact.dtype = np.float64
        return exact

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
        inside = np.ones((1, 1), bool)
        if origins is not None:
            inside = inside & self.within(origins)[rows, None]
        return inside if destinations is None else inside & self.within(destinations)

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
        time = (outside if riding.root == 0 else riding).only(self.is_matrix)
        names = {
            name.text
            for formula in formulas.values()
            for name in formula.names
            if self.is_matrix(name)
        }
        return time, tuple(sorted(names - {name.text for name in time.names}))

    def _judge(
        self, time: Expression, others: tuple[str, ...]
    ) -> tuple[Array | None, str, list[str]]:
        paths = self.paths(time) if time.names else None
        mask, warnings = np.ones(self.shape, bool) if paths is None else paths.open.copy(), []
        for name in others:
            before = np.count_nonzero(mask)
            mask &= ~np.isnan(self.matrix(name))
            if lost := int(before - np.count_nonzero(mask)):
                warnings.append(
                    f"'{name}' is blank or marked in {counted(lost, 'pair')}"
                    f"{' that have a time' if paths else ''}, which are read as "
                    "having no path. If a blank means zero there, list it under region.blank_is_zero."
                )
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
        lines = self.marker_notes(dict.fromkeys(n for formula, _ in uses for n in formula.names))
        for formula, wanted in dict.fromkeys(uses):
            for name in formula.unscaled if wanted else ():
                if found := self.unit(name, wanted):
                    lines.append(
                        f"'{name.text}' is in {found.name} by its heading, but the study reads it "
                        f"as {wanted}. To convert it, write {found.step} after it in the formula."
                    )
                if self.is_matrix(name) and (below := int((self.matrix(name.text) < 0).sum())):
                    lines.append(
                        f"'{name.text}' is negative in {counted(below, 'pair')}, and was used as it "
                        "stands. If that is a marker, list it under region.markers."
                    )
        return list(dict.fromkeys(lines))

    def check_trips_have_zones(self, definition: Definition) -> None:
        """Trips to or from a zone that the zone table lacks would otherwise vanish."""
        for name in _count_names(definition):
            if (home := self.names.find(name)) and (
                lost := home[0].trips_outside(home[1], self.zones.labels)
            ):
                raise InputError(
                    f"'{name}' has {lost:,.0f} trips to or from zones that are missing. "
                    f"{' '.join(self.mismatches())} Add those zones to the zone table."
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


def _count_names(definition: Definition) -> Iterator[str]:
    for formula in (definition.trips, *(mode.observed for mode in definition.modes.values())):
        yield from (
            name.text for name in parse(formula or 0.0).names if name.kind in ("bare", "column")
        )


def _needs(definition: Definition) -> object:
    return (
        definition.region,
        set(_count_names(definition)),
        definition.attributes_of("in_vehicle_time"),
        definition.attributes_of(*OUTSIDE),
    )
