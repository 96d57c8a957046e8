"""The pass that everything rests on: a block of markets from attributes to utilities to shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Array, Value, both, close_outside, is_plainly
from ..cache import remembered
from ..errors import InputError
from ..study.expressions import parse
from ..study.schema import Scenario
from ..study.study import Study, check_scenario_names
from ..study.validation import check_scenario
from ..study.variants import plain
from .blocks import by_block, each_block
from .choice_set import ChoiceSet, Group, choices_in
from .demand import check_demand, observed_trips, segment_trips
from .increment import touched_modes, updated
from .kernel import logit_shares
from .lines import with_fleets
from .mixing import Logsums, mixed_shares, varying
from .pivot import Pivot, solve
from .service import MarketScope, Service, service_of
from .shrinking import Evidence, Shrinking, fit_shrinking

_REUSED_MARKETS = 1_000_000
_KEPT_BYTES = 720_000_000


@dataclass(frozen=True)
class BlockShares:
    """One block of markets, for those of a group of segments who have the same modes within reach.

    Arrays are (modes, markets...).
    """

    group: int
    trips: dict[int, Array]  # by segment, new trips included
    services: Sequence[Service]
    shares: Array
    logsums: Logsums
    trips_today: dict[int, Array]

    @property
    def logsum(self) -> Array:
        return self.logsums.whole

    @property
    def all_trips(self) -> Array:
        first, *rest = self.trips.values()
        return sum(rest, first)


def runnable(study: Study, scenario: Scenario) -> ChoiceSet:
    """The scenario's choices, once study and scenario are known to be fit to run."""
    definition = study.definition
    if missing := [name for name, value in definition.coefficients().items() if value is None]:
        where = {"nest": "nests.{}.coefficient", "spread": "terms.{}.spread"}
        keys = [
            f"terms.{name}.coefficient" if name in definition.terms else where[kind].format(key)
            for name in missing
            for kind, _, key in [name.partition(".")]
        ]
        raise InputError(
            "missing, so the study cannot run. Give the value, or estimate it.",
            at=keys[0],
            hint="with 'modalsplit estimate'",
            others=[InputError("missing too.", at=key) for key in keys[1:6]],
        )
    check_demand(plain(study))
    if scenario.empty:
        return _choices_today(study)
    check_scenario(definition, scenario)
    check_scenario_names(study, scenario)
    scenario = with_fleets(scenario, study.markets)
    return choices_in(definition, scenario).varied(study.markets.drawn)


@remembered
def _choices_today(study: Study) -> ChoiceSet:
    return choices_in(study.definition, Scenario()).varied(study.markets.drawn)


def block_shares(
    study: Study, choices: ChoiceSet, rows: slice, variety: bool = False
) -> Iterator[BlockShares]:
    """With `new_trips` = θ, a market's trips become T·exp(θ·ΔL), where ΔL is its change in logsum."""
    by_segment, changed = segment_trips(study, rows), choices is not _choices_today(study)
    for place, group in enumerate(choices.groups):
        whole = {segment: by_segment[segment] for segment in group.segments}
        parts = _from_today(study, choices, place, rows) or _afresh(
            study, choices, place, rows, [*whole.values()], variety
        )
        for part, services, shares, logsums in parts:
            trips = today = (
                whole if is_plainly(part, 1) else {k: part * n for k, n in whole.items()}
            )
            if changed and study.definition.new_trips:
                with np.errstate(invalid="ignore"):
                    gain = logsums.whole - _logsums_today(study, rows)[place]
                growth = np.exp(choices.new_trips * np.where(np.isfinite(gain), gain, 0))
                trips = {segment: growth * count for segment, count in today.items()}
            yield BlockShares(place, trips, services, shares, logsums, today)


# A part of each market, with its services, shares and logsums.
_Part: TypeAlias = tuple[Value, Sequence[Service], Array, Logsums]


def _afresh(
    study: Study, choices: ChoiceSet, place: int, rows: slice, trips: list[Array], variety: bool
) -> Iterator[_Part]:
    markets = study.markets
    # Most modes are the same in a scenario as today. Where memory allows, theirs are not redone.
    reuse = (
        choices is not _choices_today(study)
        and markets.size * len(choices.groups) <= _REUSED_MARKETS
        and rows in markets.blocks()
    )
    base = _remembered_base(study, rows)[place] if reuse else None
    all_services, all_values = utilities(study, choices, choices.groups[place], rows, trips, base)
    if study.definition.pivot:
        pivot_of(study, rows).apply(choices, all_services, all_values)
    for part, services, values in _within_reach(all_services, all_values):
        if varying(study.definition):
            yield part, services, *mixed_shares(choices, services, values, variety)
            continue
        bare = logit_shares(values, choices.tree_without_variety)[1] if variety else None
        shares, logsum = logit_shares(values, choices.tree, out=values)
        yield part, services, shares, Logsums(logsum, bare)


def _from_today(study: Study, choices: ChoiceSet, place: int, rows: slice) -> list[_Part] | None:
    if not _keeps_today(study) or choices.drawn or (touched := touched_modes(choices)) is None:
        return None
    services = _Services(study, choices, choices.groups[place], rows)
    _, _, shares, logsums = _parts_today(study, rows)[place]
    found = updated(choices, {mode: services[mode] for mode in touched}, shares, logsums.whole)
    return found and [(1.0, services, found[0], Logsums(found[1]))]


@remembered
def _keeps_today(study: Study) -> bool:
    """For a study large enough to gain by it, whose shares are not too many to hold."""
    markets, choices = study.markets, _choices_today(study)
    cells = markets.size * len(choices.groups) * (len(choices.alternatives) + 1)
    if plain(study) is not study or varying(study.definition):
        return False
    return markets.dtype is np.float32 and 4 * cells <= _KEPT_BYTES


class _Services(Sequence[Service]):
    """Each is worked out when it is first needed, since most modes' never are."""

    def __init__(self, study: Study, choices: ChoiceSet, group: Group, rows: slice) -> None:
        self._count, self._made = len(choices.alternatives), dict[int, Service]()
        self._make = partial(_service, study, choices, group=group, rows=rows)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, mode: Any) -> Any:
        if mode not in self._made:
            self._made[mode] = self._make(mode)
        return self._made[mode]


def _within_reach(
    services: list[Service], values: Array
) -> Iterator[tuple[Value, list[Service], Array]]:
    """Parts of each market, and the modes that reach them. A narrower reach lies inside a wider."""
    flat = sorted({1.0, *(s.reach for s in services if not np.ndim(s.reach))} - {0.0})
    edges: list[Value] = [*flat]
    if varied := [service.reach for service in services if np.ndim(service.reach)]:
        edges = [*np.sort(np.array(np.broadcast_arrays(*flat, *varied), values.dtype), axis=0)]
    inner: Value = 0.0
    for edge in edges:
        own, met = values if edge is edges[-1] else values.copy(), []
        for service, utility in zip(services, own, strict=True):
            reach = np.asarray(service.reach, values.dtype) if varied else service.reach
            if np.any(beyond := reach < edge):
                np.copyto(utility, -np.inf, where=beyond)
                near = ~np.asarray(beyond) if varied else False
                service = replace(service, available=both(service.available, near))
            met.append(service)
        yield edge - inner, met, own
        inner = edge


@by_block
def _parts_today(study: Study, rows: slice) -> list[_Part]:
    choices, trips, parts = _choices_today(study), segment_trips(study, rows), list[_Part]()
    for place, group in enumerate(choices.groups):
        (part,) = _afresh(study, choices, place, rows, [trips[s] for s in group.segments], False)
        parts.append((1.0, (), *part[2:]))
    return parts


@by_block
def _logsums_today(study: Study, rows: slice) -> list[Array]:
    return [part.logsum for part in block_shares(study, _choices_today(study), rows)]


def _base(study: Study, rows: slice) -> list[tuple[list[Service], Array]]:
    """Today's offers and utilities, for each group."""
    choices, trips = runnable(study, Scenario()), segment_trips(study, rows)
    return [
        utilities(study, choices, g, rows, [trips[s] for s in g.segments]) for g in choices.groups
    ]


_remembered_base = remembered(_base)


@by_block
def pivot_of(study: Study, rows: slice) -> Pivot:
    scope, trips = MarketScope(study.markets, rows), observed_trips(study, rows)
    if study.definition.pivot == "shrunk":
        origin = plain(study)
        own = shrinking(origin).applied(_evidence(origin, rows))
        trips = np.array([scope.everywhere(mode) for mode in own], study.markets.dtype)
    return solve(runnable(study, Scenario()), trips, _groups_today(study, rows), scope)


@remembered
def shrinking(study: Study) -> Shrinking:
    blocks = each_block(study, lambda rows: _evidence(study, rows).travelled())
    return fit_shrinking(list(blocks), study.definition.sample_size)


def _evidence(study: Study, rows: slice) -> Evidence:
    tree = runnable(study, Scenario()).tree
    return Evidence.of(observed_trips(study, rows), _groups_today(study, rows), tree)


def _groups_today(study: Study, rows: slice) -> list[tuple[Array, Array]]:
    """Each group's trips and utilities, before any pivot."""
    choices, trips = runnable(study, Scenario()), segment_trips(study, rows)
    return [
        (np.sum([trips[s] for s in group.segments], axis=0), values)
        for group, (_, values) in zip(choices.groups, _base(study, rows), strict=True)
    ]


def services_to(study: Study, choices: ChoiceSet, group: Group, rows: slice) -> list[Service]:
    return [
        _service(study, choices, mode, group, rows) for mode in range(len(choices.alternatives))
    ]


def _service(study: Study, choices: ChoiceSet, mode: int, group: Group, rows: slice) -> Service:
    service = service_of(choices, choices.alternatives[mode], study.markets, rows, group.values)
    return service if group.offered[mode] else replace(service, available=False, held={})


def utilities(
    study: Study,
    choices: ChoiceSet,
    group: Group,
    rows: slice,
    trips: list[Array],
    base: tuple[list[Service], Array] | None = None,
) -> tuple[list[Service], Array]:
    """Each mode's service, and its utility V = constant + Σ weight × term in each market.

    V is −∞ where the mode is not available.
    """
    values = np.empty((len(choices.alternatives), *trips[0].shape), trips[0].dtype)
    scratch, services = np.empty_like(values[0]), []
    for mode, (alternative, utility) in enumerate(zip(choices.alternatives, values, strict=True)):
        if base and not (alternative.is_new or alternative.changes or choices.slows(alternative)):
            services.append(base[0][mode])
            utility[:] = base[1][mode]
            continue
        services.append(service := _service(study, choices, mode, group, rows))
        if service.available is False:
            utility.fill(-np.inf)
            continue
        with np.errstate(all="ignore"):
            _add_up(choices, service, utility, scratch)
        usable = np.isfinite(utility)
        if service.available is not True:
            usable &= service.available
        if (usable_count := np.count_nonzero(usable)) < _count(service.available, usable.size):
            used = np.logical_or.reduce([part > 0 for part in trips])
            for key in alternative.terms:
                formula = parse(choices.definition.terms[key].value)
                service.check("it", formula, formula(service.scope), used, f"terms.{key}")
            service.check("The utility", parse(0.0), utility, used)
        if usable_count < usable.size:
            close_outside(utility, usable, scratch)
    return services, values


def _count(available: Array | bool, size: int) -> int:
    return int(np.count_nonzero(available)) * (size // np.size(available))


def _add_up(choices: ChoiceSet, service: Service, utility: Array, scratch: Array) -> None:
    constant, started = choices.constant(service.alternative), False
    for coefficient, formula in choices.weights(service.alternative):
        value = formula(service.scope)
        if isinstance(value, float):
            constant = constant + coefficient * value
        elif not started:
            np.multiply(value, coefficient, out=utility)
            started = True
        elif value.shape == utility.shape or not isinstance(coefficient, float):
            utility += np.multiply(value, coefficient, out=scratch)
        else:
            utility += value * coefficient
    if not started:
        utility[...] = constant
    elif not is_plainly(constant, 0):
        utility += constant
