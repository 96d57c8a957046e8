"""A sheet's running costs, which budgets give in millions a year, as money in the study's period."""

import numpy as np

from ....arrays import Array
from ....errors import InputError
from ....words import rough_money
from ...candidates import SAID_SO
from ...interview import Interview, Question
from ...roles import UNITS
from ...variables import Variable

_IN_A_YEAR = {"a year": 1, "a month": 12, "a week": 52}
_DAYS = ("a day", "a weekday")
_USUAL_COVER = (0.05, 3.0)  # fares over running costs, in nearly every city


def running_costs(
    given: Variable, values: Array, fares: Array, period: str, currency: str, interview: Interview
) -> tuple[Array, float | None]:
    """By mode, and the periods in a year if they had to be known. `fares` is each mode's revenue."""
    heading = given.heading
    span, costed = given.hint.period or period, values > 0
    if not costed.any():
        return values, None
    cover = fares[costed].sum() / values[costed].sum()
    cover *= _roughly(period) / _roughly(span)
    if fares[costed].any() and not _USUAL_COVER[0] < cover < _USUAL_COVER[1]:
        readings = {
            f"{unit} {long}": (UNITS[unit].factor, long)
            for long in dict.fromkeys([span, period, "a year"])
            for unit in (("money",) if given.unit else ("money", "thousands", "millions"))
        }
        whole = values[costed].sum()
        options = {
            key: f"{rough_money(whole * factor, currency, 3)} {long}"
            for key, (factor, long) in readings.items()
        }
        text = (
            f"'{heading}' adds up to {whole:,.10g}, beside fares of "
            f"{rough_money(fares[costed].sum(), currency, 3)} {period}. What do the services cost?"
        )
        other = {"unused": "That is not the cost of the services"}
        answer = interview.ask(Question(f"unit:{heading}", text, options | other), heading)
        if answer not in readings:
            given.drop(SAID_SO)
            return np.zeros_like(values), None
        factor, span = readings[str(answer)]
        values = values * factor
    if span == period or {span, period} <= set(_DAYS):
        return values, None
    short = period if period not in _IN_A_YEAR else span
    if short in _IN_A_YEAR:
        return values * _IN_A_YEAR[span] / _IN_A_YEAR[period], _IN_A_YEAR[period]
    mismatch = f"'{heading}' is for {span}, and the trips for {period}."
    if {span, period}.isdisjoint(_IN_A_YEAR):
        raise InputError(f"{mismatch} Give both for the same period.")
    text = f"{mismatch} How many {short.split()[-1]}s make a year?"
    count = interview.ask_number(Question("periods_a_year", text, hint="Such as 300"))
    if not count:
        return np.zeros_like(values), None
    yearly = _IN_A_YEAR | {short: count}
    return values * yearly[span] / yearly[period], yearly[period]


def _roughly(period: str) -> float:
    """How many make a year: near enough to judge whether a cost is believable."""
    return _IN_A_YEAR.get(period, 4_000 if "hour" in period or "peak" in period else 300)
