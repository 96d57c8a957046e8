"""A horizon year in words: how it differs from today, and what happens if we do nothing."""

from .. import words
from ..logit.demand import trip_growth
from ..logit.outcome import Outcome
from ..study.study import Study


def horizon_sentence(study: Study) -> str:
    """Such as '2035 has 25% more trips than 2025, 30% more income, and Ring road.'"""
    horizon = study.horizon

    def more(factor: float, what: str, fewer: str) -> str:
        return (
            f"{words.figure(100 * abs(factor - 1), 3)}% {'more' if factor >= 1 else fewer} {what}"
        )

    parts = [
        more(trip_growth(study), "trips", "fewer"),
        more(horizon.value_of_time, "income", "less"),
    ]
    said = f"{study.year} is taken to have {' and '.join(parts)} than {study.today.year}"
    if horizon.segments:
        said += ", with other shares of each group"
    if key := horizon.committed:
        said += f". It includes “{study.committed.title(key)}”"
    return f"{said}."


def do_nothing_sentence(study: Study, mode: str, today: Outcome, then: Outcome) -> str:
    was, now = (words.percent(own.shares.get(mode, 0)) for own in (today, then))
    moves = "rises" if then.shares[mode] > today.shares.get(mode, 0) else "falls"
    share = f"stays at {now}" if was == now else f"{moves} from {was} to {now}"
    said = f"If we do nothing, by {study.year} the share of {then.labels[mode]} {share}"
    if abs(slower := then.road_time_change or 0) >= 0.005:
        said += f", and road trips take {abs(slower):.0%} {'longer' if slower > 0 else 'less time'}"
    return f"{said}."
