"""Synthetic trips, for a region that has times and no counts.

Tᵢⱼ = aᵢ·bⱼ·exp(−β·cᵢⱼ), where a and b give each zone its share of origins and of destinations,
and β gives the stated mean of c. This is Wilson's doubly constrained gravity model.
"""

import numpy as np

from ..arrays import Array
from ..errors import InputError, suggestion
from ..notes import note
from ..study.expressions import parse
from ..study.schema import SYNTHETIC_TRIPS, Gravity
from .matrices import Matrices
from .network import Block, Network

_STEEPEST = 25.0  # β × the mean cost with no decay


def gravity_trips(gravity: Gravity, network: Network) -> Matrices:
    from scipy.optimize import brentq

    costs, is_open = _costs(gravity.by, network)
    starts, ends = (network.zones.amounts(h) for h in (gravity.origins, gravity.destinations))
    for _ in range(2):  # a zone that reaches nothing sends nobody
        starts, ends = starts * (is_open @ ends > 0), ends * (starts @ is_open > 0)
    if not starts.sum() > 0:
        raise InputError(
            f"no zone with '{gravity.origins}' has a path to one with "
            f"'{gravity.destinations}'. Pick other columns.",
            at="region.gravity",
        )
    starts, ends = starts / starts.sum(), ends / ends.sum()

    def shares(decay: float) -> Array:
        return _balanced(np.exp(-decay * costs) * is_open, starts, ends)

    def mean(decay: float) -> float:
        return float(np.vdot(shares(decay), costs))

    longest = mean(0.0)
    shortest = mean(steepest := _STEEPEST / longest)
    if not shortest < gravity.mean < longest:
        raise InputError(
            f"These zones cannot give a mean trip of {gravity.mean:g} by '{gravity.by}'. Give one "
            f"between {shortest:.3g} and {longest:.3g}."
        )
    decay = brentq(lambda x: mean(x) - gravity.mean, 0, steepest, rtol=1e-7)
    trips = gravity.trips * shares(decay)
    synthetic = note(
        "synthetic_trips",
        origins=gravity.origins,
        destinations=gravity.destinations,
        trips=gravity.trips,
        mean=gravity.mean,
        by=gravity.by,
    )
    labels = network.zones.labels
    return Matrices(
        "the gravity model",
        labels,
        [SYNTHETIC_TRIPS],
        lambda _, t: trips.astype(t),
        notes=(synthetic,),
    )


def _costs(by: str, network: Network) -> tuple[Array, Array]:
    """A pair with no path, or with no length, has no trips."""
    formula = parse(by)
    for name in formula.names:
        if not network.has(name):
            hint = suggestion(name.text, network.columns())
            raise InputError(f"there is no matrix '{name.text}'. {hint}", at="region.gravity.by")
    costs = np.broadcast_to(formula(Block(network, slice(None))), network.shape)
    is_open = network.paths(formula).open & (costs > 0)
    return np.where(is_open, costs, 0).astype(float), is_open


def _balanced(weights: Array, starts: Array, ends: Array) -> Array:
    """Furness's method. Origins are met exactly, even where no table can meet both."""
    across = ends.copy()
    for _ in range(500):
        down = starts / np.maximum(weights @ across, 1e-300)
        arriving = down @ weights
        if np.abs(arriving * across - ends).sum() < 1e-8:
            break
        across = ends / np.maximum(arriving, 1e-300)
        across /= across.max()
    down = starts / np.maximum(weights @ across, 1e-300)
    weights *= across
    weights *= down[:, None]
    return weights
