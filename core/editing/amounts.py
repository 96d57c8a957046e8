"""Large sums as people write them: 6 billion, 250m or 40 crore."""

import re

from ..errors import InputError
from .grids import formula_in

_SIZES = {
    **dict.fromkeys(("k", "thousand"), 1e3),
    **dict.fromkeys(("m", "mn", "million"), 1e6),
    **dict.fromkeys(("b", "bn", "billion"), 1e9),
    "lakh": 1e5,
    "crore": 1e7,
}


def amount_in(text: str, currency: str = "") -> float | None:
    """None for a blank, which is not known, and so is not zero."""
    if not (said := text.replace(currency, "").strip().lower()):
        return None
    parts = re.fullmatch(rf"(.*?)\s*({'|'.join(_SIZES)})?s?", said)
    digits = parts[1] if parts else ""
    if parts and not parts[2] and re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        digits = digits.replace(",", "")  # nobody gives such a sum to a thousandth
    number = formula_in(digits) if "%" not in said else None
    if not parts or not isinstance(number, float):
        raise InputError(f"'{text}' is not an amount. Write it as 250000, or as 2.5 million.")
    return number * _SIZES.get(parts[2], 1)


def amount_text(amount: float | None) -> str:
    """It reads back as the same amount."""
    if amount is None:
        return ""
    for word in ("billion", "million"):
        if abs(amount) >= _SIZES[word] and amount % (_SIZES[word] / 100) == 0:
            return f"{amount / _SIZES[word]:.12g} {word}"
    return f"{amount:.12g}"
