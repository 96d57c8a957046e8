"""The intervals of the Bay Area brief, against the first release's."""

from collections.abc import Iterator

from .first_release import first_release, timed_in
from .measure import Result, require
from .rig import ROOT

_SETUP = """from dataclasses import replace
from core.analysis.uncertainty import intervals
study = load_study("bay_area")
scenarios = list(study.definition.scenarios.values())
evaluate(study)"""
_WORK = "intervals(replace(study), scenarios)[0].draws"  # a copy, so that nothing is remembered


def measure() -> Iterator[Result]:
    with first_release() as first:
        (ours, draws), (theirs, before) = (timed_in(at, _SETUP, _WORK, 3) for at in (ROOT, first))
    require(draws >= before, "There are fewer draws.")
    yield Result("Intervals of the Bay Area brief", ours, theirs, "first release", at_least=4)
