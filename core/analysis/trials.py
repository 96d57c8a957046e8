"""A scenario's result when one assumption takes another value, and all else stays as it is."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from math import nan
from typing import NamedTuple

from ..errors import InputError
from ..logit.bill import Bill
from ..logit.evaluate import TODAY, outcome_of
from ..study.assumption import Assumption
from ..study.sample import Sample
from ..study.schema import Definition, Scenario
from ..study.study import Study
from .appraisal import life_from
from .challenge import Tried, under
from .draws import REBILLED, SEED, rebilled, stand_in


class Result(NamedTuple):
    worth: float  # net present value or, without a year, net benefit; NaN is not known
    trips: Mapping[str, float]  # each mode's change from the do-minimum, in the year on show


def as_stated(study: Study) -> Study:
    """The base year, without its challenge."""
    if study.challenge is None:
        return study.today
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
