"""What travellers choose among in a scenario: modes with everything inherited, and their tree."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np

from ..arrays import Array, Value, is_plainly
from ..cache import remembered
from ..errors import InputError, listed
from ..study.expressions import Expression, Scope, parse
from ..study.policies import Aspect, Policy, Touched, policy_of
from ..study.schema import AnyMode, Definition, Limit, Line, ModeKind, NewMode, Scenario
from ..study.variants import DELAY, NEW_TRIPS, OTHER_TRAFFIC, POWER
from .kernel import Branch
from .lines import KM, line_attributes

TOP = ""
_INHERITED = (
    "kind",
    "occupancy",
    "road_space",
    "in_traffic",
    "spare_capacity",
    "harm",
    "electric_co2e",
    "electric_cost",
)


@dataclass(frozen=True)
class Alternative:
    """A mode, existing or new."""

    key: str
    label: str
    constant: float
    attributes: Mapping[str, Expression]
    terms: tuple[str, ...]
    family: str  # itself, or the first mode in the chain that it is like
    source: str | None  # the study's mode whose data and choice sets it shares
    available: Expression | None = None
    operator: str | None = None
    distance: Expression | None = None
    co2e: float | None = None
    policies: tuple[Policy, ...] = ()
    touched: Touched = frozenset()  # by those policies
    limits: tuple[Limit, ...] = ()  # on where a new mode runs
    reach: float = 1.0
    riding_weight: float = 1.0  # what a minute on board counts as, in utility alone
    line: Line | None = None
    captives: bool = False
    health: float | None = None
    committed: bool = False  # a new mode that opens with or without the scheme
    stated: AnyMode = field(default_factory=AnyMode)  # its vehicles and costs, before defaults

    @cached_property
    def kind(self) -> ModeKind | None:
        return self.stated.kind or ("public" if self.operator else None)

    @property
    def occupancy(self) -> float:
        return self.stated.occupancy or 1.0

    @property
    def road_space(self) -> float:
        return _or(self.stated.road_space, 1.0)

    @property
    def in_traffic(self) -> float:
        return _or(self.stated.in_traffic, float(self.kind == "private"))

    def assumed(self, key: str, definition: Definition) -> float:
        """One of the study's `assumptions`, or the mode's own in its place."""
        return _or(getattr(self.stated, key), getattr(definition.assumptions, key))

    @property
    def is_new(self) -> bool:
        return self.source != self.key

    @property
    def runs_a_service(self) -> bool:
        own = self.stated
        return (
            self.kind == "public"
            or (own.operating_cost, own.vehicle_km) != (None, None)
            or Aspect.FREQUENCY in self.touched
        )


def _or(stated: float | None, default: float) -> float:
    return default if stated is None else stated


@dataclass(frozen=True)
class Group:
    """Segments that face the very same choice, and so share one pass through the kernel."""

    segments: tuple[int, ...]
    values: Mapping[str, float | str]  # numbers, or formulas of the markets' columns
    allowed: tuple[bool, ...]  # by mode


@dataclass(frozen=True)
class ChoiceSet:
    """A scenario as the engine reads it: its modes with their policies, their tree and traffic."""

    definition: Definition
    alternatives: tuple[Alternative, ...]
    tree: Branch
    groups: tuple[Group, ...]
    value_of_time: float = 1.0  # φ: utility reads every cost divided by it
    road_capacity: float = 1.0
    traffic: Value = 1.0  # v: how full the road is, against today
    drawn: Mapping[str, Array] = field(default_factory=dict)  # what stands in for stated values

    def varied(self, drawn: Mapping[str, Array]) -> "ChoiceSet":
        """With these values for many draws at once, by the names that estimation reports."""

        def retuned(nest: Branch) -> Branch:
            members = tuple(m if isinstance(m, int) else retuned(m) for m in nest.members)
            return replace(nest, members=members, drawn=drawn.get(f"nest.{nest.key}", nest.drawn))

        if not drawn:
            return self
        return replace(self, tree=retuned(self.tree), drawn={**self.drawn, **drawn})

    def constant(self, alternative: Alternative) -> Value:
        return self.drawn.get(f"constant.{alternative.key}", alternative.constant)

    @property
    def new_trips(self) -> Value:
        return self.drawn.get(NEW_TRIPS, self.definition.new_trips)

    @property
    def other_traffic(self) -> Value:
        """The share of today's traffic that is outside the study, in each draw."""
        road, drawn = self.definition.congestion, self.drawn.get(OTHER_TRAFFIC)
        return (road.other_traffic if road else 0.0) if drawn is None else drawn.ravel()

    def riding_factor(self, today: float, after: Value) -> Value:
        """(1 + a′·delay·vᵖ) ÷ (1 + a·delay), with a and a′ the shares of the route in traffic.

        It has the form of the Bureau of Public Roads' link curve, scaled so that today is 1.
        """
        road = self.definition.congestion
        if road is None or (is_plainly(after, 0) and not today):
            return 1.0
        if is_plainly(self.traffic, 1) and is_plainly(after, today):
            return 1.0
        delay = self.drawn.get(DELAY, road.delay)
        power = 1.0 if is_plainly(self.traffic, 1) else self.drawn.get(POWER, road.power)
        factor: Value = (1 + after * delay * self.traffic**power) / (1 + today * delay)
        return factor

    @cached_property
    def changed(self) -> tuple[Touched, ...]:
        """For each mode, what may differ from the study as it stands. Empty if nothing does.

        Every short cut in the engine rests on this, and on nothing else.
        """
        by_traffic = frozenset(() if is_plainly(self.traffic, 1) else {Aspect.ROAD_TIME})

        def of(mode: Alternative) -> Touched:
            if mode.is_new:
                return frozenset({*Aspect, *mode.attributes})
            return mode.touched | by_traffic if mode.in_traffic > 0 else mode.touched

        return tuple(map(of, self.alternatives))

    @cached_property
    def tree_without_variety(self) -> Branch:
        """The tree with each new mode's nest coefficient at 0: all take the best of a family.

        A committed mode keeps its variety, in the nest that it has without the scheme.
        """

        def closed(nest: Branch, above: float) -> Branch:
            members = tuple(
                m if isinstance(m, int) else closed(m, nest.coefficient) for m in nest.members
            )
            if nest.key in self.definition.nests or nest.key == TOP:
                return replace(nest, members=members)
            apart = tuple(m for m in nest.modes() if self.alternatives[m].committed)
            best = Branch(f"best {nest.key}", 1e-300, tuple(m for m in members if m not in apart))
            if not (apart and best.members):
                return best
            own = (cast(NewMode, self.alternatives[m].stated).nest_coefficient for m in apart)
            drawn = self.drawn.get(f"committed.nest.{nest.key}")
            return Branch(nest.key, next(filter(None, own), above), (best, *apart), drawn)

        return closed(self.tree, 1.0)

    def position(self, mode: str) -> int:
        return [alternative.key for alternative in self.alternatives].index(mode)

    def weights(self, alternative: Alternative) -> list[tuple[Value, Expression]]:
        """The mode's utility, less its constant, as coefficients and formulas."""
        weights = self._weights[alternative.riding_weight]
        return [weights[key] for key in alternative.terms]

    def formula(self, term: str, alternative: Alternative) -> Expression:
        return self._weights[alternative.riding_weight][term][1]

    @cached_property
    def _weights(self) -> dict[float, dict[str, tuple[Value, Expression]]]:
        """Each term's coefficient and formula, for each weight of riding that a mode has."""
        terms = _terms(self.definition, self.value_of_time)
        riding = self.definition.attributes_of("in_vehicle_time")
        return {
            weight: {
                key: (
                    self.drawn.get(key, coefficient),
                    formula if weight == 1 else formula.with_divided(riding, 1 / weight),
                )
                for key, (coefficient, formula) in terms.items()
            }
            for weight in {mode.riding_weight for mode in self.alternatives}
        }

    def reads(self, alternative: Alternative, attribute: str) -> bool:
        return any(formula.reads(attribute) for _, formula in self.weights(alternative))

    @cached_property
    def slopes(self) -> dict[tuple[int, str], "Slope"]:
        """Utility per unit of each attribute, for each mode whose utility reads it."""
        slopes = {}
        for position, alternative in enumerate(self.alternatives):
            weights = dict(zip(alternative.terms, self.weights(alternative), strict=True))
            for key in self.definition.attributes:
                if parts := {t: (c, f.slope(key)) for t, (c, f) in weights.items() if f.reads(key)}:
                    slopes[position, key] = Slope(parts)
        return slopes


@dataclass(frozen=True)
class Slope:
    """Σ weight × the slope of its formula, by term."""

    parts: Mapping[str, tuple[Value, Expression]]

    def __call__(self, scope: Scope) -> Value:
        with np.errstate(all="ignore"):
            first, *rest = (weight * slope(scope) for weight, slope in self.parts.values())
            return sum(rest, first)

    @cached_property
    def everywhere(self) -> Value:
        """Its one value in all markets, for a slope that is `fixed`."""
        return sum(weight * cast(float, slope.root) for weight, slope in self.parts.values())

    @cached_property
    def fixed(self) -> tuple[tuple[str, object], ...] | None:
        """Its terms and their slopes, as a key. None unless it is the same in every market."""
        roots = tuple((term, slope.root) for term, (_, slope) in self.parts.items())
        return roots if all(isinstance(root, float) for _, root in roots) else None


@remembered
def _terms(definition: Definition, value_of_time: float) -> dict[str, tuple[float, Expression]]:
    costs = definition.attributes_of("cost")
    return {
        key: (term.coefficient or 0.0, parse(term.value).with_divided(costs, value_of_time))
        for key, term in definition.terms.items()
    }


@remembered
def _existing(definition: Definition) -> dict[str, Alternative]:
    alternatives = {}
    for key, mode in definition.modes.items():
        terms = (
            k for k, term in definition.terms.items() if term.modes is None or key in term.modes
        )
        blank = replace(_blank(definition, key), source=key, terms=tuple(terms))
        alternatives[key] = _stated(blank, key, mode, mode.constant)
    return alternatives


def choices_in(
    definition: Definition,
    scenario: Scenario,
    value_of_time: float = 1.0,
    committed: Collection[str] = (),
) -> ChoiceSet:
    """The study's modes and the new ones, each with what it inherits and its policies.

    `committed` names those of the scenario's new modes that open anyway.
    """
    alternatives = dict(_existing(definition))
    for key, new in scenario.new_modes.items():
        inherited = alternatives[new.like] if new.like else _blank(definition, key)
        if new.line:
            inherited = _on_line(definition, inherited, new.line)
        limits = (new,) if new.limited else inherited.limits
        alternatives[key] = replace(
            _stated(inherited, key, new, new.constant),
            limits=limits,
            committed=key in committed,
            reach=_or(new.reach, inherited.reach),
            riding_weight=_or(new.riding_weight, inherited.riding_weight),
            captives=inherited.captives if new.captives is None else new.captives,
        )
    for key, alternative in alternatives.items():
        if policies := tuple(policy_of(c) for c in scenario.changes if c.mode == key):
            touched = frozenset(x for policy in policies for x in policy.touches(definition))
            alternatives[key] = replace(alternative, policies=policies, touched=touched)
    ordered = tuple(alternatives.values())
    tree, groups = _tree(definition, scenario, ordered), _groups(definition, ordered)
    choices = ChoiceSet(definition, ordered, tree, groups, value_of_time, scenario.road_capacity)
    for alternative in ordered:
        if alternative.source is None:
            _check_standalone(choices, alternative)
    return choices


def _on_line(definition: Definition, inherited: Alternative, line: Line) -> Alternative:
    """A mode that runs on a line, with the weights of the mode that it is like."""

    def weighed(key: str) -> bool:
        return any(parse(definition.terms[term].value).reads(key) for term in inherited.terms)

    attributes = line_attributes(definition, line, inherited.attributes, weighed)
    return replace(inherited, attributes=attributes, available=None, distance=KM, line=line)


def _optional(formula: str | float | None) -> Expression | None:
    return None if formula is None else parse(formula)


def _blank(definition: Definition, key: str) -> Alternative:
    attributes = {name: parse(a.value or 0.0) for name, a in definition.attributes.items()}
    shared = tuple(name for name, term in definition.terms.items() if term.modes is None)
    return Alternative(
        key, key, 0.0, attributes, shared, key, None, distance=_optional(definition.distance)
    )


def _stated(inherited: Alternative, key: str, mode: AnyMode, constant: float | None) -> Alternative:
    # A tram that is like a cycle gives its riders no exercise.
    health = inherited.health if mode.kind in (None, inherited.kind) else None
    return replace(
        inherited,
        key=key,
        label=mode.title(key),
        constant=inherited.constant if constant is None else constant,
        attributes={**inherited.attributes, **{k: parse(v) for k, v in mode.attributes.items()}},
        available=_optional(mode.available) or inherited.available,
        operator=inherited.operator if mode.operator is None else mode.operator or None,
        distance=_optional(mode.distance) or inherited.distance,
        co2e=inherited.co2e if mode.co2e is None else mode.co2e,
        health=health if mode.health is None else mode.health,
        stated=mode.but(
            **{k: getattr(inherited.stated, k) for k in _INHERITED if getattr(mode, k) is None}
        )
        if isinstance(mode, NewMode)
        else mode,
    )


def unweighted_attributes(definition: Definition) -> list[str]:
    """Attributes that only mode-specific terms read, so that a mode of its own has no weight for them."""
    terms = definition.terms.values()
    readers = {
        key: [t for t in terms if parse(t.value).reads(key)] for key in definition.attributes
    }
    return [
        key for key, found in readers.items() if found and all(t.modes is not None for t in found)
    ]


def _check_standalone(choices: ChoiceSet, alternative: Alternative) -> None:
    ignored = [
        choices.definition.attributes[key].title(key)
        for key in unweighted_attributes(choices.definition)
        if alternative.attributes[key].root != 0.0 or key in alternative.touched
    ]
    if ignored:
        raise InputError(
            f"this study weighs {listed(ignored)} mode by mode, so "
            f"{alternative.label} would have no weight for it. Say which existing mode it is like.",
            at=f"new_modes.{alternative.key}.like",
        )


def _family_coefficient(scenario: Scenario, family: list[Alternative]) -> float | None:
    modes = (scenario.new_modes.get(alternative.key) for alternative in family)
    stated = {mode.nest_coefficient for mode in modes if mode and mode.nest_coefficient}
    at = f"new_modes.{family[-1].key}.nest_coefficient"
    if stated and len(family) == 1:
        raise InputError(
            "it has no mode to share a nest with. Say which it is like, or remove this.",
            at=at,
            hint="'like'",
        )
    if len(stated) > 1:
        raise InputError(
            f"{listed(o.label for o in family)} share one nest, but are given the "
            "coefficients "
            f"{listed(sorted(stated))}. Give them one.",
            at=at,
        )
    return next(iter(stated), None)


def _tree(
    definition: Definition, scenario: Scenario, alternatives: tuple[Alternative, ...]
) -> Branch:
    def node(key: str, above: float) -> int | Branch:
        if nest := definition.nests.get(key):
            coefficient = nest.coefficient or 1.0
            return Branch(
                key, coefficient, tuple(node(member, coefficient) for member in nest.members)
            )
        family = [i for i, alternative in enumerate(alternatives) if alternative.family == key]
        stated = _family_coefficient(scenario, [alternatives[i] for i in family])
        return (
            family[0] if len(family) == 1 else Branch(f"like {key}", stated or above, tuple(family))
        )

    nested = {member for nest in definition.nests.values() for member in nest.members}
    heads = [
        *(alternative.key for alternative in alternatives if alternative.family == alternative.key),
        *definition.nests,
    ]
    return Branch(TOP, 1.0, tuple(node(key, 1.0) for key in heads if key not in nested))


def _groups(definition: Definition, alternatives: tuple[Alternative, ...]) -> tuple[Group, ...]:
    groups: dict[object, Group] = {}
    for position, segment in enumerate(definition.segments.values()):
        modes = segment.modes or definition.modes
        allowed = tuple(
            o.source in modes and (o.captives or not o.is_new)
            if segment.captive
            else o.source is None or o.source in modes
            for o in alternatives
        )
        same = (
            tuple(sorted(segment.values.items())),
            segment.modes and tuple(sorted(segment.modes)),
        )
        earlier = groups[same].segments if same in groups else ()
        groups[same] = Group((*earlier, position), segment.values, allowed)
    return tuple(groups.values()) or (Group((0,), {}, (True,) * len(alternatives)),)
