"""A brief on a congested region with two lines, in plain passes over that region."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from core.logit.evaluate import evaluate
from core.report.brief import brief_of
from core.report.full import full_report
from core.storage.study_file import load_study
from core.study.study import Study
from core.work.work import Work

from .measure import Result, milliseconds, require
from .regions import synthetic, with_map

_ZONES = 500
_ACROSS = {"stops": list(range(1, 460, 23)), "speed": 20, "headway": 5, "fare": 1.5}


def _of_the_lines(study: Study) -> Work:
    lines = {key: own for key, own in study.definition.scenarios.items() if own.new_modes}
    return Work.on(study.with_definition(study.definition.but(scenarios=lines)))


def _write(work: Work) -> None:
    seen: list[float] = []
    report = full_report(work, progress=seen.append)
    require(len(seen) > 5 and seen == sorted(seen), "It showed no progress.")
    require(all(part["riders_gained"].range for part in report.parts), "It has no ranges.")
    brief_of(report, work.cover)


def measure() -> Iterator[Result]:
    """In processor time. Each brief is of a study that has just been opened."""
    with tempfile.TemporaryDirectory() as folder:
        plain = partial(evaluate, load_study(synthetic(Path(folder), _ZONES)), "half_fare")
        floor = milliseconds(plain, 21, clock=time.process_time)
    with tempfile.TemporaryDirectory() as folder:
        second = {"new_modes": {"busway": {"like": "bus", "line": _ACROSS}}}
        path = with_map(Path(folder), _ZONES, second_line=second)
        works = [_of_the_lines(load_study(path)) for _ in range(4)]
        ours = milliseconds(lambda: _write(works.pop()), 3, clock=time.process_time)
    yield Result(f"Brief, {_ZONES} congested zones and two lines", ours, floor, "a plain pass", 100)
