"""A horizon year in words: how it differs from today, and what happens if we do nothing."""

from .. import words
from ..errors import listed
from ..logit.demand import trip_growth
from ..logit.outcome import Outcome
from ..study.study import Study
from ..work.future import growth_columns
from ..zones.region import Region


def horizon_sentence(study: Study) -> str:
    """Such as '2035 is taken to have 25% more trips and 30% more income than 2025.'"""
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


def growth_words(study: Study) -> str:
    """A horizon's growth in trips, such as 'All trips +25%; +100% in zone Centre; +20% elsewhere'."""
    trips, zones = study.horizon.trips, study.horizon.zones

    def change(factor: float) -> str:
        return words.with_unit(words.rounded(100 * (factor - 1), 3), "%", sign=True)

    said = [f"All trips {change(trip_growth(study))}"]
    for factor in sorted(set(zones.values()), reverse=True):
        alike = [zone for zone, own in zones.items() if own == factor]
        said.append(f"{change(factor)} in zone{'s' * (len(alike) > 1)} {listed(alike, len(alike))}")
    region, rest = study.markets.data, " elsewhere" * bool(zones)
    if (keys := growth_columns(trips)) and isinstance(region, Region) and region.zones.table:
        headings = [f"“{region.zones.table.heading(key)}”" for key in keys]
        said.append(f"by zone{rest}, following {listed(headings)}")
    elif isinstance(trips, str):
        said.append(f"by the formula {trips}{rest}")
    elif zones:
        said.append(change(trips) + rest)
    return "; ".join(said)


def do_nothing_sentence(study: Study, mode: str, today: Outcome, then: Outcome) -> str:
    """Several public modes are taken together, since a committed one draws on the others."""
    label, shares = then.labels[mode], [own.shares.get(mode, 0) for own in (today, then)]
    if mode in then.public_modes and then.public_modes[1:]:
        label, shares = "public transport", [today.public_share, then.public_share]
    was, now = map(words.percent, shares)
    moves = "rises" if shares[1] > shares[0] else "falls"
    share = f"stays at {now}" if was == now else f"{moves} from {was} to {now}"
    said = f"If we do nothing, by {study.year} the share of {label} {share}"
    if abs(slower := then.road_time_change or 0) >= 0.005:
        said += f", and road trips take {abs(slower):.0%} {'longer' if slower > 0 else 'less time'}"
    return f"{said}."
