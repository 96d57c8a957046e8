"""Units and bases: minutes and whole money for one trip, unless the heading or the values deny it."""

from collections.abc import Sequence

import numpy as np

from ..study.vocabulary import kind_of, mode_family
from .candidates import SAID_SO
from .interview import Question
from .lexer import currency_in
from .roles import COSTS, RIDES, ROLES, TIMES, UNITS
from .variables import EACH, Reading, Variable, headings, quoted

_HAS_CENTS = ("", "€", "£", "$", "CHF", "USD", "EUR", "GBP", "AUD", "CAD", "NZD", "SGD")
# Between a city's zones, a typical ride of more minutes than this is hard to believe.
_LONGEST_IN_A_CITY = {"walk": 900.0, "bike": 400.0, "car": 150.0}
_LONG_RIDE = 240.0
_MOST_A_MINUTE = 1.5  # of riding, in a money that has cents


def settle_units(reading: Reading) -> None:
    times = [own for own in reading.having(*TIMES) if own.typical]
    for word, is_odd in (("long", _is_long), ("short", _is_short)):
        if odd := [own for own in times if not own.unit and is_odd(reading, own, times)]:
            odd += [
                own for own in times if not own.unit and own not in odd and _is_like(own, odd, word)
            ]
            ask_time_unit(reading, odd, word, f"which is very {word} for minutes")
    _settle_money(reading)
    for own in reading.having("frequency"):
        if own.hint.period and not own.hint.period.endswith(("hour", "peak")) and own.typical:
            text = f"'{own.heading}' counts the departures of {own.hint.period}. "
            text += "Over how many hours do they run?"
            question = Question(f"hours:{own.heading}", text, unit="hours", cell=(own.mode, "wait"))
            own.per = reading.interview.ask_number(question, own.heading, positive=True) or 1.0


def _rides(times: Sequence[Variable]) -> list[float]:
    """The typical minutes of each mode that has an engine."""
    rides = [own for own in times if own.role in RIDES]
    driven = [own for own in rides if kind_of(own.mode) != "active"]
    return [own.typical * own.factor for own in driven or rides]


def _is_short(reading: Reading, variable: Variable, times: Sequence[Variable]) -> bool:
    typical, most = variable.typical, variable.real.max()
    if reading.of_pairs:  # neighbouring zones are minutes apart
        return variable.role in RIDES and typical < 1.5 and most < 12
    if variable.role not in RIDES:
        return bool(most < 1)
    longest = max(_rides(times))
    return bool(most < 4 or (longest < 8 and most < 30) or 12 * typical < longest < 600)


def _is_long(reading: Reading, variable: Variable, times: Sequence[Variable]) -> bool:
    typical = variable.typical
    if variable.role not in RIDES:
        return typical >= ROLES[variable.role].longest
    if reading.of_pairs:
        return typical > _LONGEST_IN_A_CITY.get(mode_family(variable.mode) or "", _LONG_RIDE)
    shortest = min(_rides(times))
    return (
        typical >= ROLES[variable.role].longest
        or shortest >= _LONG_RIDE
        or typical > 20 * shortest >= 160
    )


def _is_like(variable: Variable, odd: Sequence[Variable], word: str) -> bool:
    """One hand wrote them, so the file's other times are in doubt too, unless they cannot be."""
    if not any(own.source is variable.source or own.mode == variable.mode for own in odd):
        return False
    if word == "short":
        return bool(variable.real.max() < (4 if variable.role in RIDES else 2))
    # A walk between platforms is mostly short in any unit, so its longest is what tells.
    beside = variable.role not in RIDES and any(own.mode == variable.mode for own in odd)
    return bool((variable.real.max() if beside else variable.typical) > 60)


def ask_time_unit(reading: Reading, variables: Sequence[Variable], key: str, why: str) -> None:
    if variables:
        text = (
            f"The time in {quoted(variables, 8)} is typically {variables[0].typical:,.4g}, {why}. "
        )
        units = ["minutes", "hours", "seconds", *["hundredths"] * reading.of_pairs]
        _ask_unit(reading, variables, key, f"{text}Is it in minutes, hours or seconds?", units)


def _settle_money(reading: Reading) -> None:
    costs = [own for own in reading.having(*COSTS) if own.typical]
    for own in costs:
        daily = own.hint.period in ("a day", "a weekday") and not reading.of_pairs
        if not own.unit and (daily or own.hint.has("return") or own.hint.period == "a month"):
            text = f"'{own.heading}' is typically {own.typical:,.4g}. What does that pay for?"
            _ask_unit(reading, [own], own.heading, text, ["return", "money", "monthly", "unused"])
    plain = [own for own in costs if not own.unit]
    currency = reading.interview.answers.get("currency") or currency_in(headings(costs))
    bare = [own for own in plain if not own.hint.currency and currency in _HAS_CENTS]
    if reading.of_pairs:
        dear = [own for own in bare if own.typical >= 50]
    else:
        whole = [own for own in plain if np.allclose(own.real, own.real.round())]
        least = min(
            (own.typical * own.factor for own in costs if own.role == "cost"), default=np.inf
        )
        # A few fares may well be far apart, or be those of a long journey.
        many = [own for own in whole if own.real.size > 30]
        ride = max(_rides(reading.having(*TIMES)), default=0)
        high = [
            own for own in whole if least >= 100 and (own in many or least > _MOST_A_MINUTE * ride)
        ]
        dear = [
            own
            for own in whole
            if (own in many and own.typical > 25 * least) or (own in high and own in bare)
        ]
    if dear:
        text = f"The cost in {quoted(dear, 8)} is typically {dear[0].typical:,.4g}. In which unit?"
        _ask_unit(reading, dear, "cost", text, ["money", "cents", "monthly", "unused"])


def _ask_unit(
    reading: Reading, variables: Sequence[Variable], key: str, text: str, units: Sequence[str]
) -> None:
    """One answer covers them all, but for any column that has an answer of its own."""
    interview, first, names = reading.interview, variables[0], headings(variables)
    options = {unit: UNITS[unit].label if unit in UNITS else ROLES[unit].label for unit in units}
    cell = (first.mode if len(variables) == 1 else EACH, first.role)
    keys = [f"unit:{name}" for name in ([*names, key] if reading.of_pairs else [key, *names])]
    unit = interview.ask(
        Question(keys[0], text, options, aliases=tuple(keys[1:]), cell=cell), *names
    )
    for own in variables:
        said = unit
        if f"unit:{own.heading}" in interview.answers:
            said = interview.ask(Question(f"unit:{own.heading}", text, options, cell=cell))
        if said == "unused":
            own.drop(SAID_SO)
        elif said:
            own.unit = said
