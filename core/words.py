"""Numbers as they are shown: rounded to what matters, with a true minus sign."""

import math
from collections.abc import Callable
from typing import TypeAlias

Format: TypeAlias = Callable[[float], str]
NOT_GIVEN = "–"
_RUPEES = ("₹", "₨", "rs", "inr", "pkr", "npr", "rupee", "rupees")  # counted in lakh and crore


def fixed(value: float, places: int = 0, sign: bool = False, unit: str = "") -> str:
    if not math.isfinite(value):
        return NOT_GIVEN
    digits = f"{abs(value):,.{places}f}"
    mark = "" if not digits.strip("0.,") else "−" if value < 0 else "+" if sign else ""
    return f"{mark}{unit}{digits}"


def decimals(places: int, sign: bool = False) -> Format:
    return lambda value: fixed(value, places, sign)


def figure(value: float, digits: int = 4) -> str:
    """To so many significant digits, without trailing zeros."""
    if not math.isfinite(value) or value == 0:
        return fixed(value)
    if abs(value) < 1e-6:
        return f"{value:.2g}".replace("-", "−")
    text = fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))
    return text.rstrip("0").rstrip(".") if "." in text else text


def count(value: float, sign: bool = False) -> str:
    """Whole trips, unless there are so few that rounding would hide them."""
    small = 0.005 <= abs(value) < 9.5 and abs(value - round(value)) > 0.005
    return fixed(value, (2 if abs(value) < 1 else 1) if small else 0, sign)


def count_change(value: float) -> str:
    return count(value, sign=True)


def percent(share: float) -> str:
    if 0 < share < 0.0005:
        return "<0.1%"
    return f"{fixed(100 * share, 1)}%" if math.isfinite(share) else NOT_GIVEN


def percent_change(ratio: float) -> str:
    return f"{fixed(100 * ratio, 1, sign=True)}%" if math.isfinite(ratio) else NOT_GIVEN


def points(change: float) -> str:
    """A change in share, in percentage points."""
    return f"{fixed(100 * change, 2 if 5e-5 <= abs(change) < 0.001 else 1, sign=True)} pts"


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else fixed(value, 3)


def large_sizes(currency: str) -> tuple[tuple[float, str], ...]:
    """The words for large sums, the largest first."""
    if currency.lower().strip(" .") in _RUPEES:
        return (1e7, "crore"), (1e5, "lakh")
    return (1e12, "trillion"), (1e9, "billion"), (1e6, "million")


def symbol(currency: str) -> str:
    return f"{currency} " if currency[-1:].isalpha() else currency


def money(value: float, currency: str, sign: bool = False) -> str:
    """A sum in full, unless it is so large that its last digits would only hinder."""
    for size, word in large_sizes(currency):
        if 10 * size <= abs(value) < math.inf:
            return f"{fixed(value / size, 1, sign, symbol(currency))} {word}"
    return fixed(value, 2 if 0.005 <= abs(value) < 99.995 else 0, sign, symbol(currency))


def money_in(currency: str, sign: bool = False) -> Format:
    return lambda value: money(value, currency, sign)


def mass(kilograms: float, sign: bool = False) -> str:
    if abs(kilograms) >= 10_000:
        return f"{fixed(kilograms / 1000, 1 if abs(kilograms) < 99_950 else 0, sign)} t"
    return f"{fixed(kilograms, 0, sign)} kg"


def with_unit(value: float, unit: str, sign: bool = False, most: int = 4) -> str:
    """A lever's value: 15 min, −50% or ₹7.50."""
    mark, digits = "−" if value < 0 else "+" if sign and value else "", figure(abs(value), most)
    if unit in ("%", ""):
        return f"{mark}{digits}{unit}"
    if unit[-1].isalpha():
        return f"{mark}{digits} {unit}"
    return f"{mark}{unit}{digits}{'0' if digits[-2:-1] == '.' else ''}"


def rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def rough_count(value: float, digits: int = 2, sign: bool = False, currency: str = "") -> str:
    """No more digits than a forecast deserves: 1,800, 2.3 million, or beside rupees 23 lakh."""
    if abs(value) < 100:
        return count(value, sign)
    sizes = large_sizes(currency if abs(rounded(value, digits)) >= 1e6 else "")
    return _in_sizes(value, digits, sign, "", sizes) if math.isfinite(value) else NOT_GIVEN


def rough_money(value: float, currency: str, digits: int = 3, sign: bool = False) -> str:
    """$27.4 million, ₹2.74 crore, or $6,910."""
    if not 100 <= abs(value) < math.inf:
        return money(value, currency, sign)
    return _in_sizes(value, digits, sign, symbol(currency), large_sizes(currency))


def _in_sizes(
    value: float, digits: int, sign: bool, symbol: str, sizes: tuple[tuple[float, str], ...]
) -> str:
    value, mark = rounded(value, digits), "−" if value < 0 else "+" * sign
    for size, word in sizes:
        if abs(value) >= size:
            return f"{mark}{symbol}{figure(abs(value) / size, digits)} {word}"
    return fixed(value, 0, sign, symbol)


def periods_a_year(period: str | None) -> str:
    """'days a year', for a study of a day."""
    *_, noun = (period or "period").lower().split() or ["period"]
    known = noun in ("day", "weekday", "hour", "week", "month", "peak", "morning")
    return f"{noun if known else 'such period'}s a year"
