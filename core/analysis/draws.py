"""An interval's runs of the engine: many draws at once, on a sample of a large study's markets."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..cache import recent
from ..logit.bill import Bill, capital_a_year, stated_capital
from ..logit.blocks import each_block
from ..logit.choice_set import ChoiceSet
from ..logit.demand import segment_trips
from ..logit.evaluate import TODAY, baseline_sums, footing_from, outcome_from, sum_blocks
from ..logit.outcome import Outcome
from ..logit.runnable import runnable
from ..logit.scope import MarketScope
from ..logit.shares import block_shares
from ..logit.traffic import equilibrium
from ..study.sample import Sample, picks_by_size
from ..study.schema import Appraisal, Scenario
from ..study.study import Study
from .inputs import Values, new_mode_values

MOST_MARKETS, SAMPLE = 20_000, 1_000  # a study with more than the first is sampled
SEED = 1
# The assumptions that a bill can take without a run, and the part of it that each multiplies.
REBILLED = dict.fromkeys(("overrun", "discount_rate", "variety"), "")
REBILLED |= {"carbon_price": "climate", "harm": "harm_avoided", "health": "health"}


def is_large(study: Study) -> bool:
    return study.markets.size > MOST_MARKETS


def stand_in(study: Study, seed: int, scenario: Scenario = TODAY) -> Study:
    """The base year, on a sample of its markets if they are many."""
    return sample_of(study, seed, scenario) if is_large(study) else study.today


def sample_of(study: Study, seed: int, scenario: Scenario) -> Study:
    """The base year, on a sample of its markets.

    Markets are picked by their trips, by the trips that the scenario moves, and by those on a
    congested road, in equal parts. By trips alone, a short line's few pairs would be missed.
    """
    study = study.today
    return replace(study, markets=Sample(study, *_picks(study, seed, scenario)))


@recent
def _picks(study: Study, seed: int, scenario: Scenario) -> tuple[Array, Array, dict[Hashable, Any]]:
    """The markets, their weights, and room for their columns. A sample would keep its study alive."""
    road = study.definition.congestion

    def measures(rows: slice) -> Array:
        trips = np.sum(segment_trips(study, rows), axis=0)
        found = [trips]
        if not scenario.empty:
            found.append(sum(_moved(own, scenario, rows) for own in study.in_each_year))
        if road and road.limited:
            found.append(trips * MarketScope(study.markets, rows).inside(road, False))
        return np.reshape(found, (len(found), -1))

    sizes = np.hstack(list(each_block(study, measures)))
    sizes /= np.maximum(sizes.sum(axis=1, keepdims=True), 1e-30)
    return *picks_by_size(sizes.sum(axis=0), SAMPLE, np.random.default_rng([seed, 2])), {}


def _moved(study: Study, scenario: Scenario, rows: slice) -> Array:
    """Σ |change in a mode's trips| in each market, before traffic responds."""
    after = runnable(study, scenario)
    change = np.zeros((len(after.alternatives), *study.markets.shape_of(rows)), study.markets.dtype)
    for sign, choices in ((-1, runnable(study, TODAY)), (1, after)):
        for part in block_shares(study, choices, rows):
            change[: len(part.shares)] += part.shares * (sign * part.all_trips)
    moved: Array = np.abs(change, out=change).sum(axis=0)
    return moved


def outcomes_in(
    batch: Study, committed: Values, scenarios: Sequence[tuple[Scenario, Values]]
) -> Iterator[list[tuple[Outcome, Outcome]]]:
    """For each scenario, each draw's outcomes without it and with it, in the batch's year.

    The values of the `committed` new modes' assumptions hold on both sides.
    """
    draws = range(batch.markets.shape[0])

    def solved(scenario: Scenario, values: Values, given: Mapping[str, Array]) -> ChoiceSet:
        choices = runnable(batch, scenario).varied(given)
        varied = choices.varied(new_mode_values(batch, scenario, choices, values))
        return equilibrium(batch, scenario, varied)

    base = solved(TODAY, committed, {})
    # A scheme's variety is measured against each nest as it is drawn without the scheme.
    without = {f"committed.{k}": row for k, row in base.drawn.items() if k.startswith("nest.like ")}
    sums = today = baseline_sums(batch.today)
    if batch.future:
        sums = sum_blocks(batch, base, batch)[0]
    footings = [footing_from(batch, base, sums.of_draw(d), today.of_draw(d), d) for d in draws]
    befores = [outcome_from(base, TODAY, None, footings[d], d) for d in draws]
    for scenario, values in scenarios:
        if (scheme := batch.scheme(scenario)).empty:
            yield list(zip(befores, befores, strict=True))
            continue
        choices = solved(scheme, {**committed, **values}, without)
        sums, found = sum_blocks(batch, choices, batch)[0], []
        scheme, of_the_bill = batch.restated(scheme), values.keys() & REBILLED
        for draw in draws:
            after = outcome_from(choices, scheme, sums.of_draw(draw), footings[draw], draw)
            own = {name: float(values[name][draw]) for name in of_the_bill}
            bill = rebilled(after, batch.definition.appraisal, scheme, own)
            found.append((befores[draw], replace(after, bill=bill)))
        yield found


def rebilled(
    outcome: Outcome, appraisal: Appraisal, scheme: Scenario, values: Mapping[str, float]
) -> Bill:
    """Its bill under other values of `REBILLED`. One that multiplies a part is given as a factor."""
    bill = outcome.bill
    assert bill, "only a segment has no bill"
    if not values:
        return bill
    parts = {
        part: amount * values[name]
        for name, part in REBILLED.items()
        if part and name in values and (amount := getattr(bill, part))
    }
    if "variety" in values and bill.travellers is not None:
        variety = float(np.nansum(outcome.tally.variety))
        parts["travellers"] = bill.travellers + (values["variety"] - appraisal.variety) * variety
    if "discount_rate" in values:
        appraisal = appraisal.but(discount_rate=values["discount_rate"])
    capital = bill.capital
    if "overrun" in values:
        capital = stated_capital(scheme) * (1 + values["overrun"])
    return replace(
        bill, capital=capital, capital_a_year=capital_a_year(capital, appraisal), **parts
    )
