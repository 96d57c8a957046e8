"""Numbers that mean "no answer" or "no path", told from a column's real values."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import InputError
from .table import Table

_VAST = 1e15  # no time, cost or count; the least and greatest floats are beyond it
_APART = 1.5  # times the furthest real value
_NINES = [10.0**digits - 1 for digits in range(2, 13)]
_CODES = np.array(
    [
        *(nines - less for nines in _NINES for less in (0, 1, 2)),  # 999, 998, 997
        *(nines / 9 * digit for nines in _NINES[1:] for digit in (7, 8)),  # 777, 888
        *(nines + part for nines in _NINES[:5] for part in (0.9, 0.99, 0.999)),
        *(2.0**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)),  # an integer's limit
        *(10.0**digits for digits in range(6, 15)),
    ]
)
_ONLY_IF_NEGATIVE = np.array([*range(1, 10), 66, 77, 88, 100, 1e3, 1e4, 1e5])
_KNOWN = np.concatenate([_CODES, -_CODES, -_ONLY_IF_NEGATIVE])
_KNOWN = np.union1d(_KNOWN, _KNOWN.astype(np.float32))


def suspect_codes(values: ArrayLike) -> list[tuple[float, int]]:
    """The codes that stand apart from the real values, and how often each comes. Commonest first.

    A code looks like one (−9, 999, 32767) and is out of place: 99 among fares up to 120 is a fare,
    and −1 among differences of either sign is a difference. Blanks are not counted.
    """
    found, counts = np.unique(np.asarray(values), return_counts=True)
    found = found.astype(float)
    found, counts = found[~np.isnan(found)], counts[~np.isnan(found)]
    vast = np.abs(found) >= _VAST
    alike = np.isin(found, _KNOWN) & ~vast
    real = ~(alike | vast)
    codes = [
        place
        for place in np.flatnonzero(alike)
        if _apart(found[place], counts[place], found[real], counts[real])
    ]
    codes += [*np.flatnonzero(vast)[:20]]
    return [(float(found[i]), int(counts[i])) for i in sorted(codes, key=lambda i: -counts[i])]


def counts_rows(values: Array) -> bool:
    """Whether a column is a running index: whole numbers that rise, mostly by one."""
    steps = np.diff(values)
    if steps.size < 2 or not (steps >= 1).all():
        return False
    return bool(np.median(steps) == 1 and (values % 1 == 0).all())


def is_row_number(table: Table, heading: str) -> bool:
    """Whether a column counts the rows from 0 or 1. A run of years may be a real variable."""
    try:
        values = table.numbers(heading)
    except InputError:
        return False
    return counts_rows(values) and values[0] in (0, 1)


def _apart(code: float, count: int, real: Array, counts: Array) -> bool:
    """`real` is sorted."""
    if not real.size:
        return code < 0 or code >= 9997  # a flat fare may well be 99 or 999
    if code < 0 and real[-1] >= 0 and counts[real < 0].sum() * 10 <= min(count, counts.sum() / 10):
        return True
    if -10 < code < 0:
        return False
    furthest = real[-1] if code > 0 else -real[0]
    if abs(code) < 100:
        return bool(furthest > 0 and abs(code) > 2 * furthest)
    if abs(code) > _APART * furthest:
        return True
    # A few real values may reach it, but they do not pile up on one number.
    return bool(count >= 5 and count > 3 * counts[real / code > 0.5].sum())
