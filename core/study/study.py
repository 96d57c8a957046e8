"""A study: its definition joined to its markets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, from_data, listed, suggestion
from ..tables.table import Table
from .assumption import Challenge
from .expressions import parse
from .markets import Markets
from .schema import AnyMode, Definition, Horizon, Limit, NewMode, Scenario
from .survey import Survey
from .validation import read_definition

_BASE_YEAR = Horizon()


class Future(NamedTuple):
    year: int
    today: "Study"


@dataclass(frozen=True, eq=False)
class Study:
    """A study in its base year or, from `in_year`, in one of its horizon years."""

    definition: Definition
    markets: Markets = field(default_factory=Markets, repr=False)
    # The files it names, kept for saving: a path on disk, or the bytes that were uploaded.
    files: Mapping[str, Path | bytes] = field(default_factory=dict, repr=False)
    published_as: str | None = None  # the key of the published study that it is, or derives from
    future: "Future | None" = field(default=None, repr=False)
    challenge: Challenge | None = field(default=None, repr=False)  # which its definition is under

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def today(self) -> "Study":
        """The study in its base year."""
        return self.future.today if self.future else self

    @property
    def year(self) -> int | None:
        return self.future.year if self.future else self.definition.year

    @property
    def horizon(self) -> Horizon:
        """How its year differs from the base year."""
        return self.definition.horizons[self.future.year] if self.future else _BASE_YEAR

    @cached_property
    def _horizons(self) -> dict[int, "Study"]:
        """Each is made once, so that what follows from it is kept."""
        years = sorted(self.definition.horizons)
        return {year: replace(self, future=Future(year, self)) for year in years}

    @property
    def in_each_year(self) -> list["Study"]:
        """In the base year, and then in each horizon."""
        return [self.today, *self.today._horizons.values()]

    def in_year(self, year: int | None) -> "Study":
        """The study in a horizon year, or with None in its base year."""
        if year is None:
            return self.today
        found = {own.year: own for own in self.in_each_year if own.year}
        if year not in found:
            has = f"Choose from {listed(found)}, or add" if found else "Give its base year, and add"
            raise InputError(
                f"The study has no year {year}. {has} that year as a horizon.",
                hint=f"[horizons.{year}]",
            )
        return found[year]

    @property
    def committed(self) -> Scenario:
        """What happens anyway by its year."""
        return self.scenario(self.horizon.committed)

    def with_committed(self, scheme: Scenario) -> Scenario:
        """The committed scenario and then the scheme, with the scheme's costs alone.

        A change to a committed new mode is skipped in a year that lacks it.
        """
        if not self.definition.horizons:
            return scheme
        first = self.committed
        new_modes = first.new_modes | scheme.new_modes
        modes = self.definition.modes.keys() | new_modes
        return scheme.but(
            new_modes=new_modes,
            changes=(*first.changes, *(own for own in scheme.changes if own.mode in modes)),
            road_capacity=first.road_capacity * scheme.road_capacity,
        )

    def scenario(self, key: Scenario | str | None) -> Scenario:
        """One of the study's own by its key. A Scenario passes through, and None is today."""
        if not isinstance(key, str):
            return key or Scenario()
        scenarios = self.definition.scenarios
        if key not in scenarios:
            raise InputError(f"The study has no scenario '{key}'. {suggestion(key, scenarios)}")
        return scenarios[key]

    def scheme(self, key: Scenario | str | None) -> Scenario:
        """A scenario, as far as it adds to what happens anyway by the study's year."""
        scenario = self.scenario(key)
        return Scenario() if self.future and scenario.same_as(self.committed) else scenario

    def restated(self, scenario: Scenario) -> Scenario:
        """A scenario under the challenge, if there is one. The engine does this for itself."""
        return self.challenge.restated(scenario) if self.challenge else scenario

    def with_coefficients(self, values: dict[str, float]) -> "Study":
        return self.with_definition(self.definition.with_coefficients(values))

    def with_definition(self, definition: Definition) -> "Study":
        """In its base year, for changes that cannot make it invalid. Others go through `revised`."""
        return replace(self.today, definition=definition)

    def revised(self, definition: Definition) -> "Study":
        """The same data under a changed definition, checked afresh."""
        definition = read_definition(definition.plain())
        markets = self.markets.under(definition)
        return checked(replace(self.today, definition=definition, markets=markets))


def build_study(
    definition: Definition,
    table: Table | None = None,
    files: Mapping[str, Path | bytes] | None = None,
) -> Study:
    if definition.markets is None or table is None:
        return checked(Study(definition))
    return checked(Study(definition, Survey(definition, definition.markets, table), files or {}))


def checked(study: Study) -> Study:
    """The study, once every name in its formulas is known to mean something."""
    definition = study.definition
    _check_names(study, list(_formulas(definition)))
    if definition.congestion:
        _check_limits(study, {"congestion": definition.congestion})
    for year, horizon in definition.horizons.items():
        if horizon.zones and definition.region is None:
            raise InputError(
                "only a study with a region has zones. Remove them.", at=f"horizons.{year}.zones"
            )
        zones = Limit(origins=tuple(horizon.zones) or None)
        _check_limits(study, {f"horizons.{year}.zones": zones})
    for key, scenario in definition.scenarios.items():
        check_scenario_names(study, scenario, f"scenarios.{key}")
    return study


def check_scenario_names(study: Study, scenario: Scenario, at: str = "scenario") -> None:
    limits: dict[str, Limit] = {
        f"{at}.new_modes.{key}": mode for key, mode in scenario.new_modes.items()
    }
    limits |= {f"{at}.changes[{n}]": change for n, change in enumerate(scenario.changes, 1)}
    _check_limits(study, limits)


def _check_limits(study: Study, limits: Mapping[str, Limit]) -> None:
    for here, limit in limits.items():
        uses: list[_Use] = [(f"{here}.where", limit.where, ("values", "attributes"))]
        if isinstance(limit, AnyMode):
            uses += _mode_formulas(limit, here)
        _check_names(study, uses)
        try:
            if limit.origins or limit.destinations:
                study.markets.between(limit.origins, limit.destinations, slice(0, 1))
            if isinstance(limit, NewMode) and limit.line:
                study.markets.line_km(limit.line)
        except InputError as error:
            raise InputError(error.reason, at=here, hint=error.hint) from None


# Where a formula stands, its text, and what it may read besides columns.
_Use = tuple[str, str | float | None, tuple[str, ...]]


def _mode_formulas(mode: AnyMode, at: str) -> Iterator[_Use]:
    for key, value in mode.attributes.items():
        yield f"{at}.attributes.{key}", value, ("values",)
    yield f"{at}.available", mode.available, ("values", "attributes")
    yield f"{at}.distance", mode.distance, ("values", "attributes")


def _formulas(definition: Definition) -> Iterator[_Use]:
    yield "trips", definition.trips, ()
    for year, horizon in definition.horizons.items():
        yield f"horizons.{year}.trips", horizon.trips, ()
    yield "distance", definition.distance, ("values", "attributes")
    for key, attribute in definition.attributes.items():
        yield f"attributes.{key}.value", attribute.value, ("values",)
    for key, term in definition.terms.items():
        yield f"terms.{key}.value", term.value, ("values", "attributes")
    for key, mode in definition.modes.items():
        yield from _mode_formulas(mode, f"modes.{key}")
        yield f"modes.{key}.observed", mode.observed, ()
    for key, segment in definition.segments.items():
        yield f"segments.{key}.share", segment.share, ()
        for name, value in segment.values.items():
            yield f"segments.{key}.values.{name}", value, ()


def formulas_in(definition: Definition) -> list[str]:
    """Every formula of the model, without those of its scenarios."""
    return [formula for _, formula, _ in _formulas(definition) if isinstance(formula, str)]


def _check_names(study: Study, uses: list[_Use]) -> None:
    definition, markets = study.definition, study.markets
    segments = definition.segments
    values = {name for segment in segments.values() for name in segment.values}
    for at, formula, readable in uses:
        for name in parse(formula).names if isinstance(formula, str) else ():
            attributes = list(definition.attributes) if "attributes" in readable else []
            if markets.has(name) or (name.kind == "bare" and name.text in attributes):
                continue
            if name.kind == "bare" and name.text in values and "values" in readable:
                for key, segment in segments.items():
                    if name.text not in segment.values:
                        raise InputError(
                            f"'{name.text}' is missing, and a formula reads it. Add it.",
                            at=f"segments.{key}.values",
                            hint=at,
                        )
                continue
            known = [*attributes, *markets.columns(), *(values if "values" in readable else ())]
            shown = name.text if name.kind in ("bare", "column") else f"{name.kind}.{name.text}"
            hint = from_data(suggestion(shown, known), "Check the name.")
            raise InputError(f"nothing it can read is called '{shown}'. {hint}", at=at)
