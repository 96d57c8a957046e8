"""The mixed logit's simulated log-likelihood, with its analytic scores and Hessian.

A person's likelihood is the mean over draws r of Π over her choices of P(chosen | weights at r).
With w the draws' shares of it and g their gradients, her score is s = Σ w·g, and her Hessian is
Σ w·(g·gᵀ + ∇g) − s·sᵀ. Utilities are relative to the chosen mode's, so only the others are held.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..logit.blocks import workers
from ..logit.mixing import sobol_normals
from .likelihood import Likelihood
from .sample import Sample

_SETS = 256  # of draws, which people take in turn, so that memory does not grow with them
_BLOCK = 260_000  # people × other modes × draws


class _Block(NamedTuple):
    """People with as many choices each. The second axis is choices × other modes."""

    first: int  # its first set of draws
    design: Array  # (people, others, coefficients): a spread's column is its term's
    offset: Array
    weight: Array
    choices: int


@dataclass(frozen=True)
class _Draws:
    """Arrays are (sets, …, draws)."""

    steps: Array  # each random weight, less its typical value
    factors: Array  # 1, and then each distinct ∂weight/∂coefficient
    z: Array
    growth: Array  # exp(spread·z)


class Simulation:
    def __init__(self, sample: Sample, draws: int, seed: int = 1) -> None:
        self.sample, self.size = sample, len(sample.names)
        self.linear = self.size - len(sample.random)
        self._means = [
            sample.names.index(t.key) if t.key in sample.names else None for t in sample.random
        ]
        self._factor = np.zeros(self.size, int)  # each coefficient's row among the factors
        self._factor[self.linear :] = 1 + np.arange(len(sample.random))
        for term, mean in zip(sample.random, self._means, strict=True):
            if term.lognormal and mean is not None:
                self._factor[mean] = self._factor.max() + 1
        self._panels = list(_panels(sample))
        sets = min(_SETS, max(len(weight) for _, _, weight in self._panels))
        self._z = sobol_normals(draws, len(sample.random), sets, seed).astype(np.float32)

    def __call__(
        self, values: Array, hessian: bool = False, draws: int | None = None
    ) -> Likelihood:
        """`draws` takes the first so many alone. Without `hessian`, the information is zero."""
        drawn = self._drawn(values, self._z[:, :, :draws])
        work = partial(self._of_block, values, drawn, hessian)
        sums = np.sum(list(workers().map(work, self._blocks(drawn.z.shape[2]))), axis=0)
        information, scatter = sums[1 + self.size :].reshape(2, self.size, self.size)
        return Likelihood(float(sums[0]), sums[1 : 1 + self.size], information, scatter)

    def _blocks(self, draws: int) -> Iterator[_Block]:
        sets = len(self._z)
        for design, offset, weight in self._panels:
            people, choices, others, _ = design.shape
            step = min(sets, max(1, _BLOCK // (choices * others * draws)))
            for cycle in range(0, people, sets):
                for first in range(0, min(sets, people - cycle), step):
                    rows = slice(cycle + first, cycle + min(first + step, sets))
                    own = design[rows].reshape(-1, choices * others, self.size)
                    yield _Block(
                        first, own, offset[rows].reshape(own.shape[:2]), weight[rows], choices
                    )

    def _typical(self, values: Array) -> list[float]:
        terms = zip(self.sample.random, self._means, strict=True)
        return [term.coefficient if mean is None else float(values[mean]) for term, mean in terms]

    def _drawn(self, values: Array, z: Array) -> _Draws:
        steps = z * values[self.linear :, None].astype(np.float32)
        factors = np.ones((len(z), self._factor.max() + 1, z.shape[2]), np.float32)
        factors[:, 1 : 1 + z.shape[1]], growth = z, np.ones_like(z)
        for k, (term, typical) in enumerate(
            zip(self.sample.random, self._typical(values), strict=True)
        ):
            if term.lognormal:
                growth[:, k] = np.exp(np.minimum(steps[:, k], 30))
                steps[:, k] = typical * (growth[:, k] - 1)
                factors[:, 1 + k] *= typical * growth[:, k]
                if (mean := self._means[k]) is not None:
                    factors[:, self._factor[mean]] = growth[:, k]
        return _Draws(steps, factors, z, growth)

    def _of_block(self, values: Array, drawn: _Draws, hessian: bool, block: _Block) -> Array:
        """The value, gradient, information and scatter, end to end."""
        people, design = len(block.design), block.design
        own = slice(block.first, block.first + people)
        random, steps = design[:, :, self.linear :], drawn.steps[own]
        shares = random * steps if steps.shape[1] == 1 else random @ steps
        base = design[:, :, : self.linear] @ values[: self.linear] + block.offset
        shares += base.astype(np.float32)[:, :, None]
        # Past these bounds exp overflows, or slows on numbers too small to count.
        np.exp(np.clip(shares, -60, 60, out=shares), out=shares)
        by_choice = shares.reshape(people, block.choices, -1, shares.shape[2])
        totals = by_choice[:, :, 0] + 1
        for other in range(1, by_choice.shape[2]):
            totals += by_choice[:, :, other]
        by_choice /= totals[:, :, None]
        logs = np.log(totals, out=totals).sum(axis=1)
        least = logs.min(axis=1, keepdims=True)
        parts = np.exp(np.maximum(least - logs, -40))
        whole = parts.sum(axis=1, keepdims=True)
        parts /= whole
        value = block.weight @ (np.log(whole.astype(float) / parts.shape[1]) - least).ravel()
        factors = drawn.factors[own]
        mean_shares = shares @ (factors * parts[:, None]).transpose(0, 2, 1)
        scores = -(mean_shares[:, :, self._factor] * design).sum(axis=1, dtype=float)
        weighted = scores * block.weight[:, None]
        information = np.zeros((self.size, self.size))
        if hessian:
            parts *= block.weight[:, None].astype(np.float32)
            information = weighted.T @ scores + self._curvature(block, by_choice, factors, parts)
            self._add_lognormal_bend(information, values, drawn, own, random, shares, parts)
        repeated = (
            self.sample.weight is None
        )  # a count stands for so many people, each with this score
        scatter = weighted.T @ (scores if repeated else weighted)
        return np.concatenate([[value], weighted.sum(axis=0), information.ravel(), scatter.ravel()])

    def _curvature(self, block: _Block, shares: Array, factors: Array, parts: Array) -> Array:
        """Σ w·(Σ P·x·xᵀ − Σ x̄·x̄ᵀ − g·gᵀ), where x is a utility's gradient and x̄ its mean in a choice."""
        people, choices, others, draws = shares.shape
        design, rooted = block.design, factors * np.sqrt(parts)[:, None]
        means = design.reshape(people, choices, others, -1).transpose(0, 1, 3, 2)
        means = means * shares if others == 1 else means @ shares
        means *= rooted[:, None, self._factor]
        gradients = means.sum(axis=1)
        found = -(means @ means.transpose(0, 1, 3, 2)).sum(axis=(0, 1), dtype=float)
        found -= (gradients @ gradients.transpose(0, 2, 1)).sum(axis=0, dtype=float)
        pairs = (rooted[:, :, None] * rooted[:, None]).reshape(people, -1, draws)
        moments = shares.reshape(people, -1, draws) @ pairs.transpose(0, 2, 1)
        which = self._factor[:, None] * factors.shape[1] + self._factor
        wide = design.astype(float)
        return found + np.einsum("pok,pol,pokl->kl", wide, wide, moments[:, :, which])

    def _add_lognormal_bend(
        self,
        information: Array,
        values: Array,
        drawn: _Draws,
        own: slice,
        random: Array,
        shares: Array,
        parts: Array,
    ) -> None:
        """A lognormal weight is not linear in its coefficient and spread."""
        for k, (term, typical) in enumerate(
            zip(self.sample.random, self._typical(values), strict=True)
        ):
            if term.lognormal:
                z, spread = drawn.z[own, k], self.linear + k
                bend = (random[:, None, :, k] @ shares)[:, 0] * parts * drawn.growth[own, k] * z
                information[spread, spread] += typical * (bend * z).sum(dtype=float)
                if (mean := self._means[k]) is not None:
                    information[[mean, spread], [spread, mean]] += bend.sum(dtype=float)


def _panels(sample: Sample) -> Iterator[tuple[Array, Array, Array]]:
    """For each length of panel: design (people, choices, other modes, coefficients), offset and weight."""
    rows, chosen = np.nonzero(sample.chosen.T)
    weight, modes = sample.chosen[chosen, rows], len(sample.chosen)
    person = np.arange(len(rows)) if sample.person is None else sample.person[rows]
    order = np.argsort(person, kind="stable")
    _, starts, lengths = np.unique(person[order], return_index=True, return_counts=True)
    design = np.zeros((sample.size, modes, len(sample.names)))
    for mode, (columns, values) in enumerate(zip(sample.columns, sample.design, strict=True)):
        design[:, mode, columns] = values.T
    for back, term in enumerate(reversed(sample.random), 1):
        design[:, :, -back] = term.values.T
    for length in np.unique(lengths).tolist():
        own = order[starts[lengths == length][:, None] + np.arange(length)]
        if np.ptp(weight[own], axis=1).max() > 1e-9 * weight.max():
            raise InputError(
                "One person's choices have different sampling weights, which a weight that differs "
                "between people does not support. Give each person one, or remove the distribution."
            )
        row, mode = rows[own][:, :, None], chosen[own][:, :, None]
        others = (mode + np.arange(1, modes)) % modes
        offset = sample.offset[others, row] - sample.offset[mode, row]
        relative = (design[row, others] - design[row, mode]) * np.isfinite(offset)[..., None]
        yield relative.astype(np.float32), offset, weight[own[:, 0]]
