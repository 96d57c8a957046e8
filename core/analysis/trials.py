"""A scenario's result when one assumption takes another value, and all else stays as it is."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from math import nan
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..cache import remembered
from ..errors import InputError
from ..logit.bill import Bill
from ..logit.blocks import Progress
from ..logit.evaluate import TODAY, outcome_of
from ..study.assumption import Assumption
from ..study.sample import Sample
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .appraisal import life_from
from .assumptions import assumptions
from .challenge import Tried, under
from .draws import REBILLED, SEED, is_large, rebilled, stand_in
from .inputs import engine_values, of_a_new_mode, of_the_study
from .uncertainty import Runs, place_of


class Result(NamedTuple):
    worth: float  # net present value or, without a year, net benefit; NaN is not known
    trips: Mapping[str, float]  # each mode's change from the do-minimum, in the year on show


def as_stated(study: Study) -> Study:
    """The base year, without its challenge."""
    return _without_challenge(study.today) if study.challenge else study.today


@remembered
def _without_challenge(study: Study) -> Study:
    assert study.challenge, "the study itself would be kept alive"
    return replace(study.with_definition(study.challenge.before), challenge=None)


def value_in(study: Study, assumption: Assumption) -> float:
    """The value in use: the challenge's, or else the stated one."""
    tried = study.challenge.tried if study.challenge else ()
    return next((value for own, value in tried if own.name == assumption.name), assumption.value)


def result_of(study: Study, scenario: Scenario) -> Result:
    return _rebilled(study, scenario, study.definition, {})


def _rebilled(
    study: Study, scenario: Scenario, definition: Definition, values: Mapping[str, float]
) -> Result:
    """From the study's own runs, with their bills under `values`, which `definition` has."""

    def bill_in(year: Study) -> Bill:
        return rebilled(outcome_of(year, scenario), year.definition.appraisal, scenario, values)

    if definition.appraisal.periods_a_year:
        bills = [*map(bill_in, study.in_each_year)]
        worth = life_from(definition, scenario, bills).net_present_value
    else:
        worth = bill_in(study).net
    before, after = outcome_of(study, TODAY).trips, outcome_of(study, scenario).trips
    trips = {mode: now - before.get(mode, 0) for mode, now in after.items()}
    return Result(nan if worth is None else worth, trips)


def can_batch(study: Study, assumption: Assumption) -> bool:
    """A batch puts its factors on the study as it runs, so on top of any challenge to the same."""
    name, tried = assumption.name, study.challenge.tried if study.challenge else ()
    uneven = (h for h in study.definition.horizons.values() if h.zones or isinstance(h.trips, str))
    if name == "growth" and any(own.segments for own in uneven):
        return False  # a batch would bring the segments to their shares at the stated growth
    return (of_the_study(name) or of_a_new_mode(name)) and all(own.name != name for own, _ in tried)


def in_one_batch(
    study: Study,
    scenarios: Sequence[Scenario],
    tried: Sequence[tuple[Assumption, float]],
    progress: Progress | None = None,
) -> list[list[Result]]:
    """Each scenario's result under each of these values alone, at little more than the cost of one.

    Today's shares are held less exactly than in a challenge, so a last run, as stated, centres them.
    """
    listed, count = {own.name: own for own, _ in tried}, len(tried) + 1
    rows = {name: np.full(count, nan) for name in listed}
    for run, (own, value) in enumerate(tried):
        rows[own.name][run] = value
    shared = {name: rows.pop(name) for name in listed if of_the_study(name)}
    committed = {name: rows.pop(name) for name in assumptions(study.today) if name in rows}
    values = engine_values(stand_in(study, SEED), listed, shared, count)
    runs = Runs(study, SEED, True, count, values, committed, is_large(study))
    has_year = study.definition.appraisal.periods_a_year
    worth = place_of("net_present_value" if has_year else "net_benefit")

    def result(exact: Result, moved: Array) -> Result:
        trips = zip(exact.trips.items(), moved.tolist(), strict=False)
        return Result(
            exact.worth + float(moved[worth]), {key: own + by for (key, own), by in trips}
        )

    found = runs.of([(own, rows) for own in scenarios], progress)
    exact = (result_of(study, own) for own in scenarios)
    return [
        [result(centre, moved) for moved in figures[:-1] - figures[-1]]
        for centre, figures in zip(exact, found, strict=True)
    ]


class Trials:
    """Tries values on a study, beside any challenge that it is under.

    Scenarios share the runs of a value, as long as one assumption is tried at a time. A large study
    runs on each scenario's sample, and the difference that a value makes is added to the exact result.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.stated = study, as_stated(study)
        self.tried = tuple(study.challenge.tried) if study.challenge else ()
        self._samples: dict[str, tuple[Study, Result]] = {}
        self._made: dict[tuple[Study, float], Study] = {}
        self._wholes: dict[str, Study] = {}
        self._name = ""

    def result(self, scenario: Scenario, assumption: Assumption, value: float) -> Result:
        """Nothing is known at a value under which the study cannot run."""
        try:
            return self._result(scenario, assumption, value)
        except InputError:
            return Result(nan, dict.fromkeys(result_of(self.study, scenario).trips, nan))

    def _result(self, scenario: Scenario, assumption: Assumption, value: float) -> Result:
        study, name, stated = self.study, assumption.name, self.stated.definition
        if assumption.moves != "constants" and assumption.in_study(stated, value) == stated:
            touched = (scenario, *stated.committed.values())
            alone = name not in (own.name for own, _ in self.tried)
            if alone and all(assumption.in_scenario(own, value) == own for own in touched):
                return result_of(study, scenario)
        now = value_in(study, assumption)
        if name in REBILLED and (now or not REBILLED[name]):
            values = {name: value / now if REBILLED[name] else value}
            return _rebilled(study, scenario, assumption.in_study(study.definition, value), values)
        sample, centre = self._sample(scenario)
        found = result_of(self._under(sample, assumption, value).in_year(study.year), scenario)
        if sample is self.stated:
            return found
        exact = result_of(study, scenario)
        return Result(
            exact.worth + found.worth - centre.worth,
            {k: own + found.trips[k] - centre.trips[k] for k, own in exact.trips.items()},
        )

    def _sample(self, scenario: Scenario) -> tuple[Study, Result]:
        """What a scenario's trials run on, and its result there before any."""
        if (key := scenario.model_dump_json()) not in self._samples:
            sample = stand_in(self.stated, SEED, scenario)
            centre = self.study if sample is self.stated else self._put(sample, self.tried)
            self._samples[key] = sample, result_of(centre.in_year(self.study.year), scenario)
        return self._samples[key]

    def _under(self, sample: Study, assumption: Assumption, value: float) -> Study:
        if assumption.name != self._name:
            self._name, self._made = assumption.name, {}
        if (sample, value) not in self._made:
            others = (pair for pair in self.tried if pair[0].name != assumption.name)
            self._made[sample, value] = self._put(sample, (*others, (assumption, value)))
        return self._made[sample, value]

    def _put(self, sample: Study, tried: Tried) -> Study:
        """A sample reads the growth of all trips from its whole, so that must grow as it does."""
        trial = under(sample, tried)
        horizons, stated = trial.definition.horizons, self.stated.definition
        if not isinstance(trial.markets, Sample) or horizons == stated.horizons:
            return trial
        markets, whole = (
            copy(trial.markets),
            self.stated.with_definition(stated.but(horizons=horizons)),
        )
        markets.whole = self._wholes.setdefault(repr(horizons), whole)
        return replace(trial, markets=markets)
