"""A study's congestion, new trips and yearly figures, set as a planner would state them."""

from typing import Any

from ..errors import InputError
from ..logit.evaluate import evaluate
from ..study.study import Study
from .revise import revise
from .starting_values import given_back, lacks_starting_values


def with_congestion(study: Study, **fields: Any) -> Study:
    """Without a delay, road times stay fixed. Any other field that is None takes its default."""
    raw = study.definition.plain()
    stated = _stated(raw.get("congestion", {}) | fields)
    return revise(study, raw | {"congestion": stated if "delay" in stated else None})


def with_appraisal(study: Study, **fields: float | str | None) -> Study:
    """What she gives is hers. None gives a key back to us: to its starting value, if it has those."""
    revised = _with_keys(study, "appraisal", fields)
    return revised if lacks_starting_values(revised) else given_back(revised, fields)


def with_assumptions(study: Study, **fields: float | None) -> Study:
    return _with_keys(study, "assumptions", fields)


def _with_keys(study: Study, table: str, fields: dict[str, Any]) -> Study:
    raw = study.definition.plain()
    return revise(study, raw | {table: _stated(raw.get(table, {}) | fields)})


def _stated(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def service_share(study: Study) -> float:
    """The share s at which new riders are reckoned: public transport's, where it has a rival."""
    share = evaluate(study).public_share
    return share if share < 1 - 1e-9 else 0.0


def new_riders_part(study: Study) -> float:
    """Of a better service's new riders, those who did not travel before: θ ÷ (1 − s + θ·s)."""
    theta, share = study.definition.new_trips, service_share(study)
    return theta / (1 - share + theta * share)


def with_new_riders_part(study: Study, part: float | None) -> Study:
    if part is None:
        return revise(study, _stated(study.definition.plain() | {"new_trips": None}))
    if not 0 <= part < 1:
        raise InputError(
            f"New riders who did not travel before cannot be {100 * part:g}%. "
            "Give from 0 to below 100%, such as 15%."
        )
    share = service_share(study)
    theta = part * (1 - share) / (1 - part * share)
    return revise(study, study.definition.plain() | {"new_trips": theta})


def fares_cover(study: Study) -> dict[str, float | None]:
    """For each mode that earns fares, the part of its running cost that they meet, if known."""
    costs = {key: mode.operating_cost for key, mode in study.definition.modes.items()}
    return {
        key: fares / cost if (cost := costs[key]) else None
        for key, fares in evaluate(study).revenue_by_mode.items()
        if fares > 0
    }
