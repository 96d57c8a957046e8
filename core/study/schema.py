"""The study file, format 1."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, model_validator

from .. import limits
from ..tables.table import Decimal, as_label
from .expressions import parse

FORMAT = 1
BORROWED_CAVEAT = "The weights are borrowed, not measured here."  # estimation removes it


def _formula(value: object) -> float | str:
    if isinstance(value, str):
        parse(value)
        return value
    if isinstance(value, int | float) and abs(value) < 1e300 and math.isfinite(value):
        return float(value)
    raise ValueError('should be a number, or a formula in quotes such as "cost / income".')


def _label(value: object) -> object:
    return as_label(value) if isinstance(value, int | float | str) else value


Formula: TypeAlias = Annotated[float | str, PlainValidator(_formula)]
Label: TypeAlias = Annotated[str, BeforeValidator(_label)]
Kind: TypeAlias = Literal["in_vehicle_time", "out_of_vehicle_time", "cost", "other"]
Positive: TypeAlias = Annotated[float, Field(gt=0)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def but(self, **changes: Any) -> Self:
        """A copy with these fields changed. `Study.revised` checks the result."""
        return self.model_copy(update=changes)

    def plain(self) -> dict[str, Any]:
        """What a file needs to hold: everything that differs from its default."""
        return self.model_dump(mode="json", exclude_defaults=True)


class Labelled(Part):
    label: str | None = None

    def title(self, key: str) -> str:
        words = key.replace("_", " ")
        return self.label or words[:1].upper() + words[1:]


class Attribute(Labelled):
    kind: Kind = "other"
    value: Formula | None = None
    range: tuple[float, float] | None = None


class Term(Labelled):
    value: Formula
    coefficient: float | None = None
    modes: tuple[str, ...] | None = None
    fixed: bool = False
    range: tuple[float, float] | None = None  # assumed, for intervals where nothing was estimated


Zones: TypeAlias = Annotated[tuple[Label, ...], Field(min_length=1, max_length=limits.ZONES)]


class Limit(Part):
    """Which markets something applies to: those that meet all that is stated."""

    where: Formula | None = None
    origins: Zones | None = None
    destinations: Zones | None = None

    @property
    def limited(self) -> bool:
        return (self.where, self.origins, self.destinations) != (None, None, None)


class AnyMode(Labelled):
    """What a mode does not state, it takes from the study or from the mode it is like."""

    attributes: dict[str, Formula] = {}
    available: Formula | None = None
    operator: str | None = None
    distance: Formula | None = None
    co2e: Annotated[float, Field(ge=0)] | None = None


class Mode(AnyMode):
    constant: float = 0.0
    code: Label | None = None
    observed: Formula | None = None
    share: Annotated[float, Field(ge=0, le=1)] | None = None  # what it was calibrated to
    fixed: bool = False  # estimation leaves its constant alone


class NewMode(AnyMode, Limit):
    constant: float | None = None
    like: str | None = None
    nest_coefficient: Positive | None = None


class Nest(Labelled):
    members: Annotated[tuple[str, ...], Field(min_length=1)]
    coefficient: Positive | None = None
    fixed: bool = False


class Segment(Labelled):
    share: Formula
    modes: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    values: dict[str, float] = {}

    @property
    def captive(self) -> bool:
        return self.modes is not None and len(self.modes) == 1


class TableFile(Part):
    file: str
    sheet: str | None = None
    decimal: Decimal | None = None
    encoding: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, raw: object) -> object:
        return {"file": raw} if isinstance(raw, str) else raw


class ZoneTable(TableFile):
    id: str | None = None


class MatrixFile(TableFile):
    name: str | None = None  # for a square table; default: the file's
    lookup: str | None = None
    origin: str | None = None
    destination: str | None = None


class RegionFiles(Part):
    matrices: Annotated[tuple[MatrixFile, ...], Field(min_length=1, max_length=200)]
    zones: ZoneTable | None = None
    boundaries: str | None = None
    zeros: Literal["no_path", "real"] | None = None
    no_path_from: Positive = 9999.0
    blank_is_zero: tuple[str, ...] = ()


class MarketsTable(TableFile):
    filter: Formula | None = None
    id: str | None = None
    mode: str | None = None
    chosen: str | None = None
    weighting: Literal["sampling", "counts"] = "sampling"
    leave_out: tuple[Label, ...] = ()  # ids in a long table, row numbers in a wide one

    @model_validator(mode="after")
    def _long_needs_id(self) -> Self:
        if self.mode and not self.id:
            raise ValueError("a long table needs 'id' as well as 'mode'. Name the id column.")
        return self


class Change(Limit):
    """One attribute of one mode, set, multiplied or added to."""

    mode: str
    attribute: str
    set: float | None = None
    multiply: float | None = None
    add: float | None = None

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if [self.set, self.multiply, self.add].count(None) != 2:
            raise ValueError("needs exactly one of set, multiply and add.")
        return self


class Scenario(Labelled):
    """New modes, then changes in order. The empty scenario is today."""

    description: str | None = None
    changes: Annotated[tuple[Change, ...], Field(max_length=limits.CHANGES)] = ()
    new_modes: dict[str, NewMode] = {}

    @property
    def empty(self) -> bool:
        return not (self.changes or self.new_modes)

    def same_as(self, other: "Scenario") -> bool:
        return self.changes == other.changes and self.new_modes == other.new_modes


class Ranges(Part):
    """What the reasonableness checks take as usual."""

    in_vehicle_weight: tuple[float, float] = (-0.03, -0.02)
    out_of_vehicle_ratio: tuple[float, float] = (2.0, 3.0)
    fare_elasticity: tuple[float, float] = (-0.85, -0.12)
    share_of_wage: tuple[float, float] = (0.25, 0.5)


class Covariance(Part):
    """Of the estimated coefficients, by the names that estimation reports."""

    names: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]


class Definition(Part):
    """Everything in a study file."""

    format: Literal[1]
    name: str = "Untitled study"
    description: str | None = None
    source: str | None = None
    caveat: str | None = None
    currency: str = ""
    period: str | None = None
    trips: Formula = 1.0
    distance: Formula | None = None
    wage: Positive | None = None
    markets: MarketsTable | None = None
    region: RegionFiles | None = None
    pivot: bool = False
    attributes: dict[str, Attribute] = {}
    terms: Annotated[dict[str, Term], Field(max_length=limits.TERMS)] = {}
    modes: Annotated[dict[str, Mode], Field(min_length=1, max_length=limits.MODES)]
    nests: Annotated[dict[str, Nest], Field(max_length=limits.MODES)] = {}
    segments: Annotated[dict[str, Segment], Field(max_length=limits.SEGMENTS)] = {}
    scenarios: dict[str, Scenario] = {}
    checks: Ranges = Field(default_factory=Ranges)
    covariance: Covariance | None = None

    def attributes_of(self, *kinds: Kind) -> list[str]:
        return [key for key, attribute in self.attributes.items() if attribute.kind in kinds]

    @property
    def targets(self) -> dict[str, float]:
        """The observed shares that the constants were calibrated to."""
        return {key: mode.share for key, mode in self.modes.items() if mode.share is not None}

    def with_targets(self, shares: Mapping[str, float]) -> Self:
        return self.but(
            modes={key: mode.but(share=shares.get(key)) for key, mode in self.modes.items()}
        )

    def with_files(self, rename: Callable[[str], str]) -> Self:
        """A copy in which each file that the study names is renamed."""
        markets = self.markets and self.markets.but(file=rename(self.markets.file))
        region = self.region and self.region.but(
            matrices=tuple(entry.but(file=rename(entry.file)) for entry in self.region.matrices),
            zones=self.region.zones and self.region.zones.but(file=rename(self.region.zones.file)),
            boundaries=self.region.boundaries and rename(self.region.boundaries),
        )
        return self.but(markets=markets, region=region)

    def coefficients(self) -> dict[str, float | None]:
        """Every coefficient, by the names that estimation reports."""
        return (
            {key: term.coefficient for key, term in self.terms.items()}
            | {f"constant.{key}": mode.constant for key, mode in self.modes.items()}
            | {f"nest.{key}": nest.coefficient for key, nest in self.nests.items()}
        )

    def with_coefficients(self, values: dict[str, float]) -> Self:
        def revised(parts: dict[str, Any], prefix: str, field: str) -> dict[str, Any]:
            return {
                key: part.but(**{field: float(values[prefix + key])})
                if prefix + key in values
                else part
                for key, part in parts.items()
            }

        return self.but(
            terms=revised(self.terms, "", "coefficient"),
            modes=revised(self.modes, "constant.", "constant"),
            nests=revised(self.nests, "nest.", "coefficient"),
        )
