"""The study file, format 1."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    model_validator,
)

from .. import limits
from ..errors import listed
from ..tables.table import Decimal, as_label
from .anchors import carried
from .expressions import parse
from .part import Part as Part
from .part import Sourced, assumed

FORMAT = 1
ESTIMATED = "Estimated by maximum likelihood"
STRAIGHT_KM = "straight_km"  # the matrix that a region with a map has
SYNTHETIC_TRIPS = "synthetic_trips"  # and the one that a gravity model gives
BORROWED_CAVEAT = "The weights are borrowed, not measured here."  # estimation removes it
PANEL_CAVEAT = (  # calibration removes it
    "Today's shares are the survey's own. If its choices were imagined, calibrate to real shares."
)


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
Kind: TypeAlias = Literal["in_vehicle_time", "out_of_vehicle_time", "waiting_time", "cost", "other"]
ModeKind: TypeAlias = Literal["public", "private", "active"]
Payee: TypeAlias = Literal["operator", "public", "private"]
Distribution: TypeAlias = Literal["normal", "lognormal"]
Pivoting: TypeAlias = bool | Literal["shrunk"]
Measure: TypeAlias = Literal["share", "trips", "private_vehicle_km", "co2e_kg", "revenue"]
Positive: TypeAlias = Annotated[float, Field(gt=0)]
OUTSIDE: tuple[Kind, ...] = ("out_of_vehicle_time", "waiting_time")


def _within(allowed: Callable[[float], bool], remedy: str) -> AfterValidator:
    def check(value: float) -> float:
        if not allowed(value):
            raise ValueError(f"cannot be {value:g}. {remedy}")
        return value

    return AfterValidator(check)


Share: TypeAlias = Annotated[
    float, _within(lambda x: 0 <= x <= 1, "Give a share from 0 to 1, such as 0.6 for 60%.")
]
Amount: TypeAlias = Annotated[float, _within(lambda x: 0 <= x < 1e30, "Give zero or more.")]
Occupancy: TypeAlias = Annotated[
    float, _within(lambda x: x >= 1, "Give the people in a vehicle, at least 1, such as 1.4.")
]
Frequency: TypeAlias = Annotated[
    float,
    _within(
        lambda x: 0.001 <= x <= 1000,
        "Give a factor above 0, such as 2 for twice the service. To end it, use closed = true.",
    ),
]
Capacity: TypeAlias = Annotated[
    float, _within(lambda x: 0.1 <= x <= 10, "Give a factor from 0.1 to 10: 0.95 is 5% less road.")
]
AgainstToday: TypeAlias = Annotated[
    float,
    _within(lambda x: 0 <= x <= 3, "Give a factor on today's, from 0 to 3: 0.4 is 60% less."),
]
Year: TypeAlias = Annotated[
    int, _within(lambda x: 1900 <= x <= 2300, "Give a year in full, such as 2035.")
]
Growth: TypeAlias = Annotated[
    float, _within(lambda x: 0 <= x <= 100, "Give a factor, such as 1.25 for a quarter more.")
]
Overrun: TypeAlias = Annotated[
    float, _within(lambda x: -1 < x <= 10, "Give a fraction up to 10, such as 0.45 for 45% more.")
]


class Labelled(Part):
    label: str | None = None

    def title(self, key: str) -> str:
        words = key.replace("_", " ")
        return self.label or words[:1].upper() + words[1:]


class Attribute(Labelled):
    kind: Kind = "other"
    value: Formula | None = None
    range: tuple[float, float] | None = None
    paid_to: Payee = "operator"


class Term(Labelled):
    value: Formula
    coefficient: float | None = None
    modes: tuple[str, ...] | None = None
    fixed: bool = False
    range: tuple[float, float] | None = None  # assumed, for intervals where nothing was estimated
    distribution: Distribution | None = None  # of the weight between people
    spread: Amount | None = None


Zones: TypeAlias = Annotated[tuple[Label, ...], Field(min_length=1, max_length=limits.ZONES)]


class Limit(Part):
    """Which markets something applies to: those that meet all that is stated."""

    where: Formula | None = None
    origins: Zones | None = None
    destinations: Zones | None = None

    @property
    def limited(self) -> bool:
        return (self.where, self.origins, self.destinations) != (None, None, None)


class AnyMode(Labelled, Sourced):
    """What a mode does not state, it takes from the study or from the mode it is like."""

    BORROWED: ClassVar[tuple[str, ...]] = (
        "distance",
        "co2e",
        "vehicle_km",
        "vehicle_co2e",
        "harm",
        "health",
    )

    attributes: dict[str, Formula] = {}
    available: Formula | None = None
    operator: str | None = None
    distance: Formula | None = None
    co2e: Annotated[float, Field(ge=0)] | None = None
    kind: ModeKind | None = None
    occupancy: Occupancy | None = None
    road_space: Amount | None = None
    in_traffic: Share | None = None
    spare_capacity: Amount | None = None
    harm: Amount | None = None  # crashes, dirty air and noise, in money a vehicle-km
    health: Amount | None = None  # money gained a person-km
    electric_co2e: AgainstToday | None = None  # of an electric vehicle
    electric_cost: AgainstToday | None = None  # of running one
    # Of its own service, so never inherited.
    operating_cost: Amount | None = None
    vehicle_km: Amount | None = None
    vehicle_co2e: Amount | None = None


class Mode(AnyMode):
    constant: float = 0.0
    code: Label | None = None
    observed: Formula | None = None
    share: Annotated[float, Field(ge=0, le=1)] | None = None  # what it was calibrated to
    fixed: bool = False  # estimation leaves its constant alone


Stop: TypeAlias = tuple[float, float] | Label  # longitude and latitude, or a zone's centre


class Line(Sourced):
    """A route with stops, served in both directions."""

    stops: Annotated[tuple[Stop, ...], Field(min_length=2, max_length=limits.STOPS)]
    speed: Annotated[float, _within(lambda x: 1 <= x <= 600, "Give km an hour, from 1 to 600.")]
    headway: Annotated[float, _within(lambda x: 0.5 <= x <= 1440, "Give minutes, from 0.5 up.")]
    fare: Amount
    catchment: Annotated[float, _within(lambda x: 0.05 <= x <= 20, "Give km, 0.05 to 20.")] = (
        assumed(0.8)
    )
    hours: Positive | None = None  # of service, in the study's period
    cost_a_km: Amount | None = None  # of a vehicle
    cost_an_hour: Amount | None = None


class NewMode(AnyMode, Limit):
    BORROWED = (*AnyMode.BORROWED, "reach", "nest_coefficient")

    line: Line | None = None
    constant: float | None = None
    like: str | None = None
    against: str | None = None  # with no `like`: the study's mode whose constant its own follows
    nest_coefficient: Positive | None = None
    reach: Share | None = None
    riding_weight: (
        Annotated[
            float, _within(lambda x: 0.1 <= x <= 10, "Give a factor from 0.1 to 10, such as 0.8.")
        ]
        | None
    ) = None  # what a minute on board counts as
    captives: bool | None = None
    capital_cost: Amount | None = None
    yearly_cost: float | None = None


class Nest(Labelled):
    members: Annotated[tuple[str, ...], Field(min_length=1)]
    coefficient: Positive | None = None
    fixed: bool = False


class Segment(Labelled):
    share: Formula
    modes: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    values: dict[str, Formula] = {}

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
    coordinates: tuple[str, str] | None = None  # its columns of east and north


class MatrixFile(TableFile):
    name: str | None = None  # for a square table; default: the file's
    lookup: str | None = None
    origin: str | None = None
    destination: str | None = None


class Gravity(Part):
    """Trips made up from two columns of the zone table and a matrix of times or distances."""

    origins: str
    destinations: str
    by: str
    trips: Positive
    mean: Positive  # in the unit of `by`


class RegionFiles(Part):
    matrices: Annotated[tuple[MatrixFile, ...], Field(min_length=1, max_length=200)]
    zones: ZoneTable | None = None
    boundaries: str | None = None
    boundaries_id: str | None = None  # the property that holds the zone
    crs: str | None = None  # where the boundaries or coordinates do not say
    gravity: Gravity | None = None
    zeros: Literal["no_path", "real"] | None = None
    no_path_from: Positive = 9999.0
    blank_is_zero: tuple[str, ...] = ()
    markers: dict[str, tuple[float, ...]] = {}  # by matrix: the numbers that stand for a blank


class MarketsTable(TableFile):
    filter: Formula | None = None
    id: str | tuple[str, ...] | None = None  # several, where only together they tell choices apart
    respondent: str | tuple[str, ...] | None = None  # the person behind several choices
    population_shares: dict[str, Share] = {}  # by mode: the sample is weighted to them
    total_trips: Positive | None = None  # and expanded to this
    mode: str | None = None
    chosen: str | None = None
    marks: dict[str, Label] = {}  # 0/1 columns and their modes' codes, which make up `chosen`
    recode: dict[str, dict[str, Label]] = {}  # by column: a cell, and what it is read as
    weighting: Literal["sampling", "counts"] = "sampling"
    leave_out: tuple[Label, ...] = ()  # ids in a long table, row numbers in a wide one

    @model_validator(mode="after")
    def _long_needs_id(self) -> Self:
        if self.mode and not self.id:
            raise ValueError("a long table needs 'id' as well as 'mode'. Name the id column.")
        if self.marks and (self.mode or not self.chosen):
            raise ValueError("'marks' is for a wide table, and needs a name in 'chosen'.")
        if self.population_shares and (not self.chosen or self.weighting == "counts"):
            raise ValueError(
                "'population_shares' weights a sample by its 'chosen' column, not counts."
            )
        return self

    @property
    def respondent_columns(self) -> tuple[str, ...]:
        return (self.respondent,) if isinstance(self.respondent, str) else self.respondent or ()

    @property
    def id_columns(self) -> tuple[str, ...]:
        return (self.id,) if isinstance(self.id, str) else self.id or ()

    @property
    def named_columns(self) -> list[str]:
        """Those that the file must have."""
        return [c for c in (*self.id_columns, self.mode, *(self.marks or [self.chosen])) if c]


_STEPS = ("set", "multiply", "add")
_NOT_POLICIES = {*Limit.model_fields, "mode", *_STEPS}  # each other key of a change names a policy


class Change(Limit):
    """One attribute of one mode, set, multiplied or added to; or else one policy for that mode."""

    mode: str
    attribute: str | None = None
    set: float | None = None
    multiply: float | None = None
    add: float | None = None
    frequency: Frequency | None = None
    charge: float | None = None  # on each vehicle trip
    parking: Amount | None = None  # the price of a vehicle's stay
    fare_cap: Amount | None = None  # on one trip
    in_traffic: Share | None = None
    protected: Share | None = None  # of a cyclist's way
    electric: Share | None = None  # of the fleet
    closed: bool = False

    def states(self, key: str) -> bool:
        """Whether this key is given. Zero is a value, but `closed = false` is none."""
        value = getattr(self, key)
        return value is not None and value is not False

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        keys = [key for key in type(self).model_fields if key not in _NOT_POLICIES]
        steps = sum(map(self.states, _STEPS))
        if sum(map(self.states, keys)) != 1 or (steps and self.attribute is None):
            choices = listed([f"{key} = true" if key == "closed" else key for key in keys], 20)
            raise ValueError(f"needs exactly one of {choices}. Write a change for each.")
        if self.attribute is not None and steps != 1:
            raise ValueError("needs exactly one of set, multiply and add.")
        return self


class Scenario(Labelled, Sourced):
    """New modes, then changes in order. The empty scenario is today."""

    BORROWED = ("overrun",)

    description: str | None = None
    changes: Annotated[tuple[Change, ...], Field(max_length=limits.CHANGES)] = ()
    new_modes: dict[str, NewMode] = {}
    road_capacity: Capacity = 1.0
    capital_cost: Amount = 0.0
    yearly_cost: float = 0.0
    overrun: Overrun | None = None  # in place of the study's
    build_years: Annotated[int, _within(lambda x: 1 <= x <= 50, "Give from 1 to 50 years.")] = 1
    opens: Year | None = None  # default: as soon as it can be built

    @property
    def empty(self) -> bool:
        return not (self.changes or self.new_modes) and self._works[:3] == (1, 0, 0)

    @property
    def _works(self) -> tuple[float | None, ...]:
        timing = self.overrun, self.build_years, self.opens
        return self.road_capacity, self.capital_cost, self.yearly_cost, *timing

    def same_as(self, other: "Scenario") -> bool:
        return (
            self.changes == other.changes
            and self.new_modes == other.new_modes
            and self._works == other._works
        )


class Horizon(Part):
    """A future year, stated against the base year."""

    trips: Formula = 1.0  # a factor on each market's
    zones: Annotated[dict[Label, Growth], Field(max_length=limits.ZONES)] = {}  # in its place
    other_traffic: Growth | None = None  # default: the growth of all trips
    value_of_time: Annotated[
        float, _within(lambda x: 0.1 <= x <= 100, "Give a factor from 0.1 up: 1.3 is 30% more.")
    ] = 1.0
    segments: dict[str, Share] = {}
    committed: str | None = None  # the key of a scenario that happens anyway


class Target(Labelled):
    """A figure to be reached in a year: a level, or a change on the base year's."""

    measure: Measure
    modes: tuple[str, ...] = ()
    kinds: tuple[ModeKind, ...] = ()  # every mode of these kinds, a scheme's new ones included
    year: Year | None = None  # default: the base year
    level: Amount | None = None
    change: (
        Annotated[float, _within(lambda x: -1 <= x <= 10, "Give from -1 to 10: -0.2 is 20% less.")]
        | None
    ) = None
    at_most: bool | None = None  # default: for traffic, carbon and private modes

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.level is None) == (self.change is None):
            raise ValueError("needs exactly one of level and change.")
        of_modes, named = self.measure in ("share", "trips"), bool(self.modes or self.kinds)
        if of_modes and not named:
            raise ValueError('needs modes or kinds, such as kinds = ["public", "active"].')
        if named and not of_modes:
            raise ValueError(f"{self.measure} is of all modes together. Remove modes and kinds.")
        if self.measure == "share" and (self.level or 0) > 1:
            raise ValueError("a share's level is from 0 to 1, such as 0.6 for 60%.")
        return self


class Congestion(Limit, Sourced):
    """The road as one bottleneck, loaded by the private modes."""

    delay: Annotated[
        float, _within(lambda x: 0 <= x <= 10, "Give a fraction from 0 to 10: 0.5 is 50% longer.")
    ]
    other_traffic: Share = assumed(0.3)
    power: Annotated[
        float, _within(lambda x: 0 < x <= 10, "Give above 0, up to 10; 3 is usual.")
    ] = assumed(3.0)


class Appraisal(Sourced):
    periods_a_year: (
        Annotated[
            float,
            _within(lambda x: 0 < x < 1e6, "Give how many there are in a year, such as 300 days."),
        ]
        | None
    ) = None
    discount_rate: Annotated[
        float, _within(lambda x: 0 <= x < 1, "Give a fraction below 1, such as 0.04 for 4%.")
    ] = assumed(0.04)
    years: Annotated[float, _within(lambda x: 1 <= x <= 500, "Give from 1 to 500 years.")] = (
        assumed(30.0)
    )
    carbon_price: Amount = assumed(0.0)
    cost_by_time: Share = assumed(0.6)
    relief: bool = assumed(False)  # whether the time that other traffic saves is counted
    when_full: Literal["warn", "add_service"] = assumed("warn")
    variety: Share = assumed(0.0)  # the part of a new mode's that is counted
    overrun: Overrun = assumed(0.0)


class Assumptions(Sourced):
    """What policies and lines take for granted. A mode may state its own of the last three."""

    layover: Share = assumed(0.1)  # of a line's running time
    walking_speed: Annotated[
        float, _within(lambda x: 1 <= x <= 20, "Give km an hour, from 1 to 20, such as 4.")
    ] = assumed(4.0, "Our assumption: about 5 km an hour along streets")
    protected_ease: Share = assumed(0.25, "Our assumption, after Broach and others (2012)")
    trips_a_stay: Annotated[
        float, _within(lambda x: 1 <= x <= 10, "Give from 1 to 10: 2 is there and back.")
    ] = assumed(2.0, "Our assumption: there and back")
    spare_capacity: Amount = assumed(0.2)
    electric_co2e: AgainstToday = assumed(0.4, "Our assumption, with power stations included")
    electric_cost: AgainstToday = assumed(0.9)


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
    sample_size: Positive | None = None  # the study's, when this was estimated


class Cover(Part):
    """What the planner adds to the first page of the brief."""

    title: Annotated[str, Field(max_length=200)] = ""
    author: Annotated[str, Field(max_length=200)] = ""
    recommendation: Annotated[str, Field(max_length=1_500)] = ""


class Definition(Sourced):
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
    from_home: bool = False  # a region's origins are where its travellers live
    each_way: bool = False  # a region's trips back are known to be counted, from where they start
    pivot: Pivoting = False
    sample_size: Positive | None = None  # trips surveyed, where the counts were expanded from them
    draws: Annotated[
        int, _within(lambda x: 20 <= x <= limits.DRAWS, f"Give from 20 to {limits.DRAWS:,}.")
    ] = 500
    new_trips: Annotated[
        float,
        _within(lambda x: 0 <= x < 1, "Give from 0, for no new trips, to below 1, such as 0.1."),
    ] = assumed(0.0)
    year: Year | None = None  # that the data describe
    horizons: Annotated[dict[Year, Horizon], Field(max_length=limits.HORIZONS)] = {}
    targets: Annotated[tuple[Target, ...], Field(max_length=limits.TARGETS)] = ()
    congestion: Congestion | None = None
    appraisal: Appraisal = Field(default_factory=Appraisal)
    assumptions: Assumptions = Field(default_factory=Assumptions)
    attributes: dict[str, Attribute] = {}
    terms: Annotated[dict[str, Term], Field(max_length=limits.TERMS)] = {}
    modes: Annotated[dict[str, Mode], Field(min_length=1, max_length=limits.MODES)]
    nests: Annotated[dict[str, Nest], Field(max_length=limits.MODES)] = {}
    segments: Annotated[dict[str, Segment], Field(max_length=limits.SEGMENTS)] = {}
    scenarios: dict[str, Scenario] = {}
    checks: Ranges = Field(default_factory=Ranges)
    covariance: Covariance | None = None
    brief: Cover = Field(default_factory=Cover)

    def attributes_of(self, *kinds: Kind) -> list[str]:
        return [key for key, attribute in self.attributes.items() if attribute.kind in kinds]

    def unit_of(self, kind: Kind) -> str:
        return {"cost": self.currency, "other": ""}.get(kind, "min")

    def costs_paid_to(self, payee: Payee) -> list[str]:
        return [key for key in self.attributes_of("cost") if self.attributes[key].paid_to == payee]

    @property
    def committed(self) -> dict[str, Scenario]:
        """The scenarios that happen anyway. They are part of the model, and are not appraised."""
        keys = {horizon.committed for horizon in self.horizons.values()}
        return {key: own for key, own in self.scenarios.items() if key in keys}

    @property
    def schemes(self) -> dict[str, Scenario]:
        """The scenarios that are still to be decided."""
        committed = self.committed
        return {key: own for key, own in self.scenarios.items() if key not in committed}

    def with_schemes(self, schemes: Mapping[str, Scenario]) -> Self:
        committed = self.committed
        rest = {key: own for key, own in schemes.items() if key not in committed}
        return self.but(scenarios=committed | rest)

    def modes_with(self, scenario: Scenario) -> dict[str, AnyMode]:
        """Every mode that a scenario's changes may name: today's, the committed and its own."""
        committed = {k: m for own in self.committed.values() for k, m in own.new_modes.items()}
        return {**self.modes, **committed, **scenario.new_modes}

    @property
    def random_terms(self) -> dict[str, Term]:
        """Those whose weight differs between people."""
        return {key: term for key, term in self.terms.items() if term.distribution}

    @property
    def calibration_shares(self) -> dict[str, float]:
        """The observed shares that the constants were calibrated to."""
        return {key: mode.share for key, mode in self.modes.items() if mode.share is not None}

    def with_calibration_shares(self, shares: Mapping[str, float]) -> Self:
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

    @property
    def file_names(self) -> list[str]:
        """Each file that the study names."""
        names: list[str] = []

        def note(name: str) -> str:
            names.append(name)
            return name

        self.with_files(note)
        return names

    def coefficients(self) -> dict[str, float | None]:
        """Every coefficient, by the names that estimation reports."""
        return (
            {key: term.coefficient for key, term in self.terms.items()}
            | {f"constant.{key}": mode.constant for key, mode in self.modes.items()}
            | {f"nest.{key}": nest.coefficient for key, nest in self.nests.items()}
            | {f"spread.{key}": term.spread for key, term in self.random_terms.items()}
        )

    def with_coefficients(self, values: dict[str, float]) -> Self:
        def revised(parts: dict[str, Any], prefix: str, field: str) -> dict[str, Any]:
            return {
                key: part.but(**{field: float(values[prefix + key])})
                if prefix + key in values
                else part
                for key, part in parts.items()
            }

        after = self.but(
            terms=revised(revised(self.terms, "", "coefficient"), "spread.", "spread"),
            modes=revised(self.modes, "constant.", "constant"),
            nests=revised(self.nests, "nest.", "coefficient"),
        )
        return after.but(scenarios=carried(self.scenarios, self, after))
