"""Pivoting: a constant for each market and mode, so that the base is exactly what was observed.

A scenario then moves the observed shares by its change in utility: an incremental logit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .choice_set import ChoiceSet, Group
from .kernel import Branch, logit_shares
from .scope import MarketScope
from .service import Service

_PLAIN_ROUNDS, _MOST_ROUNDS = 100, 400


@dataclass(frozen=True)
class Pivot:
    """For one block of markets. Arrays are (the study's modes, markets...)."""

    constants: Array  # −∞ for an observed zero, which so stays zero
    pathless: dict[int, Array]  # by mode: observed where it is not available, and kept so
    zeros: int
    pathless_trips: float
    stuck_trips: float  # in markets where one mode was observed, so that no lever moves them

    def apply(
        self, choices: ChoiceSet, group: Group, services: Sequence[Service], utilities: Array
    ) -> None:
        """Add the constants to one group's utilities."""
        modes = list(choices.definition.modes)
        for place, alternative in enumerate(choices.alternatives):
            if place in self.pathless and group.allowed[place]:
                kept = self.pathless[place] & (services[place].frequency > 0)  # unless it is closed
                np.copyto(utilities[place], 0, where=kept)
            if alternative.source is not None:
                utilities[place] += self.constants[modes.index(alternative.source)]


def solve(
    base: ChoiceSet, observed: Array, groups: list[tuple[Array, Array]], scope: MarketScope
) -> Pivot:
    """Constants c with Σ segments' trips × P(V + c) = observed trips, in each market.

    In a plain logit a scenario then gives Pⱼ ∝ observedⱼ × exp(ΔVⱼ). `groups` holds each
    group of segments' trips and base utilities.
    """
    total = observed.sum(axis=0, dtype=float)
    goal, used = observed / np.where(total > 0, total, 1), total > 0
    available = np.any([np.isfinite(utilities) for _, utilities in groups], axis=0)
    pathless = (observed > 0) & ~available
    parts = []
    for group, (trips, utilities) in zip(base.groups, groups, strict=True):
        allowed = np.reshape(group.allowed, (-1, *[1] * total.ndim))
        values = np.where(pathless & allowed, 0, utilities.astype(float))
        parts.append((trips / np.where(used, total, 1), values))
    target, constants = _utilities_giving(goal, base.tree), np.zeros(goal.shape)
    # One round is exact for one group; segments that differ need several.
    for done in range(_MOST_ROUNDS):
        by_group = [weight * logit_shares(v + constants, base.tree)[0] for weight, v in parts]
        shares = np.sum(by_group, axis=0)
        missed = (np.abs(shares - goal) > 1e-9 + 1e-6 * (observed.dtype == np.float32)).any(
            axis=0
        ) & used
        if done and not missed.any():
            break
        if done >= _PLAIN_ROUNDS:  # a mode's captives blunt each step, so set them apart
            alone = (np.isfinite(v).sum(axis=0) == 1 for _, v in parts)
            captive = np.sum(
                [part * one for part, one in zip(by_group, alone, strict=True)], axis=0
            )
            target, shares = _utilities_giving(goal - captive, base.tree), shares - captive
        constants = np.where(
            observed > 0, constants + target - _utilities_giving(shares, base.tree), -np.inf
        )
    else:
        scope.reject(
            f"no constants reproduce the observed trips in {scope.where(missed)}. A mode has "
            "fewer trips there than its captive riders, or more than can use it. Revise the segments.",
            missed,
            at="pivot",
        )
    zeros = int((available & used & (observed == 0)).sum())
    kept = {mode: mask for mode, mask in enumerate(pathless) if mask.any()}
    stuck = float(total[(observed > 0).sum(axis=0) == 1].sum())
    return Pivot(
        constants.astype(observed.dtype),
        kept,
        zeros,
        float(observed[pathless].sum(dtype=float)),
        stuck,
    )


def _utilities_giving(shares: Array, tree: Branch) -> Array:
    """The logit turned round, with a logsum of zero. That keeps each market's logsum as it was."""
    shares, utilities = np.maximum(shares, 1e-300), np.empty(shares.shape)

    def descend(nest: Branch, utility: Array | float) -> None:
        whole = shares[nest.modes()].sum(axis=0)
        for member in nest.members:
            part = shares[member] if isinstance(member, int) else shares[member.modes()].sum(axis=0)
            own = utility + nest.scale * np.log(part / whole)
            if isinstance(member, int):
                utilities[member] = own
            else:
                descend(member, own)

    descend(tree, 0.0)
    return utilities
