"""The working for one market, from attributes to utility to share, as on a lecturer's board."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..logit.baseline import pivot_of
from ..logit.benefit import benefit, welfare
from ..logit.choice_set import ChoiceSet
from ..logit.kernel import Branch, logit_shares
from ..logit.mixing import varying
from ..logit.service import services_to
from ..logit.shares import BlockShares, block_shares
from ..logit.traffic import cached_equilibrium
from ..logit.utility import utilities
from ..study.schema import Scenario
from ..study.study import Study


@dataclass(frozen=True)
class ModeWorking:
    label: str
    constant: float
    products: list[tuple[str, float, float]]  # term, coefficient, value
    utility: float
    share: float
    trips: float
    fare: float | None  # None where no operator collects one

    @property
    def revenue(self) -> float:
        return self.trips * (self.fare or 0)


@dataclass(frozen=True)
class NestWorking:
    label: str  # empty for the top
    coefficient: float
    members: list[tuple[str, float, float]]  # label, utility, share of the nest
    utility: float


@dataclass(frozen=True)
class Working:
    market: str
    trips: float
    modes: list[ModeWorking]  # the available ones
    nests: list[NestWorking]  # from the bottom up
    benefit: "BenefitWorking | None" = None


@dataclass(frozen=True)
class BenefitWorking:
    today: float  # the logsum without the scheme
    after: float
    weight: float
    unit: str  # of what it is the weight: "money" or "a minute"
    trips: float  # without the scheme
    new_trips: float  # θ
    whole: float
    averaged: bool  # over people whose weights differ


def _benefit(
    study: Study, choices: ChoiceSet, after: BlockShares, rows: slice, cell: Any, segment: int
) -> BenefitWorking | None:
    """The benefit against the do-minimum.

    None where it cannot be followed by hand: with no mode, no weight, or a random one on money.
    """
    today = cached_equilibrium(study, Scenario())
    before = next(part for part in block_shares(study, today, rows) if segment in part.trips)
    sides, scope = (welfare(today, before), welfare(choices, after)), before.services[0].scope
    counts = (
        after.baseline_trips.values()
        if len(choices.groups) == 1
        else [after.baseline_trips[segment]]
    )
    trips = np.zeros(after.logsum.shape)
    trips[cell] = sum(count[cell] for count in counts)
    if reference := before.baseline_trips[segment][cell]:  # the do-minimum has its own new trips
        trips[cell] *= before.trips[segment][cell] / reference
    money, minutes, _ = benefit(*sides, trips, choices.new_trips)
    unit, whole, weight = (
        ("money", money, sides[0].money)
        if np.isfinite(money)
        else ("a minute", minutes, sides[0].minute)
    )
    logsums = float(before.logsum[cell]), float(after.logsum[cell])
    if not np.isfinite([*logsums, float(whole)]).all() or after.logsums.for_money:
        return None
    theta = study.definition.new_trips
    return BenefitWorking(
        *logsums,
        float(scope.everywhere(weight)[cell]),
        unit,
        float(trips[cell]),
        theta,
        float(whole),
        bool(varying(study.definition)),
    )


def working(study: Study, scenario: Scenario, market: int = 0, segment: int = 0) -> Working:
    scenario = study.scheme(scenario)
    choices, markets = cached_equilibrium(study, scenario), study.markets
    row, *across = np.unravel_index(market, markets.shape)
    rows = slice(int(row), int(row) + 1)
    cell: Any = (0, *across)
    split = next(s for s in block_shares(study, choices, rows) if segment in s.trips)
    # Segments that only label travellers have no working of their own.
    trips = split.all_trips if len(choices.groups) == 1 else split.trips[segment]
    group = next(group for group in choices.groups if segment in group.segments)
    unpivoted = utilities(choices, services_to(study, choices, group, rows), [trips]).values
    unpivoted[[not service.alternative.reach for service in split.services]] = -np.inf
    pivoted = unpivoted.copy()
    if study.definition.pivot:
        pivot_of(study.today, rows).apply(choices, group, split.services, pivoted)
    values = pivoted[:, *cell].astype(np.float64)
    terms = study.definition.terms
    modes = []
    for service, utility, plain, share in zip(
        split.services, values, unpivoted[:, *cell], split.shares[:, *cell], strict=True
    ):
        alternative = service.alternative
        products = [
            (
                terms[key].title(key),
                float(coefficient),
                float(service.scope.everywhere(formula(service.scope))[cell]),
            )
            for key, (coefficient, formula) in zip(
                alternative.terms, choices.weights(alternative), strict=True
            )
        ]
        if np.isfinite(utility):
            if study.definition.pivot:
                products.append(("This pair's constant", 1.0, float(utility - plain)))
            fare = sum(
                float(service.scope.everywhere(service.prices[key])[cell])
                for key in study.definition.costs_paid_to("operator")
            )
            riders = float(share * trips[cell])
            modes.append(
                ModeWorking(
                    alternative.label,
                    alternative.constant,
                    products,
                    float(utility),
                    float(share),
                    riders,
                    fare if alternative.operator else None,
                )
            )

    def label(member: int | Branch) -> str:
        if isinstance(member, int):
            return choices.alternatives[member].label
        if nest := study.definition.nests.get(member.key):
            return nest.title(member.key)
        return f"{label(member.members[0])} and its like" if member.key else ""

    def utility_of(member: int | Branch) -> float:
        return float(
            values[member]
            if isinstance(member, int)
            else logit_shares(values[:, None], member)[1][0]
        )

    nests = []
    for branch in reversed(list(choices.tree.branches())):
        own = utility_of(branch)
        present = [(label(m), v) for m in branch.members if np.isfinite(v := utility_of(m))]
        members = [(name, v, float(np.exp((v - own) / branch.coefficient))) for name, v in present]
        if members:
            nests.append(NestWorking(label(branch), branch.coefficient, members, own))
    gain = None if scenario.empty else _benefit(study, choices, split, rows, cell, segment)
    mask = np.zeros(trips.shape, bool)
    mask[cell] = True
    reach = min(float(s.scope.everywhere(s.reach)[cell]) or 1 for s in split.services)
    within = f", for the {reach:.0%} who have every mode within reach" * (reach < 1)
    if varying(study.definition):
        within += (
            ". Steps 1 and 2 are for a person with the typical weights; step 3 averages over all"
        )
    if study.definition.pivot == "shrunk":
        within += ". Steps 1 and 2 are for the smoothed trips; the rest is for the observed ones"
    return Working(markets.describe(mask, rows) + within, float(trips[cell]), modes, nests, gain)
