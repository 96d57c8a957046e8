"""Large sums as people write them: 6 billion, 250m or 40 crore."""

import re

from ..errors import InputError
from ..tables.numbers import EITHER_WAY, MULTIPLES
from .grids import formula_in

_SIZES = {word: factor for factor, words in MULTIPLES.values() for word in words.split()}
_SIZES |= {"k": 1e3, "m": 1e6, "mn": 1e6, "b": 1e9, "tn": 1e12}
_YEARLY = re.compile(r"(?i)\s*((\b(a|per|each) |/ ?)(year|yr|annum)|yearly|annually|p\.a\.)\s*$")


def amount_in(text: str, currency: str = "") -> float | None:
    """None for a blank, which is not known, and so is not zero."""
    if not (said := text.replace(currency, "").strip().lower()):
        return None
    parts = re.fullmatch(rf"(.*?)\s*({'|'.join(_SIZES)})?s?", said)
    digits = parts[1] if parts else ""
    if parts and not parts[2] and re.fullmatch(EITHER_WAY, digits):
        digits = re.sub("[.,]", "", digits)  # nobody gives such a sum to a thousandth
    number = formula_in(digits) if "%" not in said else None
    if not parts or not isinstance(number, float):
        raise InputError(f"'{text}' is not an amount. Write it as 250000, or as 2.5 million.")
    return number * _SIZES.get(parts[2], 1)


def amount_a_period(text: str, currency: str, period: str, periods: float | None) -> float | None:
    """Budgets are yearly, so '7.5 million a year' is spread over the year's periods."""
    yearly, times = _YEARLY.subn("", text)
    if not times or (amount := amount_in(yearly, currency)) is None:
        return amount_in(text.strip().removesuffix(period), currency)
    if periods is None:
        raise InputError(
            "This study does not say how many of its periods make a year. Give the cost "
            f"{period or 'of one period'}, or first give the periods in a year on the Model page."
        )
    return float(f"{amount / periods:.6g}")


def amount_text(amount: float | None) -> str:
    """It reads back as the same amount."""
    if amount is None:
        return ""
    for word in ("trillion", "billion", "million"):
        if abs(amount) >= _SIZES[word] and amount % (_SIZES[word] / 100) == 0:
            return f"{amount / _SIZES[word]:.12g} {word}"
    return f"{amount:,.0f}" if abs(amount) >= 1e4 and amount % 1 == 0 else f"{amount:.12g}"
