"""The nested logit's log-likelihood, with its analytic gradient and Hessian, on any tree.

The log-likelihood is Σ y·ln q over the tree's edges, where y is the weight chosen below an edge
and q its share of its nest. For a nest with coefficient λ, whose members' utilities have
gradients g, write h = g − e·ln q, with e the unit vector of λ. Then

    the nest's own gradient is   G = Σ q·h
    ∇ ln q = (h − G) / λ
    its own Hessian is           Σ q·∇²V + (Σ q·h·hᵀ − G·Gᵀ) / λ

so one pass up the tree gives the gradients, and one pass down weighs each nest's covariance.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..logit.kernel import Branch
from .sample import Sample

_BLOCK = 8_192  # observations whose working arrays stay in cache


@dataclass(frozen=True)
class Likelihood:
    value: float
    gradient: Array
    information: Array  # minus the Hessian
    scatter: Array  # Σ score·scoreᵀ, the middle of the sandwich; zero unless asked for


@dataclass
class _Node:
    columns: Array
    slopes: Array  # (columns, observations): the gradient of its utility
    utility: Array
    chosen: Array
    coefficient: float = 1.0
    place: int | None = None  # of a free λ among the coefficients
    members: tuple["_Node", ...] = ()
    shares: Array | None = None  # (members, observations)


def likelihood(sample: Sample, values: Array, scatter: bool = False) -> Likelihood:
    sums = _Sums(sample, values)
    blocks = max(1, round(sample.size / _BLOCK))
    step = -(-sample.size // blocks)
    scores = np.zeros((len(values), sample.size)) if scatter and sample.person is not None else None
    with np.errstate(over="ignore", under="ignore"):
        for start in range(0, sample.size, step):
            block = sample.take(slice(start, start + step))
            top = sums.climb(block, sample.tree)
            sums.descend(top, top.chosen)
            if scatter:
                sums.scores = None if scores is None else scores[:, start : start + step]
                sums.add_scatter(top, None, block.weight)
    if scores is not None and sample.person is not None:
        # One person's choices are not independent, so her scores are added up first.
        by_person = np.array([np.bincount(sample.person, row) for row in scores])
        sums.scatter = by_person @ by_person.T
    return Likelihood(sums.value, sums.gradient, sums.information, sums.scatter)


def _runs(columns: Array) -> list[tuple[slice, slice]]:
    """Neighbouring columns as slices, which are added in place where an index would copy."""
    places = columns.tolist()
    starts = [i for i, place in enumerate(places) if not i or place != places[i - 1] + 1]
    ends = [*starts[1:], len(places)]
    return [
        (slice(a, b), slice(places[a], places[a] + b - a))
        for a, b in zip(starts, ends, strict=False)
    ]


class _Sums:
    def __init__(self, sample: Sample, values: Array) -> None:
        size = len(values)
        self.values, self.every = values, np.arange(size)
        self.places = {
            name[5:]: i for i, name in enumerate(sample.names) if name.startswith("nest.")
        }
        self.value, self.gradient = 0.0, np.zeros(size)
        self.information, self.scatter = np.zeros((size, size)), np.zeros((size, size))
        self.scores: Array | None = None  # of each observation, where they are to be clustered

    def climb(self, block: Sample, part: int | Branch) -> _Node:
        if isinstance(part, int):
            columns, design = block.columns[part], block.design[part]
            utility = self.values[columns] @ design
            utility += block.offset[part]
            return _Node(columns, design, utility, block.chosen[part])
        place = self.places.get(part.key)
        scale = part.coefficient if place is None else float(self.values[place])
        members = tuple(self.climb(block, member) for member in part.members)
        logs = np.array([member.utility for member in members])
        best = np.maximum(logs.max(axis=0), -1e300)
        logs -= best
        if scale != 1:
            logs /= scale
        # Far below any share that counts; it spares exp its slow path and 0 × ∞ its NaN.
        absent = logs < -1e290
        shares = np.exp(np.maximum(logs, -600))
        shares *= ~absent
        total = shares.sum(axis=0)
        empty = total == 0
        total += empty
        shares /= total
        logs -= (log_total := np.log(total))
        np.copyto(logs, 0, where=absent)

        slopes, chosen = np.zeros((len(self.values), len(best))), np.zeros(len(best))
        for member, share, log in zip(members, shares, logs, strict=True):
            if place is not None:
                member.columns, member.slopes = self._with_scale(member, place, log)
            for own, shared in _runs(member.columns):
                slopes[shared] += member.slopes[own] * share
            chosen += member.chosen
            self.value += float(member.chosen @ log)
        utility = np.where(empty, -np.inf, best + scale * log_total)
        return _Node(self.every, slopes, utility, chosen, scale, place, members, shares)

    def _with_scale(self, member: _Node, place: int, log: Array) -> tuple[Array, Array]:
        if member.members:  # a nest holds every column already; its own G is still needed
            slopes = member.slopes.copy()
            slopes[place] = -log
            return member.columns, slopes
        return np.append(member.columns, place), np.vstack([member.slopes, -log])

    def own_slopes(self, nest: _Node, parent: int | None) -> Array:
        """G, from the h that the nest holds as a member of its parent."""
        if parent is None:
            return nest.slopes
        slopes = nest.slopes.copy()
        slopes[parent] = 0
        return slopes

    def descend(self, nest: _Node, weight: Array, parent: int | None = None) -> None:
        """`weight` is that of the nest's own Hessian in the information matrix."""
        assert nest.shares is not None
        slopes, scale = self.own_slopes(nest, parent), nest.coefficient
        score = -(slopes @ nest.chosen)
        self.information -= (slopes * weight) @ slopes.T / scale
        for member, share in zip(nest.members, nest.shares, strict=True):
            carried = weight * share
            score[member.columns] += member.slopes @ member.chosen
            self.information[member.columns[:, None], member.columns] += (
                (member.slopes * carried) @ member.slopes.T / scale
            )
            if member.members:
                self.descend(
                    member,
                    carried + member.chosen * (1 / member.coefficient - 1 / scale),
                    nest.place,
                )
        self.gradient += score / scale
        if nest.place is not None:
            self.information[nest.place] += score / scale**2
            self.information[:, nest.place] += score / scale**2

    def add_scatter(
        self, nest: _Node, above: Array | None, weight: Array | None, parent: int | None = None
    ) -> None:
        """A mode's score is the sum of ∇ ln q down its path."""
        start = self.own_slopes(nest, parent) / -nest.coefficient
        if above is not None:
            start += above
        for member in nest.members:
            rows = slice(None) if member.members else np.flatnonzero(member.chosen)
            score = start[:, rows].copy()
            score[member.columns] += member.slopes[:, rows] / nest.coefficient
            if member.members:
                self.add_scatter(member, score, weight, nest.place)
            elif self.scores is not None:
                self.scores[:, rows] += score * member.chosen[rows]
            else:
                times = (
                    member.chosen[rows] if weight is None else member.chosen[rows] * weight[rows]
                )
                self.scatter += (score * times) @ score.T
