"""Numbers that programs write in a matrix where they have no value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import listed

NO_PATH_MINUTES = 9999.0
HUGE = 1e15  # no time, fare or count comes near it
_GREATEST = (2.0**15 - 1, 2.0**16 - 1, 2.0**31 - 1, 2.0**31, 2.0**32 - 1, 2.0**32)
_LEAST = (-(2.0**15), 1 - 2.0**15, -(2.0**31), 1 - 2.0**31)


@dataclass(frozen=True)
class Suspect:
    """A greatest value that looks like a marker, but could be real."""

    value: float
    cells: int


@dataclass(frozen=True)
class Marked:
    """What was blanked in a matrix, and what looks like a marker and was left."""

    values: tuple[float, ...] = ()
    cells: int = 0
    suspect: Suspect | None = None

    @property
    def words(self) -> str:
        return listed((shown(value) for value in self.values), 3)


def shown(value: float) -> str:
    return f"{value:.10g}" if abs(value) < HUGE else f"{value:.3g}"


def blank_stated(values: Array, markers: Sequence[float]) -> Marked:
    found, cells = [], 0
    for marker in markers:
        with np.errstate(over="ignore"):
            same = values == values.dtype.type(marker)
        if count := int(np.count_nonzero(same)):
            values[same] = np.nan
            found.append(marker)
            cells += count
    return Marked(tuple(found), cells)


def blank_markers(
    values: Array, floor: float = NO_PATH_MINUTES, extremes: Sequence[float] = ()
) -> Marked:
    """Turn markers to NaN, in place. `extremes` are those of the type that the file stores."""
    found: list[float] = []
    cells = 0

    def blank(mask: Array, value: float) -> None:
        nonlocal cells
        np.copyto(values, np.nan, where=mask)
        found.append(value)
        cells += int(np.count_nonzero(mask))

    least, top = _span(values)
    if top >= max(HUGE, floor) or least <= -HUGE:
        blank((values >= max(HUGE, floor)) | (values <= -HUGE), max(least, top, key=abs))
        least, top = _span(values)
    for value in {least, top} & {*extremes}:
        blank(values == value, value)
        least, top = _span(values)
    if least < 0:
        for value in _negative_markers(np.unique(values[values < 0]).tolist(), top):
            blank(values == value, value)
    suspect = None
    # Fares in rupiah and minutes × 100 pass 9999 honestly, so a marker is a run of nines, or far off.
    if top >= floor:
        large = values >= floor
        usual = float(values.max(where=values < floor, initial=0))
        if 0 < 50 * usual < float(values.min(where=large, initial=np.inf)):
            blank(large, top)
        elif _nines(top) or top in _GREATEST or (top >= 1e8 and np.log10(top) % 1 < 1e-7):
            blank(values == top, top)
    elif top >= 999 and _nines(top) and floor <= NO_PATH_MINUTES:
        usual = float(values.max(where=values < top, initial=0))
        if 0 < 10 * usual < top:
            blank(values == top, top)
        else:
            suspect = suspect_in(values, top)
    return Marked(tuple(found), cells, suspect)


def suspect_in(values: Array, top: float) -> Suspect | None:
    """The greatest value, `top`, if it is a usual marker and stands well above the rest."""
    if top < 999 or not (_nines(top) or top in _GREATEST):
        return None
    if top < 1.5 * float(values.max(where=values < top, initial=0)):
        return None
    return Suspect(top, int((values == top).sum()))


def _span(values: Array) -> tuple[float, float]:
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


def _nines(value: float) -> bool:
    return bool(re.fullmatch(r"9+\.9*0*", f"{value:.2f}"))


def _negative_markers(negatives: list[float], top: float) -> list[float]:
    """−1 or −9 is a marker only where nothing else is negative, since a rebate can be real."""

    def is_code(value: float) -> bool:
        far = value <= -1000 and -value > 10 * top and np.log10(-value) % 1 < 1e-7
        usual = re.fullmatch(r"1|9+[78]|77+|88+", f"{-value:.10g}")
        return bool(usual or far or value in _LEAST or _nines(-value))

    codes = [value for value in negatives[:5] if is_code(value)]
    real = [value for value in negatives[:6] if value not in codes]
    return [value for value in codes if not real or value < min(3 * real[0], -90)]
