"""A shrunk pivot's way back to the files: today is as observed, and only the response is smoothed.

In each pair, a losing mode loses the same fraction of its observed trips as of its shrunk ones.
They go to the gainers in proportion to their shrunk gains. So no mode goes below zero, and each
pair keeps its total.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Value
from .kernel import Branch

_MOST_ROUNDS = 100


@dataclass(frozen=True)
class Observed:
    """One group's trips today in a block of pairs. Arrays are (the study's modes, pairs...)."""

    shares: Array
    shrunk: Array  # the shares that the pivot starts from
    scale: Value = 1.0  # on the group's trips, where the observed modes contradict its share

    def moved(self, after: Array) -> Array:
        """The observed shares, once the shrunk ones have become `after`. New modes come last."""
        modes, tiny = len(self.shares), np.finfo(after.dtype).tiny
        kept = np.minimum(after[:modes], self.shrunk)
        gains = after.copy()
        gains[:modes] -= kept
        lost = np.subtract(self.shrunk, kept, out=kept)
        lost /= np.maximum(self.shrunk, tiny)
        lost *= self.shares
        gains /= np.maximum(gains.sum(axis=0), tiny)
        gains *= lost.sum(axis=0)
        gains[:modes] += np.subtract(self.shares, lost, out=lost)
        return gains

    def logsum_correction(self, after: Array, tree: Branch) -> Array:
        """What the observed travellers gain beyond the shrunk ones, in utility a trip.

        Without it a fare would be paid by one set of riders and felt by another. A mode's
        travellers gain ln(A·r + B) ÷ A and a constant, where r = exp(ΔV − ΔL), A is the share of
        the modes with r < 1, and B = 1 − Σ share × r over those. That is exact for one change in
        a plain logit, and right to first order for any.
        """
        limits = np.finfo(after.dtype)
        growth = _relative_growth(self.shrunk, after, tree)
        growth -= 1
        losing = self.shrunk * (growth < 0)
        a = np.maximum(losing.sum(axis=0), limits.eps)
        growth *= a / (1 - np.einsum("m...,m...->...", losing, growth))
        gain = np.log1p(np.maximum(growth, limits.eps - 1, out=growth), out=growth)
        correction: Array = np.einsum("m...,m...->...", self.shares - self.shrunk, gain) / a
        return correction


def _relative_growth(before: Array, after: Array, tree: Branch) -> Array:
    """exp(ΔV − ΔL) for each of the study's modes, from its shares before and after."""
    found, floor = np.empty_like(before), np.sqrt(np.finfo(before.dtype).tiny)

    def growth(modes: list[int]) -> Array:
        old = sum(before[mode] for mode in modes if mode < len(before))
        ratio: Array = sum(after[mode] for mode in modes) / np.maximum(old, floor)
        return ratio

    def descend(nest: Branch, relative: Value, whole: Value) -> None:
        for member in nest.members:
            modes = [member] if isinstance(member, int) else member.modes()
            if min(modes) >= len(before):
                continue
            own = part = growth(modes)
            if nest is not tree:
                own = relative * (part / np.maximum(whole, floor)) ** nest.scale
            if isinstance(member, int):
                found[member] = own
            else:
                descend(member, own, part)

    descend(tree, 1.0, 1.0)
    return found


def observed_by_group(observed: Array, trips: list[Array], shrunk: list[Array]) -> list[Observed]:
    """Each mode's observed trips, divided among groups that have these trips and shrunk shares.

    The groups' shrunk trips are balanced to both totals by iterative proportional fitting. The
    modes have the last word: a pair in which nobody took the bus has none of its captives.
    """
    if len(trips) == 1:
        return [Observed(_ratio(observed, trips[0]), shrunk[0])]
    wanted = np.array(trips, float)[:, None]
    table = wanted * shrunk  # (groups, modes, pairs...)
    tolerance = max(1e-10, float(np.finfo(observed.dtype).eps))
    for _ in range(_MOST_ROUNDS):
        table *= _ratio(observed, table.sum(axis=0))
        found = table.sum(axis=1, keepdims=True)
        shares = _ratio(table, found)
        if (np.abs(found - wanted) <= tolerance * wanted.sum(axis=0)).all():
            break
        table = shares * wanted
    # A group with no trips in a pair today may have some in a horizon year.
    shares = np.where(wanted > 0, shares, shrunk)
    scales = np.where(wanted > 0, _ratio(found, wanted), 1)[:, 0].astype(observed.dtype)
    return list(map(Observed, shares.astype(observed.dtype), shrunk, scales))


def _ratio(part: Array, whole: Array) -> Array:
    ratio: Array = part / np.where(whole > 0, whole, 1)
    return ratio
