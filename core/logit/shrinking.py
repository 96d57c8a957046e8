"""What a shrunk pivot starts from: each pair's trips, drawn towards the model where few were seen.

In a thin sample most pairs show one mode only, and an exact pivot would hold them there for ever.
A pair with T trips keeps T ÷ (T + K) of what was observed and takes the rest from the model. The
table is then balanced to each pair's and each mode's observed total. It shapes only
the response: `observed.py` carries a scenario's change back to the observed trips.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .kernel import Branch, logit_shares

_FEWEST_PAIRS = 30  # to tell sampling noise from real differences
_NO_SHARE = 1e-12


@dataclass(frozen=True)
class Evidence:
    """For a block of pairs. Arrays are (modes, pairs...)."""

    settled: Array  # trips with no choice: captives, and those seen on a mode with no path
    seen: Array  # the rest, as observed
    model: Array  # the model's shares of them

    @classmethod
    def of(cls, observed: Array, groups: list[tuple[Array, Array]], tree: Branch) -> "Evidence":
        """`groups` holds each group of segments' trips and utilities."""
        captive, model = np.zeros_like(observed), np.zeros_like(observed)
        is_open = np.zeros(observed.shape, bool)
        for trips, utilities in groups:
            offered = np.isfinite(utilities)
            is_open |= offered & (trips > 0)
            riders = trips * np.maximum(logit_shares(utilities, tree)[0], _NO_SHARE) * offered
            alone = offered.sum(axis=0) == 1
            captive += riders * alone
            model += riders * ~alone
        pathless = observed * ~is_open
        settled = pathless + captive
        free = np.maximum(observed.sum(axis=0) - settled.sum(axis=0), 0)
        seen = _as_shares(np.maximum(observed - settled, 0) * (model > 0)) * free
        settled = np.where(seen.any(axis=0), settled, observed)
        return cls(settled, seen, _as_shares(model))

    def travelled(self) -> "Evidence":
        """The pairs in which someone has a choice; and the other trips, as a sum for each mode."""
        used = self.seen.any(axis=0)
        settled = self.settled.reshape(len(self.settled), -1).sum(axis=1, dtype=float)
        return Evidence(settled, self.seen[:, used], self.model[:, used])


@dataclass(frozen=True)
class Shrinking:
    trips: float  # K: a pair with this many trips lies halfway between its own and the model's
    to_model: Array  # by mode: the factors that calibrate the model's shares
    to_totals: Array  # and those that balance the blend

    def applied(self, block: Evidence) -> Array:
        blend = _blend(block, self.to_model, self.trips)
        found: Array = block.settled + _scaled(blend, self.to_totals) * block.seen.sum(axis=0)
        return found


def fit_shrinking(blocks: list[Evidence], sample_size: float | None) -> Shrinking:
    wanted = np.sum([block.seen.sum(axis=1, dtype=float) for block in blocks], axis=0)
    sizes = [block.seen.sum(axis=0) for block in blocks]
    to_model = _balancing([block.model for block in blocks], sizes, wanted)
    if sample_size:
        unit = (wanted.sum() + sum(block.settled.sum() for block in blocks)) / sample_size
    else:  # what one surveyed trip stands for
        unit = min(block.seen.min(initial=np.inf, where=block.seen > 0) for block in blocks)
    half = _halfway(blocks, to_model, float(unit)) if wanted.any() else 1.0
    blends = [_blend(block, to_model, half) for block in blocks]
    return Shrinking(half, to_model, _balancing(blends, sizes, wanted))


def _halfway(blocks: list[Evidence], to_model: Array, unit: float) -> float:
    """K, by the moments of a Dirichlet-multinomial. Unless 0, it is at least one surveyed trip.

    Σ (observed − model)² ≈ (a + b ÷ T) × (1 − Σ model²), where a is the pairs' real difference
    from the model and b ÷ T is sampling noise. Then K = b ÷ a.
    """
    normal, right, pairs, trips = np.zeros((2, 2)), np.zeros(2), 0, 0.0
    for block in blocks:
        size, model = block.seen.sum(axis=0, dtype=float), _scaled(block.model, to_model)
        room = 1 - np.square(model).sum(axis=0)
        misses = np.square(block.seen / size - model).sum(axis=0)
        terms = np.array([room, room * unit / np.maximum(size, unit)])
        # Large pairs are the least noisy, and they alone show `a`.
        normal += (terms * size) @ terms.T
        right += (terms * size) @ misses
        pairs, trips = pairs + len(size), trips + size.sum()
    if pairs < _FEWEST_PAIRS and all((b.seen > 0)[b.model > 0].all() for b in blocks):
        return 0.0  # nothing shows that the table is thin, so it stands as it is
    if pairs < _FEWEST_PAIRS or np.linalg.cond(normal) > 1e12:
        return unit
    real, noise = np.linalg.solve(normal, right)
    return float(np.clip(unit * noise / max(real, 1e-9), unit, max(trips, unit)))


def _blend(block: Evidence, to_model: Array, half: float) -> Array:
    blend: Array = block.seen + _scaled(block.model, to_model) * half
    return _as_shares(blend)


def _balancing(shares: list[Array], sizes: list[Array], wanted: Array) -> Array:
    """A factor on each mode's shares that gives it its total. Newton's method, on their logs."""
    factors, used = (wanted > 0).astype(float), wanted > 0
    for _ in range(100):
        found, slopes = np.zeros(len(wanted)), np.zeros((len(wanted), len(wanted)))
        for block, size in zip(shares, sizes, strict=True):
            now = _scaled(block, factors).astype(float)
            found += now @ size
            slopes -= (now * size) @ now.T
        if np.abs(found - wanted).max() <= 10 * np.finfo(shares[0].dtype).eps * wanted.sum():
            break
        found = np.maximum(found, 1e-300)
        slopes = (slopes + np.diag(found)) / found[:, None]
        gaps = np.log(wanted[used] / found[used])
        step = np.linalg.lstsq(slopes[np.ix_(used, used)], gaps, rcond=1e-9)[0]
        factors[used] *= np.exp(step / max(1, np.abs(step).max() / 2))
        factors /= factors.max()
    return factors


def _scaled(shares: Array, factors: Array) -> Array:
    return _as_shares(shares * factors.astype(shares.dtype).reshape(-1, *[1] * (shares.ndim - 1)))


def _as_shares(trips: Array) -> Array:
    whole = trips.sum(axis=0)
    shares: Array = trips / np.where(whole > 0, whole, 1)
    return shares
