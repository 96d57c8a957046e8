"""Nested logit shares.

Within a nest P ∝ exp(V/λ), and the nest's own utility is λ·ln Σ exp(V/λ). A plain logit is a
tree with only its top nest, where λ = 1. An unavailable mode has V = −∞.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Array, Value, is_plainly

# By nest: its exp(V/λ) within its parent, and the sum of its members'.
_Sums: TypeAlias = dict[str, tuple[Array, Array]]


@dataclass(frozen=True)
class Branch:
    """A nest. Its members are modes, by position, and further nests."""

    key: str
    coefficient: float
    members: tuple["int | Branch", ...]
    drawn: Array | None = None  # the coefficient in each of many draws

    @property
    def scale(self) -> Value:
        return self.coefficient if self.drawn is None else self.drawn

    def branches(self) -> Iterator["Branch"]:
        """This nest and all below it, parents first."""
        yield self
        for member in self.members:
            if isinstance(member, Branch):
                yield from member.branches()

    def modes(self) -> list[int]:
        return [m for branch in self.branches() for m in branch.members if isinstance(m, int)]


def logit_shares(utilities: Array, tree: Branch, out: Array | None = None) -> tuple[Array, Array]:
    """Shares (modes, markets...) and the logsum (markets...), which is −∞ with no mode at all.

    `out` may be `utilities` itself.
    """
    shares = np.empty_like(utilities) if out is None else out
    nests: _Sums = {}
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        logsum = _climb(tree, utilities, shares, nests)
        _descend(tree, 1.0, shares, nests)
    return shares, logsum


def _climb(nest: Branch, utilities: Array, shares: Array, nests: _Sums) -> Array:
    """The nest's utility. Each member's exp(V/λ) is left in its row of `shares`, or in `nests`."""
    limits = np.finfo(utilities.dtype)
    values = [
        utilities[m] if isinstance(m, int) else _climb(m, utilities, shares, nests)
        for m in nest.members
    ]
    # The floor keeps −∞ − (−∞) out of a nest with no available member.
    best: Array = np.maximum(values[0], limits.min)
    for value in values[1:]:
        np.maximum(best, value, out=best)
    total, scale = np.zeros_like(best), nest.scale
    if nest.drawn is None:
        scale = max(nest.coefficient, float(limits.tiny))
    for member, value in zip(nest.members, values, strict=True):
        weight = shares[member] if isinstance(member, int) else value
        np.subtract(value, best, out=weight)
        if not is_plainly(scale, 1):
            weight *= 1 / scale
        total += np.exp(weight, out=weight)
    value = np.log(total)
    if not is_plainly(scale, 1):
        value *= scale
    best += value
    nests[nest.key] = best, np.maximum(total, 1, out=total)  # it is at least 1 unless it is 0
    return best


def _descend(nest: Branch, share: Array | float, shares: Array, nests: _Sums) -> None:
    total = nests[nest.key][1]
    scale = np.divide(share, total, out=total)
    for member in nest.members:
        if isinstance(member, int):
            shares[member] *= scale
        else:
            _descend(member, nests[member.key][0] * scale, shares, nests)
