"""The present values of six scenarios over three years, in traffic equilibria."""

import time
from collections.abc import Iterator
from dataclasses import replace

from core.analysis.appraisal import life_of
from core.logit.evaluate import evaluate
from core.storage.library import open_published

from .measure import Result, milliseconds, require

_SCHEMES = ("cycle_routes", "fare_cut", "more_buses", "bus_lane", "charge", "metro")


def measure() -> Iterator[Result]:
    """In processor time. An equilibrium is one of those scenarios, evaluated in the base year."""
    study = open_published("growing_corridor")
    require(len(study.in_each_year) == 3, "The study has not three years.")

    def present_values() -> None:
        fresh = replace(study)  # a copy, so that nothing is remembered
        found = [life_of(fresh, fresh.scenario(key)).net_present_value for key in _SCHEMES]
        require(None not in found, "A present value is not known.")

    def equilibria() -> None:
        for key in _SCHEMES:
            evaluate(study, key)

    ours, six = (milliseconds(w, 21, clock=time.process_time) for w in (present_values, equilibria))
    name = "Present values of six scenarios over three years"
    yield Result(name, ours, six / len(_SCHEMES), "an equilibrium", at_most=25)
