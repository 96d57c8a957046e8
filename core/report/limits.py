"""What a study's figures leave out and take for granted, which depends on what the study gives."""

from collections.abc import Iterator

from ..analysis.assumptions import assumptions
from ..logit.outcome import Outcome
from ..notes import Note, note
from ..study.schema import Definition, Scenario
from ..study.study import Study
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


def assumption_notes(study: Study, scenario: Scenario, after: Outcome) -> list[Note]:
    """The values of ours that a scenario's figures rest on."""
    if scenario.empty:
        return []
    built, appraisal = bool(after.bill and after.bill.capital_a_year), study.definition.appraisal
    bears = {
        "cost_by_time": any(supply.operating_cost for supply in after.supply.values()),
        "discount_rate": built,
        "overrun": built,
    }
    if study.challenge:  # whose own note gives the values that are tried
        bears |= {own.name: False for own, _ in study.challenge.tried}
    said = [
        f"{own.label[0].lower()}{own.label[1:]}, {own.words(own.value)}"
        for name, own in assumptions(study.today, [scenario]).items()
        # A factor has no value to quote, and what is at zero is left out, as `limits` says.
        if own.ours and own.value and own.unit != "×" and bears.get(name, True)
    ]
    if built and appraisal.source_of("years"):
        said.append(f"years to repay capital, {appraisal.years:g}")
    return [note("our_assumptions", assumptions="; ".join(said))] if said else []
