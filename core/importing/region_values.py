"""A mode's times, costs and distance as formulas, once their units and markers are settled."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, counted, listed
from ..study.expressions import column_formula, parse
from ..zones.markers import HUGE
from ..zones.network import NO_PATH_MINUTES, Network
from ..zones.zones import Zones
from .headings import currency_in, mode_family
from .interview import Interview, Question
from .region_files import Holdings, Matrix
from .region_roles import RIDES, Use, having
from .vocabulary import COSTS, ROLES, TIMES, UNITS

_TRIPS_A_MONTH = 44  # there and back on 22 working days
_FACTORS = UNITS | {"hundredths": 0.01, "monthly": 1 / _TRIPS_A_MONTH}
_TIME_UNITS = {
    "minutes": "Minutes",
    "seconds": "Seconds",
    "hundredths": "Minutes × 100",
    "hours": "Hours",
}
_LENGTHS = ("km", "miles", "metres")
# A typical pair that takes more minutes than this is hard to believe.
_LONGEST = {"walk": 900.0, "bike": 400.0, "car": 150.0}
_LONGEST_OUTSIDE, _LONGEST_RIDE = 90.0, 240.0
_DEAR = 50  # a typical price from which cents are as likely as whole money


@dataclass
class Formulas:
    """Writes formulas, and keeps the keys of the region that they depend on."""

    holdings: Holdings
    blank_is_zero: list[str] = field(default_factory=list)

    def name(self, matrix: Matrix) -> str:
        return column_formula(matrix.heading)

    def scaled(self, use: Use) -> str:
        name, factor = self.name(use.matrix), _FACTORS.get(use.unit, 1.0)
        if use.role == "frequency":
            return f"30 / max({name}, 0.1)"
        factor /= 2 if use.role == "headway" else 1
        if factor < 1:
            return f"{name} / {1 / factor:.10g}"
        return name if factor == 1 else f"{name} * {factor:.10g}"


def settle_units(uses: list[Use], interview: Interview) -> None:
    times = [use for use in having(uses, *TIMES) if use.matrix.typical]
    for use in times:
        use.unit = "minutes" if use.unit == "metres" and not use.picked else use.unit  # (m)
    plain = [use for use in times if not use.unit]
    long = [use for use in plain if use.matrix.typical > _longest(use)]
    short = [
        use
        for use in having(plain, *RIDES)
        if use.matrix.typical < 1.5 and use.matrix.real.max() < 12
    ]
    for suspects, word in ((long, "long"), (short, "short")):
        if not suspects:
            continue
        # One program wrote them, so the rest of the file is in doubt too, unless it cannot be.
        files = {use.matrix.source for use in suspects}
        modes = {use.mode for use in suspects}
        suspects += [
            use
            for use in plain
            if use not in suspects
            and (use.matrix.source in files or use.mode in modes)
            and (_large(use, modes) if word == "long" else use.matrix.real.max() < 1.5)
        ]
        names = [use.heading for use in suspects]
        text = (
            f"A typical '{names[0]}' is {suspects[0].matrix.typical:,.4g}, which is {word} for "
            f"minutes. What is the unit of {listed(map(repr, names), 8)}?"
        )
        unit = interview.ask(Question(f"unit:{names[0]}", text, _TIME_UNITS), *names)
        for use in suspects:
            use.unit = unit or ("seconds" if word == "long" else "hours")
    _settle_money(having(uses, *COSTS), interview)


def _large(use: Use, suspect_modes: set[str]) -> bool:
    """A walk between platforms is mostly short in any unit, so its longest is what tells."""
    beside = use.mode in suspect_modes and use.role not in RIDES
    return bool((use.matrix.real.max() if beside else use.matrix.typical) > 60)


def _longest(use: Use) -> float:
    if use.role not in RIDES:
        return _LONGEST_OUTSIDE
    return _LONGEST.get(mode_family(use.mode) or "", _LONGEST_RIDE)


def _settle_money(costs: list[Use], interview: Interview) -> None:
    currency = interview.answers.get("currency") or currency_in(use.heading for use in costs)
    if currency and currency not in ("$", "€", "£", "CHF", "USD", "EUR", "GBP", "AUD", "CAD"):
        return
    plain = [use for use in costs if not use.unit and not currency_in([use.heading])]
    if dear := [use for use in plain if use.matrix.typical >= _DEAR]:
        names = [use.heading for use in dear]
        text = f"A typical '{names[0]}' is {dear[0].matrix.typical:,.4g}. "
        text += f"What is the unit of {listed(map(repr, names), 8)}?"
        options = {"money": "Whole money, for one trip", "cents": "Cents, for one trip"}
        options["monthly"] = f"A month's pass, spread over {_TRIPS_A_MONTH} trips"
        options["unused"] = "None of these: it is not the price of a trip"
        unit = interview.ask(Question(f"unit:{names[0]}", text, options), *names)
        for use in dear:
            use.unit = unit or ""
            if unit == "unused":
                use.role = None
                interview.skip(use.heading, "You left it out.")


def mode_values(
    mode: str, uses: list[Use], trips: Array, own: bool, formulas: Formulas, interview: Interview
) -> dict[str, Any]:
    """The mode's keys. `own` says that `trips` are its own, and not those of all modes."""
    mine = [
        use for use in having(uses, *TIMES, "frequency", *COSTS) if mode in (use.mode, *use.lent_to)
    ]
    if having(mine, "wait"):
        for use in having(mine, "headway", "frequency"):
            interview.skip(use.heading, "The waiting time is given.")
            mine.remove(use)
    if having(mine, "walk") and having(mine, "wait"):
        for use in having(mine, "out"):
            interview.skip(use.heading, "Walking and waiting are given apart.")
            mine.remove(use)
    has_path = np.ones(trips.shape, bool)
    closed = [_markers(use, interview) for use in mine]
    for use in having(mine, *RIDES):
        has_path &= _paths(use, interview)
    parts: dict[str, list[str]] = {}
    for use in mine:
        if use.role not in RIDES:
            has_path &= _gaps(use, has_path, formulas, interview)
        key = {"headway": "wait", "frequency": "wait", "total_time": "ride"}.get(
            str(use.role), str(use.role)
        )
        parts.setdefault(key, []).append(formulas.scaled(use))
        interview.use(
            use.heading, str(use.role), listed([use.mode, *use.lent_to]), use.unit, _how(use, mine)
        )
    attributes = {key: " + ".join(terms) for key, terms in parts.items()}
    outside = [attributes[key] for key in ("walk", "wait", "out") if key in attributes]
    if having(mine, "total_time") and outside:
        attributes["ride"] = f"max({attributes['ride']} - ({' + '.join(outside)}), 0.01)"
    if own and (stranded := trips[~has_path].sum(dtype=float)) >= 0.5:
        _riders_with_no_path(mode, stranded, trips.sum(dtype=float), interview)
    tests = [
        test.replace("{}", formulas.name(use.matrix))
        for use, found in zip(mine, closed, strict=True)
        for test in found
    ]
    needed = (trips > 0) if own else has_path & (trips > 0)
    return {
        "attributes": attributes,
        "available": " and ".join(tests) or None,
        "distance": distance_of(having(uses, "distance", mode=mode), needed, formulas, interview),
    }


def _how(use: Use, mine: list[Use]) -> str:
    lines = []
    if others := [repr(u.heading) for u in having(mine, str(use.role)) if u is not use]:
        lines.append(f"It is added to {listed(others)}.")
    if use.role in ("headway", "frequency"):
        lines.append("Waiting is half the time between vehicles.")
    elif use.unit == "monthly":
        lines.append(f"A month's pass is taken to cover {_TRIPS_A_MONTH} trips.")
    elif _FACTORS.get(use.unit, 1) != 1:
        lines.append(f"It is converted from {use.unit}.")
    if having(mine, "walk", "wait", "out", "headway"):
        if use.role == "total_time":
            lines.append("Riding is this less walking and waiting.")
        elif use.role == "ride" and not use.reading.in_vehicle:
            lines.append("It is taken to leave out walking and waiting.")
    return " ".join(lines)


def _markers(use: Use, interview: Interview) -> list[str]:
    """Tests that close the pairs whose marker would otherwise pass for a number."""
    tests = []
    for code, count in use.matrix.codes:
        said = f"'{use.heading}' is {code:,.10g} in {counted(count, 'pair')}"
        if 0 < code < NO_PATH_MINUTES:
            options = {"no_path": "No path", "real": "A real value"}
            question = Question(
                f"marker:{code:.10g}", f"{said}. What does that stand for?", options
            )
            if interview.ask(question, use.heading) != "no_path":
                continue
        tests.append("{} >= 0" if code < 0 else f"{{}} < {min(code * 0.999999, HUGE):.10g}")
        interview.note(f"{said}, which is read as no path.")
    if (use.matrix.real < 0).any():
        raise InputError(
            f"{use.matrix.evidence} {ROLES[str(use.role)]} cannot be negative. Correct the cells, "
            "or set it to Not used."
        )
    return list(dict.fromkeys(tests))


def _unmarked(use: Use) -> Array:
    values = use.matrix.values()
    codes = [code for code, _ in use.matrix.codes]
    with np.errstate(over="ignore"):
        values[np.isin(values.astype(np.float32), codes) | np.isinf(values)] = np.nan
    return values


def _paths(use: Use, interview: Interview) -> Array:
    network = Network(Zones(use.matrix.zones), [use.matrix.source], pairs=use.matrix.pairs)
    paths = network.paths(parse(column_formula(use.matrix.name)))
    if not paths.open.all() or paths.counts.zeros_kept:
        interview.note(str(paths.counts.note_for(use.mode)))
    return paths.open & ~np.isnan(_unmarked(use))


def _gaps(use: Use, has_path: Array, formulas: Formulas, interview: Interview) -> Array:
    """Where it leaves the path open. A blank beside a time is nothing, or no path after all."""
    blank = np.isnan(use.matrix.values())
    answer: str | None = "no_path"
    if count := int(np.count_nonzero(blank & has_path)):
        said = f"'{use.heading}' is blank in {counted(count, 'pair')} where {use.mode} runs"
        options = {"zero": "Nothing: a zero", "no_path": "No path"}
        question = Question(f"blank:{use.heading}", f"{said}. What does that stand for?", options)
        extra = use.role in ("toll", "parking") or "transfer" in use.reading.words
        answer = "zero" if extra else interview.ask(question, use.heading)
        if answer == "zero":
            formulas.blank_is_zero.append(use.heading)
            interview.note(f"{said}, which is read as zero.")
    return ~np.isnan(_unmarked(use)) | (blank & (answer != "no_path"))


def _riders_with_no_path(mode: str, stranded: float, trips: float, interview: Interview) -> None:
    said = f"{stranded:,.0f} of {trips:,.0f} trips by {mode} are on pairs where it has no path"
    kept = "They are kept, pay no fare, and do not feel its changes"
    if stranded > trips / 2:
        text = f"{said}. Check that the files number their zones alike."
        interview.ask(Question(f"no_path:{mode}", text, {"keep": f"The files are right. {kept}"}))
    interview.note(f"{said}. {kept}.")


def distance_of(
    uses: list[Use], needed: Array, formulas: Formulas, interview: Interview
) -> str | None:
    for use in uses[:1]:
        if use.unit not in _LENGTHS:
            interview.skip(use.heading, "It is a distance with no unit. Pick one to get CO₂e.")
        elif gaps := int(np.count_nonzero(np.isnan(_unmarked(use)) & needed)):
            interview.skip(use.heading, f"It is blank in {counted(gaps, 'pair')} with trips.")
        else:
            interview.use(use.heading, "distance", use.mode, use.unit, _how(use, []))
            return formulas.scaled(use)
    return None
