"""Durations as people type them."""

import re
from typing import Literal, TypeAlias

import numpy as np

from ..arrays import Array

TimeUnit: TypeAlias = Literal["minutes", "hours", "h.mm", "days"]
UNIT_WORDS: dict[TimeUnit, str] = {
    "minutes": "minutes",
    "hours": "decimal hours",
    "h.mm": "hours and minutes (8.20 is 8 h 20 min)",
    "days": "fractions of a day, as spreadsheets store times",
}

_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h(?:rs?)?)?"
)
_DAYTIME = re.compile(r"(\d{1,2})(:[\d:]+) ?([ap])\.?m\.?")
_AMOUNT = r"(\d+(?:[.,]\d{1,2})?) ?"
_SPELLED = re.compile(
    rf"(?:pt?)?(?:{_AMOUNT}d(?:ays?)?t?,? ?)?(?:{_AMOUNT}(?:h|hrs?|hours?)\.?,? ?)?"
    rf"(?:{_AMOUNT}(?:m|mins?|minutes?)\.?,? ?)?(?:{_AMOUNT}(?:s|secs?|seconds?))?"
)


def written_minutes(cell: str) -> float | None:
    """Minutes in a cell that shows its own units, such as 8:20 or 8h 20m."""
    cell = cell.strip()
    if cell[:1] in ("-", "−") and cell[1:2].isdigit():  # a difference of times
        size = written_minutes(cell[1:])
        return None if size is None else -size
    text = re.sub(r"(h ?[0-5]\d)$", r"\1m", " ".join(cell.lower().split()))  # 8h20
    if daytime := _DAYTIME.fullmatch(text):  # a spreadsheet shows 13:15 as 1:15 PM
        text = f"{int(daytime[1]) % 12 + 12 * (daytime[3] == 'p')}{daytime[2]}"
    match = _CLOCK.fullmatch(text) or _SPELLED.fullmatch(text)
    if not match or not any(match.groups()):
        return None
    days, hours, minutes, seconds = (float(g.replace(",", ".")) for g in match.groups("0"))
    return days * 1440 + hours * 60 + minutes + seconds / 60


def to_minutes(values: Array, unit: TimeUnit) -> Array:
    if unit == "h.mm":
        hours = np.trunc(values)
        return hours * 60 + np.round((values - hours) * 100, 6)
    return values * {"minutes": 1, "hours": 60, "days": 1440}[unit]


def could_be_clock(values: Array) -> bool:
    """Whether numbers such as 8.20 and 5.44 can be hours and minutes."""
    hundredths = np.round(np.abs(values[np.isfinite(values)]) % 1 * 100, 6)
    return bool(hundredths.any() and (hundredths < 60).all() and (hundredths % 1 == 0).all())


def unit_in(heading: str) -> TimeUnit | None:
    words = set(re.findall(r"[a-z]+", heading.lower()))
    if "mm" in words:
        return "h.mm"
    if words & {"min", "mins", "minutes"}:
        return "minutes"
    return "hours" if words & {"h", "hr", "hrs", "hours"} else None


def likely_unit(heading: str, bare: Array, most_hours: float) -> TimeUnit:
    """What a column's bare numbers stand for, given that no journey's median passes `most_hours`."""
    stated, size = unit_in(heading), np.abs(bare[np.isfinite(bare)])
    if stated in ("minutes", "h.mm") or not size.size:
        return stated or "hours"
    if stated is None and np.median(size) > most_hours:
        return "minutes"
    if size.max() < 3 and _whole(size * 1440) and not _whole(size * 60) and not _whole(size * 1000):
        return "days"
    # Quarters and halves prove nothing; five other fractions under .60 are rarely chance.
    telling = np.count_nonzero(np.round(size * 4, 6) % 1)
    return "h.mm" if could_be_clock(size) and telling >= 5 else "hours"


def _whole(values: Array) -> bool:
    return bool(np.allclose(values, np.round(values), rtol=0, atol=0.01))
