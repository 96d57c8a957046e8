"""Where each mode has a path: what the markers and blanks in its matrices stand for."""

from typing import Any

import numpy as np

from ....arrays import Array
from ....errors import InputError, counted
from ....study.expressions import column_formula, parse
from ....zones.markers import HUGE
from ....zones.network import NO_PATH_MINUTES, Network
from ....zones.zones import Zones
from ...interview import Interview, Question
from ...roles import RIDES, ROLES
from ...variables import Reading, among
from ...writer import formulas_of, in_use
from .files import Matrix


def service_of(
    mode: str, reading: Reading, trips: Array, own: bool, blank_is_zero: list[str]
) -> dict[str, Any]:
    """The mode's keys. `own` says that `trips` are its own, and not those of all modes."""
    interview, has_path = reading.interview, np.ones(trips.shape, bool)
    mine = [use for use in in_use(reading, mode) if isinstance(use, Matrix)]
    tests = [test for use in mine for test in _markers(use, interview)]
    for use in among(mine, *RIDES):
        has_path &= _paths(use, interview)
    for use in (use for use in mine if use.role not in RIDES):
        has_path &= _gaps(use, has_path, blank_is_zero, interview)
    if own and (stranded := trips[~has_path].sum(dtype=float)) >= 0.5:
        _riders_with_no_path(mode, stranded, trips.sum(dtype=float), interview)
    needed = (trips > 0) if own else has_path & (trips > 0)
    return {
        "attributes": formulas_of(reading, mode),
        "available": " and ".join(tests) or None,
        "distance": distance_of(reading, mode, needed),
    }


def _markers(use: Matrix, interview: Interview) -> list[str]:
    """Tests that close the pairs whose marker would otherwise pass for a number."""
    tests = []
    for code, count in use.codes:
        said = f"'{use.heading}' is {code:,.10g} in {counted(count, 'pair')}"
        if 0 < code < NO_PATH_MINUTES:
            options = {"no_path": "No path", "real": "A real value"}
            question = Question(
                f"marker:{code:.10g}", f"{said}. What does that stand for?", options
            )
            if interview.ask(question, use.heading) != "no_path":
                continue
        name = column_formula(use.heading)
        tests.append(f"{name} >= 0" if code < 0 else f"{name} < {min(code * 0.999999, HUGE):.10g}")
        interview.note(f"{said}, which is read as no path.")
    if (use.real < 0).any():
        raise InputError(
            f"{use.evidence} {ROLES[use.role].label} cannot be negative. Correct the cells, "
            "or set it to Not used."
        )
    return list(dict.fromkeys(tests))


def _unmarked(use: Matrix) -> Array:
    values = use.values()
    codes = [code for code, _ in use.codes]
    with np.errstate(over="ignore"):
        values[np.isin(values.astype(np.float32), codes) | np.isinf(values)] = np.nan
    return values


def _paths(use: Matrix, interview: Interview) -> Array:
    network = Network(Zones(use.zones), [use.source], pairs=use.pairs)
    paths = network.paths(parse(column_formula(use.stored_as)))
    if not paths.open.all() or paths.counts.zeros_kept:
        interview.note(str(paths.counts.note_for(use.mode)))
    return paths.open & ~np.isnan(_unmarked(use))


def _gaps(use: Matrix, has_path: Array, blank_is_zero: list[str], interview: Interview) -> Array:
    """Where it leaves the path open. A blank beside a time is nothing, or no path after all."""
    blank = np.isnan(use.values())
    answer: str | None = "no_path"
    if count := int(np.count_nonzero(blank & has_path)):
        said = f"'{use.heading}' is blank in {counted(count, 'pair')} where {use.mode} runs"
        options = {"zero": "Nothing: a zero", "no_path": "No path"}
        question = Question(f"blank:{use.heading}", f"{said}. What does that stand for?", options)
        extra = use.role in ("toll", "parking") or "transfer" in use.hint.words
        answer = "zero" if extra else interview.ask(question, use.heading)
        if answer == "zero":
            blank_is_zero.append(use.heading)
            interview.note(f"{said}, which is read as zero.")
    return ~np.isnan(_unmarked(use)) | (blank & (answer != "no_path"))


def _riders_with_no_path(mode: str, stranded: float, trips: float, interview: Interview) -> None:
    said = f"{stranded:,.0f} of {trips:,.0f} trips by {mode} are on pairs where it has no path"
    kept = "They are kept, pay no fare, and do not feel its changes"
    if stranded > trips / 2:
        text = f"{said}. Check that the files number their zones alike."
        interview.ask(Question(f"no_path:{mode}", text, {"keep": f"The files are right. {kept}"}))
    interview.note(f"{said}. {kept}.")


def distance_of(reading: Reading, mode: str, needed: Array) -> str | None:
    for use in reading.having("distance", mode=mode)[:1]:
        assert isinstance(use, Matrix)
        if not use.unit:
            use.drop("It is a distance with no unit. Pick one to use it.")
        elif gaps := int(np.count_nonzero(np.isnan(_unmarked(use)) & needed)):
            use.drop(f"It is blank in {counted(gaps, 'pair')} with trips.")
        else:
            return use.formula
    return None
