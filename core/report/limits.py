"""What a study's figures leave out and take for granted, which depends on what the study gives."""

from collections.abc import Iterator

from ..errors import listed
from ..logit.choice_set import SPARE_CAPACITY
from ..logit.outcome import Outcome
from ..notes import Note, note
from ..study.schema import Appraisal, Congestion, Definition, Scenario
from .figures import valued_gains

_GAINS = {
    "climate": "the climate",
    "harm_avoided": "safety and air quality",
    "health": "health",
    "relief": "relief to other traffic",
}


def limits(definition: Definition, today: Outcome) -> Iterator[Note]:
    yield note("new_trips_counted" if definition.new_trips else "trips_fixed")
    yield note("one_bottleneck" if definition.congestion else "times_fixed")
    yield note("revenue_is_fares")
    valued = valued_gains(definition)
    if left_out := [words for key, words in _GAINS.items() if key not in valued]:
        yield note("net_benefit_leaves_out", gains=left_out)
    if missing := [
        today.labels[k] for k, own in today.supply.items() if own.operating_cost is None
    ]:
        yield note("running_cost_not_given", modes=missing)
    if definition.appraisal.periods_a_year is None:
        yield note("no_yearly_figures")
    if definition.pivot == "shrunk":
        yield note("counts_smoothed")
    if definition.covariance is None:
        yield note("weights_borrowed")


def assumption_notes(definition: Definition, scenario: Scenario, after: Outcome) -> list[Note]:
    """Which of a scenario's figures rest on our defaults."""
    assumed = "" if scenario.empty else "; ".join(_assumed(definition, scenario, after))
    return [note("our_assumptions", assumptions=assumed)] if assumed else []


def _assumed(definition: Definition, scenario: Scenario, after: Outcome) -> Iterator[str]:
    def left_alone(part: Appraisal | Congestion, **said: str) -> list[str]:
        fields = type(part).model_fields
        return [text for key, text in said.items() if getattr(part, key) == fields[key].default]

    appraisal = definition.appraisal
    if (road := definition.congestion) and (
        taken := left_alone(
            road,
            other_traffic=f"{road.other_traffic:.0%} of traffic being outside the study",
            power=f"delay growing with traffic to the power {road.power:g}",
        )
    ):
        yield f"road times, and all that follows from them, rest on {listed(taken)}"
    if any(supply.operating_cost for supply in after.supply.values()):
        yield from left_alone(
            appraisal,
            cost_by_time=f"running costs rest on {appraisal.cost_by_time:.0%} of them following "
            "vehicle-hours",
        )
    rate, years = appraisal.discount_rate, appraisal.years
    if after.bill and after.bill.capital_a_year:
        taken = left_alone(appraisal, discount_rate=f"a {rate:.0%} rate", years=f"{years:g} years")
        if taken:
            yield f"capital rests on {listed(taken)}"
    modes = definition.modes_with(scenario)
    if any(
        supply.riders_a_vehicle is not None and modes[key].spare_capacity is None
        for key, supply in after.supply.items()
    ):
        yield f"vehicles have room for {SPARE_CAPACITY:.0%} more riders at no cost"
