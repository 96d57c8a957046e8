"""The one function behind every figure: a study and a scenario in, an outcome out."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, Value
from ..errors import listed
from ..study.expressions import Expression, Name, weighted_sum
from ..study.schema import Scenario
from ..study.study import Study
from .benefit import Welfare, benefit, total, welfare
from .choices import Choices
from .kernel import Branch
from .offer import Offer
from .outcome import Outcome, Tally
from .split import Progress, each_block, runnable, split_block

TODAY = Scenario()
_REMEMBERED_LOGSUMS = (
    60_000_000  # past this many, the base is worked out again beside each scenario
)


def evaluate(
    study: Study, scenario: Scenario | str | None = None, *, progress: Progress | None = None
) -> Outcome:
    """Shares, trips, revenue and benefit, summed over markets and segments.

    `scenario` is a Scenario, the key of one of the study's own, or None for the base.
    """
    scenario = study.scenario(scenario) if isinstance(scenario, str) else scenario or TODAY
    base = runnable(study, TODAY)
    remembered: dict[int, list[Welfare]] = study.remember("welfare", dict)
    keep = study.markets.size * len(base.groups) <= _REMEMBERED_LOGSUMS
    choices = runnable(study, scenario)
    segments = study.definition.segments

    def work(rows: slice) -> tuple[Tally, set[tuple[str, str]]]:
        tally = Tally.zero(len(segments) or 1, len(choices.options))
        held = set()
        before = remembered.get(rows.start)
        if before is None and not scenario.empty:
            before = [welfare(base, split) for split in split_block(study, base, rows)]
        after = []
        for group, split in enumerate(split_block(study, choices, rows)):
            after.append(welfare(choices, split))
            stranded = split.logsum == -np.inf
            for segment, trips in split.trips.items():
                tally.unserved[segment] = total(trips[stranded]) if stranded.any() else 0
                figures = benefit((before or after)[group], after[group], trips)
                tally.benefit[segment], tally.minutes[segment], tally.left_out[segment] = figures
                for mode, offer in enumerate(split.offers):
                    riders = split.shares[mode] * trips
                    tally.trips[segment, mode] = total(riders)
                    tally.revenue[segment, mode] = _revenue(choices, offer, riders)
                    tally.co2e[segment, mode] = _co2e(offer, riders)
                    held |= {
                        (offer.option.label, k)
                        for k, at in offer.held.items()
                        if np.any(at & (riders > 0))
                    }
        if keep:
            remembered[rows.start] = before or after
        return tally, held

    def run() -> Outcome:
        tallies, held = zip(*each_block(study, work, progress), strict=True)
        tally = sum(tallies[1:], tallies[0])
        return Outcome(
            {option.key: option.label for option in choices.options},
            {option.key: option.operator for option in choices.options if option.operator},
            {key: segment.title(key) for key, segment in segments.items()},
            tally,
            tuple(_notes(choices, scenario, tally, set().union(*held))),
        )

    return study.remember("today", run) if scenario.empty else run()


def _revenue(choices: Choices, offer: Offer, riders: Array) -> float:
    if offer.option.operator is None:
        return 0.0
    fare = weighted_sum(
        [(1.0, Expression(Name(k))) for k in choices.definition.attributes_of("cost")]
    )
    return _per_rider("The fare", fare, offer, riders)


def _co2e(offer: Offer, riders: Array) -> float:
    grams, distance = offer.option.co2e, offer.option.distance
    if grams == 0 and distance is not None:
        return 0.0
    if grams is None or distance is None:
        return np.nan
    return _per_rider("The distance", distance, offer, riders) * grams / 1000


def _per_rider(what: str, formula: Expression, offer: Offer, riders: Array) -> float:
    value: Value = formula(offer.scope)
    with np.errstate(invalid="ignore"):
        amounts = riders * value
    if not np.isfinite(result := total(amounts)):  # blank where the mode does not run
        used = riders > 0
        np.copyto(amounts, 0, where=~used)
        if not np.isfinite(result := total(amounts)):
            offer.check(what, formula, value, used)
    return result


def _notes(
    choices: Choices, scenario: Scenario, tally: Tally, held: set[tuple[str, str]]
) -> Iterator[str]:
    attributes = choices.definition.attributes
    for label, key in sorted(held):
        yield (
            f"{label}: {attributes[key].title(key).lower()} would fall below zero, and is held at "
            "zero."
        )
    if unserved := tally.unserved.sum():
        yield (
            f"{unserved:,.0f} trips have no available mode. They are unserved, and not in the "
            "shares."
        )
    yield from nest_warnings(choices)
    if scenario.empty:
        return
    if left_out := tally.left_out.sum():
        yield f"The benefit leaves out {left_out:,.0f} trips that are unserved before or after."
    if np.isnan(tally.benefit).any():
        instead = (
            "cannot be given" if np.isnan(tally.minutes).any() else "is given in minutes of riding"
        )
        yield f"Money has no single negative weight in this study, so the benefit {instead}."
    for key, new in scenario.new_modes.items():
        option = choices.options[choices.position(key)]
        stated = {*new.attributes, *(change.attribute for change in option.changes)}
        unstated = [
            a.title(k).lower() for k, a in attributes.items() if k not in stated and a.value is None
        ]
        if new.like is None and unstated:
            yield f"{option.label} states no {listed(unstated)}, taken as zero."
        if option.co2e is None and choices.options[0].co2e is not None:
            yield f"{option.label} has no emission factor, so CO₂e is not given."


def nest_warnings(choices: Choices) -> Iterator[str]:
    for parent in choices.tree.branches():
        for nest in parent.members:
            if isinstance(nest, Branch) and nest.coefficient > min(1, parent.coefficient) + 1e-9:
                members = listed(choices.options[mode].label for mode in nest.modes())
                bound = "1" if nest.coefficient > 1 else f"its parent's {parent.coefficient:.2f}"
                yield (
                    f"The nest of {members} has a coefficient of {nest.coefficient:.2f}, above "
                    f"{bound}: "
                    "improving one of its modes can then gain riders for another."
                )
