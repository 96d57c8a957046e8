"""Mixed logit in a forecast: shares and logsums, averaged over people whose weights differ.

A normal weight is coefficient + spread·z, and a lognormal one coefficient·exp(spread·z). Every
scenario uses the same values of z, so a change is never lost in their noise.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Value
from ..study.expressions import parse
from ..study.markets import Markets
from ..study.schema import Definition, Term
from .choice_set import ChoiceSet
from .kernel import logit_shares
from .service import Service

_FURTHEST = 5.0  # of z, in a forecast
_CHUNK = 32_768  # people × markets, which stay in cache


class Logsums(NamedTuple):
    whole: Array
    without_variety: Array | None = None
    # Where money's weight differs, the same two with each person's scaled by the typical weight ÷ hers.
    for_money: "Logsums | None" = None


def weight_at(term: Term, coefficient: Value, spread: Value, z: Array) -> Array:
    return (
        coefficient * np.exp(spread * z)
        if term.distribution == "lognormal"
        else coefficient + spread * z
    )


def sobol_normals(count: int, weights: int, sets: int, seed: int) -> Array:
    """(sets, weights, count): each set is the same scrambled Sobol points, shifted digit by digit."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    random = np.random.default_rng(seed)
    points = qmc.Sobol(weights, bits=30, seed=random).random_base2((count - 1).bit_length())
    digits = (points[:count].T * 2**30).astype(np.int64)
    return ndtri(((digits ^ random.integers(2**30, size=(sets, weights, 1))) + 0.5) / 2**30)


@cache
def people(weights: int, count: int) -> tuple[Array, Array]:
    """z, (weights, people), and each one's share. One weight is integrated by the trapezoid rule."""
    if weights == 1:
        z = np.linspace(-_FURTHEST, _FURTHEST, count)
        return z[None], (density := np.exp(-z * z / 2)) / density.sum()
    z = sobol_normals(count, weights, 1, 1)[0]
    z -= z.mean(axis=1, keepdims=True)
    z = np.linalg.solve(np.linalg.cholesky(z @ z.T / count), z)  # exactly uncorrelated
    return z, np.full(count, 1 / count)


def _people_for(weights: int, markets: Markets) -> tuple[Array, Array]:
    """Fewer in a large study, and in an interval's draws, whose own scatter is far greater."""
    room = 1_000_000 // markets.data.size // (1 if markets.data is markets else 4)
    if weights == 1:
        return people(1, 201 if room > 5_000 else 41 if room > 100 else 25)
    most = 4_096 if markets.data is markets else 512
    return people(weights, int(np.clip(2 ** room.bit_length() // 2, 64, most)))


def varying(definition: Definition) -> dict[str, Term]:
    return {key: term for key, term in definition.random_terms.items() if term.spread}


def random_money(definition: Definition) -> list[str]:
    costs = definition.attributes_of("cost")
    return [k for k, t in varying(definition).items() if any(map(parse(t.value).reads, costs))]


def money_near_zero(definition: Definition) -> bool:
    """Benefit divides by it, so a few people with almost none would be the whole of the sum.

    A lognormal weight with a spread of 1 is under a tenth of its median for one person in a hundred.
    """
    costs, found = definition.attributes_of("cost"), random_money(definition)
    if not found:
        return False
    if sum(any(map(parse(t.value).reads, costs)) for t in definition.terms.values()) > 1:
        return True
    term = definition.terms[found[0]]
    most = 1.0 if term.distribution == "lognormal" else 0.9 * abs(term.coefficient or 0) / _FURTHEST
    return (term.spread or 0) > most


def mixed_shares(
    choices: ChoiceSet, services: Sequence[Service], values: Array, variety: bool
) -> tuple[Array, Logsums]:
    """`values` are the utilities at the typical weights."""
    definition, terms = choices.definition, varying(choices.definition)
    z, parts = _people_for(len(terms), services[0].scope.markets)
    z = z.astype(values.dtype).reshape(*z.shape, *[1] * (values.ndim - 1))
    blends, steps = [parts], []
    money = [] if money_near_zero(definition) else random_money(definition)
    for own, (key, term) in zip(z, terms.items(), strict=True):
        typical = choices.drawn.get(key, term.coefficient or 0.0)
        weight = weight_at(term, typical, choices.drawn.get(f"spread.{key}", term.spread or 0), own)
        steps.append((weight - typical, _term_values(key, choices, services, values)))
        if key in money:
            blends.append(parts.reshape(own.shape) * typical / weight)
    blends = [b.astype(values.dtype).reshape(-1, *(b.shape[1:] or z.shape[2:])) for b in blends]
    shares, sums = (
        np.zeros_like(values),
        np.zeros((len(blends), 2, *values.shape[1:]), values.dtype),
    )
    size = max(1, _CHUNK // values[0].size)
    for some in (slice(start, start + size) for start in range(0, len(parts), size)):
        utilities = np.repeat(values[:, None], len(parts[some]), axis=1)
        for step, by_mode in steps:
            for mode, value in by_mode.items():
                utilities[mode] += step[some] * value
        bare = [logit_shares(utilities, choices.tree_without_variety)[1]] if variety else []
        own, logsum = logit_shares(utilities, choices.tree, out=utilities)
        shares += np.einsum("p,mp...->m...", blends[0][some].ravel(), own)
        for blend, found in zip(blends, sums, strict=True):
            for total, part in zip(found, (logsum, *bare), strict=False):
                with np.errstate(invalid="ignore"):  # a draw in which money's weight changes sign
                    total += (blend[some] * part).sum(axis=0)
    whole, *in_money = (Logsums(first, second if variety else None) for first, second in sums)
    return shares, whole._replace(for_money=next(iter(in_money), None))


def _term_values(
    key: str, choices: ChoiceSet, services: Sequence[Service], values: Array
) -> dict[int, Array]:
    """By mode, and 0 where the mode is not available."""

    def term(service: Service) -> Value:
        return choices.formula(key, service.alternative)(service.scope)

    return {
        mode: np.where(np.isfinite(values[mode]), term(service), 0).astype(values.dtype)
        for mode, service in enumerate(services)
        if key in service.alternative.terms and service.available is not False
    }
