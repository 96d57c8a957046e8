"""What the planner has set on a page, apart from its study, scenarios and tables."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field

from ..analysis.assumptions import ASSUMED_SPREAD
from ..analysis.goals import Goal
from ..classical.intercity.pairs import Options
from ..study.schema import Measure, ModeKind, Part, Target

Choice: TypeAlias = bool | int | float | str | tuple[int | str, ...] | None
RawDefinition: TypeAlias = dict[str, Any]  # checked when it is joined to a study's tables
Keyed: TypeAlias = Literal["tabs", "choices", "positions", "answers", "taken", "cells", "curves"]


# Those that say how the work's own tables are read, and mean nothing beside other tables.
OF_TABLES = ("trial", "imported", "pairs", "curves", "answers", "taken")


class TriedTarget(Part):
    """What "What would it take?" aims at, as she set it: a level to try, or a target that is kept.

    With no `measure`, it is the share of these modes and kinds, or with none the fare revenue.
    """

    modes: tuple[str, ...] = ()
    kinds: tuple[ModeKind, ...] = ()
    level: Annotated[float, Field(ge=0)] | None = None  # a percentage, or money
    measure: Literal["trips", "private_vehicle_km", "co2e_kg"] | None = None
    change: Annotated[float, Field(ge=-100, le=1000)] | None = None  # in that measure, in percent
    kept: Target | None = None  # one of the study's own, in place of all these

    @property
    def blank(self) -> "TriedTarget":
        """What it measures, without its level."""
        return self.but(level=None, change=None)

    @property
    def goal(self) -> Goal:
        """One that measures the same."""
        of: Measure = self.measure or ("share" if self.modes or self.kinds else "revenue")
        return Goal(self.modes, 0, kinds=self.kinds, of=of)


class Trial(Part):
    """A specification being tried on a survey, and its last two fits."""

    of: str  # the fingerprint of the model that it is an alternative to
    draft: RawDefinition
    fit: RawDefinition | None = None
    previous: RawDefinition | None = None
    in_use: bool = False  # the open study was made from this draft


class Imported(Part):
    """The study that an import became, and how the files were read at that time."""

    id: str
    reading: RawDefinition


class PairsReading(Part):
    """How the city pairs in use are read and fitted."""

    options: Options = Options()
    to_counts: bool = False


class Recipe(Part):
    """How her own diversion curves follow from a table."""

    fitted: bool = False
    columns: dict[str, str] | None = None
    bands: tuple[float, float] | None = None
    label: str = ""


class Settings(Part):
    """Everything here travels in the link, is saved, and can be undone."""

    spread: Annotated[float, Field(ge=0, le=0.95)] = ASSUMED_SPREAD  # of an assumed weight
    year: int | None = None  # the horizon on show; None is the base year
    challenge: dict[str, float] = {}  # other values of assumptions, by name
    budget: float = 0.0  # the most extra public cost a year, for the best package
    package_levers: tuple[str, ...] = ()
    presented_levers: tuple[str, ...] = ()
    target: TriedTarget | None = None
    started_from: str | None = None  # the kept scenario that was last on the levers
    trial: Trial | None = None
    imported: Imported | None = None
    pairs: PairsReading = Field(default_factory=PairsReading)
    curves: dict[str, Recipe] = {}  # by name
    # By the key of the control that sets them.
    tabs: dict[str, str] = {}
    choices: dict[str, Choice] = {}
    positions: dict[str, dict[str, float]] = {}  # of a panel's sliders
    cells: dict[str, str] = {}  # of a small grid, as typed
    # By the purpose of an upload.
    answers: dict[str, dict[str, str]] = {}
    taken: dict[str, dict[str, str]] = {}  # the answers with which it became a table of the page
