"""The one parser of typed amounts, as people write them: 6 billion, 250m, 40 crore or 1,50,000."""

import math
import re
from collections.abc import Callable
from functools import partial

from ..errors import InputError
from ..study.schema import Definition
from ..tables.numbers import CURRENCY_LETTER, MULTIPLES, currency_marks, readings
from ..words import large_sizes

_SIZES = {word: factor for factor, words in MULTIPLES.values() for word in words.split()}
# Short forms that would mean something else in a table's heading.
_SIZES |= {"k": 1e3, "l": 1e5, "lac": 1e5, "m": 1e6, "mn": 1e6, "cr": 1e7, "b": 1e9, "tn": 1e12}
_SIZE = re.compile(rf"\s*(?<![a-z])({'|'.join(_SIZES)})(?:(?<=[a-z]{{2}})s)?\.?$")
_LETTER = re.compile(rf"(?i)^([-+−]?)({CURRENCY_LETTER})(?=-?\d)")
_YEARLY = re.compile(r"(?i)\s*((\b(a|per|each) |/ ?)(year|yr|annum)|yearly|annually|p\.a\.)\s*$")
# The ways of writing one currency. A sign may serve several.
_SPELLINGS = (
    "₹ rs inr rupee rupees, rs pkr, rs npr, rs lkr, € eur euro euros, £ gbp pound pounds, £ egp, "
    "$ us us$ usd dollar dollars, $ a$ au$ aud, $ c$ ca$ cad, $ nz$ nzd, $ s$ sgd, $ hk$ hkd, "
    "$ mx$ mxn pesos, $ cop pesos, $ clp pesos, $ ars pesos, r$ brl, ¥ jpy yen, ¥ cny rmb yuan, "
    "₱ php pesos, ₦ n ngn, ₩ krw, ₫ vnd, ฿ thb, ₴ грн uah, ₵ ghs, zł zl pln, kč czk, kr sek nok dkk, "
    "rp idr, rm myr, ৳ tk bdt, ksh kshs kes, lei ron, r zar, k zmw mwk, s/ pen, "
    "₺ tl try, ft huf, ush ugx, tsh tzs, fcfa cfa xof xaf, ₽ руб rub, лв bgn"
)
_TOO_LARGE = 1e20  # past any budget in any currency


def amount_in(text: str, currency: str = "", fine: bool = False) -> float | None:
    """The sum or count in a text. A blank is None: not known, and so not zero.

    1,500 is always thousands. So is 1.500, unless the amount is `fine` enough to have thousandths.
    """
    if not (digits := text.strip().lower()):
        return None
    if currency:
        digits = re.sub(rf"(?<![a-z]){re.escape(currency.lower())}(?![a-z])", "", digits).strip()
        letters = (letter.strip(" .") for _, letter in _LETTER.findall(digits))
        if not _spellings(currency).issuperset([*currency_marks(digits), *letters]):
            raise InputError(
                f"'{text}' is not in {currency}, and no exchange rate is known. Give it in {currency}."
            )
    digits, size = _LETTER.sub(r"\1", digits), 1.0
    while word := _SIZE.search(digits):  # there may be two, as in 2 lakh crore
        digits, size = digits[: word.start()], size * _SIZES[word[1]]
    point, comma = reading = readings(digits)
    thousands = reading.ambiguous and "." in digits and size == 1 and not fine
    number = comma if point is None or thousands else point
    if number is None or "%" in digits or not re.search(r"\d", digits):
        number = math.nan
    if not math.isfinite(number * size):
        example = "12.5, or as 1,500" if fine else f"250000, or as {amount_text(2.5e7, currency)}"
        raise InputError(f"'{text}' is not an amount. Write it as {example}.")
    if abs(number * size) >= _TOO_LARGE:
        raise InputError(f"'{text}' is too large to be meant. Check its zeros.")
    return number if size == 1 else float(f"{number * size:.15g}")


def _spellings(currency: str) -> set[str]:
    """Every code and sign that may stand for this currency."""
    own = {*currency.lower().split(), *currency_marks(currency)}
    alike = (set(names.split()) for names in _SPELLINGS.split(","))
    # A bare $ is taken for the first that uses it, so that it never admits another country's.
    return own | next((names for names in alike if names & own), set())


def price_in(text: str, currency: str = "") -> float | None:
    """The same for a fare, a wage or another price of one thing."""
    return amount_in(text, currency, fine=True)


def amount_a_year(text: str, currency: str = "") -> float | None:
    """The same for a yearly sum, which may say that it is one."""
    return amount_in(_YEARLY.sub("", text), currency)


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


def running_cost_in(study: Definition) -> Callable[[str, str], float | None]:
    """The reader of a cost for this study's period."""
    return partial(
        amount_a_period, period=study.period or "", periods=study.appraisal.periods_a_year
    )


def at_least(least: float | None, amount: float | None, currency: str = "") -> float | None:
    """The amount, unless it is below `least`."""
    if least is not None and amount is not None and amount < least:
        given, lowest = amount_text(amount, currency), amount_text(least, currency)
        raise InputError(f"It cannot be {given}. Give {lowest} or more.")
    return amount


def amount_text(amount: float | None, currency: str = "") -> str:
    """An amount as a box shows it, in lakh and crore for rupees. It reads back as the same."""
    if amount is None:
        return ""
    sizes = large_sizes(currency)
    for size, word in sizes:
        if abs(amount) >= size:
            if amount % (size / 100) == 0:
                return f"{amount / size:.12g} {word}"
            break
    whole, point, fraction = f"{amount:.15g}".partition(".")
    if len(fraction) == 3:  # or the point could be taken for a mark of thousands
        fraction += "0"
    if 1e4 <= abs(amount) < 1e15:
        group = 2 if sizes[-1][1] == "lakh" else 3
        whole = re.sub(rf"(?<=\d)(?=(\d{{{group}}})*\d{{3}}$)", ",", whole)
    return whole + point + fraction
