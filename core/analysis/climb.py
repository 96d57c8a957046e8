"""A search for the highest score within bounds and limits, where every try is dear."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any, Generic, TypeVar

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..logit.blocks import Progress

T = TypeVar("T")
_MOST_ROUNDS = 37  # a round is a try and its slopes, so three levers take at most 148 tries


@dataclass(frozen=True, eq=False)
class Point(Generic[T]):
    values: Array
    scores: Array
    result: T


class _SpentError(Exception):
    """The search has had its share of tries."""


class Climb(Generic[T]):
    """SciPy's SLSQP proposes. The answer is always a point that was tried, and kept its limits.

    A limit is a row of the scores that must not fall below zero. `score` raises InputError where
    a setting has no scores, and the search backs away from there.
    """

    def __init__(
        self,
        score: Callable[[Array], tuple[Array, T]],
        low: Array,
        high: Array,
        start: Array,
        precise: bool,
        progress: Progress | None,
    ) -> None:
        self._score, self._low, self._high, self._progress = score, low, high, progress
        self._width = np.where(high > low, high - low, 1.0)
        self._nudge, self._margin = (1e-6, 1e-6) if precise else (2e-3, 1e-4)
        self._round = len(low) + 1
        self._allowed = _MOST_ROUNDS * self._round
        self._tried: dict[bytes, Point[T] | None] = {}
        self.settled = True
        try:
            self._start = Point(start, *score(start))
        except InputError:  # such as the logarithm of a zero cost
            self._start = Point((low + high) / 2, *score((low + high) / 2))
        self._tried[self._start.values.tobytes()] = self._start
        # Money, shares and loads are each measured by how far the levers' whole range moves them.
        reach = np.linalg.norm(self._slopes(self._start) * self._width, axis=1)
        self._moves, self._scale = reach > 0, np.where(reach > 0, reach, 1.0)

    @property
    def spent(self) -> int:
        return len(self._tried)

    def best(self, aim: list[int], limits: list[int]) -> Point[T] | None:
        within = (p for p in self._tried.values() if p and (p.scores[limits] >= 0).all())
        return max(within, key=lambda point: point.scores[aim].min(), default=None)

    def touches(self, point: Point[T], limits: list[int]) -> bool:
        return bool((self._moves & (point.scores / self._scale < 10 * self._margin))[limits].any())

    def highest(self, aim: list[int], limits: list[int], rounds: int) -> Point[T] | None:
        """Raises the lowest of the `aim` rows. None if no point that was tried keeps the limits."""
        from scipy.optimize import minimize

        self._allowed = min(self.spent + rounds * self._round, _MOST_ROUNDS * self._round)

        def at(unit: Array) -> Point[T] | None:
            return self._try(self._low + unit * self._width)

        def scores(unit: Array) -> Array:
            if (point := at(unit)) is None:
                return np.full(len(self._scale), -10.0)
            return np.asarray(point.scores / self._scale - self._margin * self._moves)

        def slopes(unit: Array) -> Array:
            if (point := at(unit)) is None:
                raise _SpentError
            return np.asarray(self._slopes(point) * self._width / self._scale[:, None])

        def loss(unit: Array) -> float:
            return -float(scores(unit)[aim].min())

        def loss_slopes(unit: Array) -> Array:
            return np.asarray(-slopes(unit)[aim][scores(unit)[aim].argmin()])

        kept: Any = {
            "type": "ineq",
            "fun": lambda u: scores(u)[limits],
            "jac": lambda u: slopes(u)[limits],
        }
        first = self.best(aim, limits) or self._start
        self.settled = False
        with suppress(_SpentError):
            found = minimize(
                loss,
                (first.values - self._low) / self._width,
                jac=loss_slopes,
                method="SLSQP",
                bounds=[(0, top) for top in (self._high - self._low) / self._width],
                constraints=[kept] if limits else [],
                tol=self._margin / 100,
            )
            self.settled = bool(found.success)
        return self.best(aim, limits)

    def on_steps(self, point: Point[T], steps: Array, aim: int, limits: list[int]) -> Point[T]:
        """A round neighbour that keeps the limits and is nearly as good, or else the point itself."""
        self._allowed = self.spent + self._round + 9
        slopes = self._slopes(point)
        offsets = np.array(list(product(range(-2, 3), repeat=len(steps))))
        enough = point.scores[aim] - 0.01 * abs(point.scores[aim])
        for step in (steps, steps / 10, steps / 100):
            near = ((np.round(point.values / step) + offsets) * step).round(10)
            near = near[((near >= self._low) & (near <= self._high)).all(axis=1)]
            likely = point.scores + (near - point.values) @ slopes.T
            # The slopes hold only nearby, so of two that look as good the nearer goes first.
            far = np.abs((near - point.values) / step).sum(axis=1)
            fit = np.flatnonzero((likely[:, limits] >= 0).all(axis=1) & (likely[:, aim] >= enough))
            for values in near[fit[np.argsort(far[fit], kind="stable")[:3]]]:
                other = self._try(values)
                if other and (other.scores[limits] >= 0).all() and other.scores[aim] >= enough:
                    return other
        return point

    def _try(self, values: Array) -> Point[T] | None:
        values = np.clip(values.round(12), self._low, self._high) + 0.0
        if (key := values.tobytes()) not in self._tried:
            if self.spent >= self._allowed:
                raise _SpentError
            try:
                self._tried[key] = Point(values, *self._score(values))
            except InputError:
                self._tried[key] = None
            if self._progress:
                self._progress(min(self.spent / (_MOST_ROUNDS * self._round), 0.99) ** 0.5)
        return self._tried[key]

    def _slopes(self, point: Point[T]) -> Array:
        slopes = np.zeros((len(point.scores), len(point.values)))
        for i in np.flatnonzero(self._high > self._low):
            values = point.values.copy()
            inward = 1 if 2 * values[i] < self._low[i] + self._high[i] else -1
            values[i] += inward * self._nudge * self._width[i]
            if (other := self._try(values)) and (moved := other.values[i] - point.values[i]):
                slopes[:, i] = (other.scores - point.scores) / moved
        return slopes
