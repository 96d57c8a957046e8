"""What cannot be typed for a study's period. A stored file is not held to these limits."""

import re

from ..errors import InputError

_YEAR = 366 * 24
_HOURS = {"hour": 1, "day": 24, "weekday": 24, "week": 168, "month": 31 * 24, "year": _YEAR}
_MOST_A_YEAR = {"hour": _YEAR, "day": 366, "weekday": 366, "week": 53, "month": 12, "year": 1}
_ONE = rf"((an?|one|per|each|the) )?((average|typical|working|peak) )?({'|'.join(_HOURS)})"


def _unit(period: str | None) -> str:
    """'day' for 'an average day', and '' for a period whose length is not known."""
    one = re.fullmatch(_ONE, (period or "").lower().strip())
    return one[5] if one else ""


def check_hours_of_service(hours: float | None, period: str | None) -> None:
    """Refuse more hours than the period has."""
    within_a_day = re.search(r"(?i)(peak|morning|evening|day)$", period or "")
    most = _HOURS.get(_unit(period), 24 if within_a_day else _YEAR)
    if hours is not None and not 0 < hours <= most:
        raise InputError(
            f"A line cannot run {hours:g} hours {period or 'in a period'}. "
            f"Give above 0, up to {most:,}."
        )


def check_periods_a_year(periods: float | None, period: str | None) -> None:
    """Refuse more periods than a year has."""
    most = _MOST_A_YEAR.get(unit := _unit(period))
    if most and periods is not None and periods > most:
        raise InputError(f"A year does not have {periods:g} {unit}s. Give up to {most:,}.")
