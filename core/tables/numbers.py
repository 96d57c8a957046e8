"""Numbers as people type them: decimal commas, thousands, currency signs and percents."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

BLANKS = frozenset({"", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "."})
EITHER_WAY = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"  # 2,001 or 2.001
# What a spreadsheet shows for a formula that failed, in any language: #REF!, #NAME?, #N/A, Err:502.
ERROR_CELL = re.compile(r"(?i)#\S{2,16}[!?]|#(N/[ADB]|NV|Н/Д|GETTING_DATA)|Err:\d{3}")

_ONLY_A_POINT = re.compile(r"-?\d+\.(\d\d?|\d{4,})")  # the commonest cell, so it goes first
_DASHES = str.maketrans("−–—‒", "----")
_CODES = (
    "rs inr usd eur gbp chf aud cad nzd sgd hkd jpy cny rmb krw kr sek nok dkk zł zl pln kč czk huf "
    "ron lei uah rp idr rm myr php thb vnd tk bdt pkr lkr npr aed egp ksh kshs kes ugx tzs etb rwf "
    "ghs ngn zar brl mxn cop clp ars us zmw bwp mwk ush tsh fcfa cfa xof xaf tl ft лв руб грн"
)
_CURRENCY = re.compile(rf"(?i)(?<![a-z])(({'|'.join(_CODES.split())})(?![a-z])\.?|[a-z]{{1,2}}\$)")
# The rand, kwacha, naira and sol. R1 and R1.2 are labels, so a cell needs cents or thousands too.
CURRENCY_LETTER = r"(?:[RKN]|S/\.?) ?"
_LETTERED = re.compile(
    rf"^([-+(]?){CURRENCY_LETTER}(?=-?\d+([ ,.]\d{{3}})*([.,]\d\d|[ ,]\d{{3}})\)?$)"
)
# The words for large numbers, by the name of each as a unit.
MULTIPLES = {
    "thousands": (1e3, "thousand thousands thous thou tsd tausend tys milliers migliaia ribu rb"),
    "lakhs": (1e5, "lakh lakhs"),
    "millions": (
        1e6,
        "million millions mln mio millionen millones milhoes milioni miljoen miljoner juta",
    ),
    "crores": (1e7, "crore crores"),
    "billions": (1e9, "billion billions bn mld mrd milliard milliards miljarder miliar"),
    "trillions": (1e12, "trillion trillions triliun"),
}
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_PLAIN = {mark: re.compile(rf"[+-]?(\d+\{mark}?\d*|\{mark}\d+)([eE][+-]?\d+)?") for mark in ".,"}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),  # Indian grouping too
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_WORDS = {"true": 1.0, "yes": 1.0, "y": 1.0, "false": 0.0, "no": 0.0, "n": 0.0}
_WORDS |= {"inf": math.inf, "infinity": math.inf, "∞": math.inf, "-inf": -math.inf}


class Readings(NamedTuple):
    """A cell's value under each decimal mark; None where that mark cannot explain it."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return None not in self and self.point != self.comma and not math.isnan(self.point or 0)


def readings(cell: str) -> Readings:
    if _ONLY_A_POINT.fullmatch(cell):
        return Readings(float(cell), None)
    text = unicodedata.normalize("NFKC", cell).translate(_DASHES).strip().lstrip("'")
    if text.lower() in BLANKS:
        return Readings(math.nan, math.nan)
    if (word := _WORDS.get(text.lower())) is not None:
        return Readings(word, word)
    text = _CURRENCY.sub("", _LETTERED.sub(r"\1", text))
    text = "".join(letter for letter in text if unicodedata.category(letter) != "Sc").strip()
    if text.endswith((",-", ".-")):  # no cents, and no minus
        text = text[:-1] + "0"
    text, divisor = text.removesuffix("/-").removesuffix("/="), 1.0  # as in Rs 45/-
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text, divisor = text[1:-1].strip(), -1.0
    elif text.endswith("-"):
        text, divisor = text[:-1].strip(), -1.0
    if text.endswith("%"):
        text, divisor = text[:-1].strip(), divisor * 100
    text = re.sub(r"^([+-]) +", r"\1", text)
    if _SPACED.fullmatch(text):
        text = re.sub(r"[ '’]", "", text)

    def under(mark: str, thousands: str) -> float | None:
        if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text):
            return float(text.replace(thousands, "").replace(mark, ".")) / divisor
        return None

    return Readings(under(".", ","), under(",", "."))


def currency_marks(text: str) -> list[str]:
    """The currency codes and signs that `readings` passes over, in lower case."""
    text = unicodedata.normalize("NFKC", text).lower()
    signs = [letter for letter in _CURRENCY.sub("", text) if unicodedata.category(letter) == "Sc"]
    return [*(code[0].rstrip(".") for code in _CURRENCY.finditer(text)), *signs]


def is_number(cell: str) -> bool:
    return any(char.isdigit() for char in cell) and readings(cell) != (None, None)


def marks_shown(cells: Iterable[Readings]) -> set[str]:
    """The decimal marks of those cells that can be read only one way."""
    return {
        "." if cell.comma is None else ","
        for cell in cells
        if (cell.point is None) != (cell.comma is None)
    }
