"""What if we are wrong? Switching values, and whether the winner holds, in a councillor's words."""

from collections.abc import Iterator, Sequence
from math import inf, isfinite

from .. import words
from ..analysis.assumptions import ASSUMED_SPREAD, assumptions
from ..analysis.switching import USUAL, swings, switching_values
from ..analysis.trials import as_stated, result_of, value_in
from ..errors import counted
from ..logit.blocks import Progress, part_of
from ..logit.demand import trip_growth
from ..logit.profile import value_of_time
from ..study.assumption import Assumption
from ..study.schema import Scenario
from ..study.study import Study
from .comparison import Comparison, Option

_MOST = 3  # assumptions that are named
_SUBJECTS = {
    "discount_rate": "the discount rate",
    "variety": "the part counted of the worth of one more choice",
    "harm": "the cost of crashes, dirty air and noise",
    "health": "the worth of health",
    "value_of_time": "the value of time",
}


def switching_lines(
    study: Study,
    scenario: Scenario,
    title: str,
    spread: float = ASSUMED_SPREAD,
    progress: Progress | None = None,
) -> list[str]:
    """The few switching values that are nearest to being likely. None if its worth is not known."""
    return _lines_of_each(study, [scenario], [title], spread, progress)[0]


def lines_by_option(
    found: Comparison, spread: float = ASSUMED_SPREAD, progress: Progress | None = None
) -> dict[str | None, list[str]]:
    """`switching_lines` by the key of each ranked option, from runs that they share."""
    options = _ranked(found)
    scenarios, titles = [own.scenario for own in options], [own.title for own in options]
    lines = _lines_of_each(found.study, scenarios, titles, spread, progress)
    return {own.key: said for own, said in zip(options, lines, strict=True)}


def _ranked(found: Comparison) -> list[Option]:
    return [own for own in found.options if own.net is not None]


def _lines_of_each(
    study: Study,
    scenarios: Sequence[Scenario],
    titles: Sequence[str],
    spread: float,
    progress: Progress | None,
) -> list[list[str]]:
    worths = [result_of(study, own).worth for own in scenarios]
    crossing = (
        name
        for name, swing in swings(
            study, scenarios, spread, progress=part_of(progress, 0, 0.5)
        ).items()
        if any(
            end.worth * now < 0
            for ends, now in zip(swing.ends, worths, strict=True)
            for end in ends
        )
    )
    names = list(dict.fromkeys([*USUAL, *crossing]))
    values = switching_values(study, scenarios, names, progress=part_of(progress, 0.5, 1))
    return [[*_lines(study, *own, spread)] for own in zip(scenarios, titles, values, strict=True)]


def _lines(
    study: Study, scenario: Scenario, title: str, values: dict[str, float | None], spread: float
) -> Iterator[str]:
    if not abs(worth := result_of(study, scenario).worth) >= 0.005:
        return
    listed = assumptions(as_stated(study), [scenario], spread)
    found = [(listed[name], value) for name, value in values.items() if value is not None]
    # Those beyond the usual were searched only because some scenario's sign is in doubt.
    found = [(own, value) for own, value in found if own.name in USUAL or _how_far(own, value) <= 1]
    found.sort(key=lambda pair: _how_far(*pair))
    for own, value in found[:_MOST]:
        verb, now = "stops paying" if worth > 0 else "pays", value_in(study, own)
        side = "within" if _how_far(own, value) <= 1 else "outside"
        yield f"{title} {verb} if {_condition(study, own, value, now)}. That is {side} the likely range."
    if not found:
        ending = f"stops {title} paying" if worth > 0 else f"makes {title} pay"
        yield f"No likely value of any one assumption {ending}."


def _how_far(assumption: Assumption, value: float) -> float:
    """From its stated value, where 1 is the end of its likely range."""
    away = value - assumption.value
    room = assumption.likely[away > 0] - assumption.value
    return abs(away / room) if room else inf


def _condition(study: Study, own: Assumption, value: float, now: float | None = None) -> str:
    """Such as 'trips grow 60% by 2035, not 25%': a factor is put as the thing that it multiplies."""
    subject, hourly = _SUBJECTS.get(own.name, f"“{own.label}”"), value_of_time(as_stated(study))

    def instead(shown: words.Format) -> str:
        return "" if now is None else f", not {shown(now)}"

    if own.name == "overrun" and value < 0:
        over = instead(lambda share: f"{_percent(abs(share))} {'less' if share < 0 else 'more'}")
        return f"building costs {_percent(-value)} less than its estimate{over if now else ''}"
    if own.name == "overrun":
        return f"building costs overrun by {_percent(value)}{instead(_percent)}"
    if own.name == "growth" and (growth := _growth(study)):
        year, rise = growth
        falls = value * rise < 0
        stated = instead(lambda factor: _percent(factor * rise, sign=falls))
        return (
            f"trips {'fall' if falls else 'grow'} {_percent(abs(value * rise))} by {year}{stated}"
        )
    if own.name == "value_of_time" and hourly:

        def money(factor: float) -> str:
            return words.rough_money(factor * hourly, study.definition.currency)

        return f"an hour of riding is worth {money(value)}{instead(money)}"
    if own.unit == "×":
        return f"{subject} is {words.figure(value, 3)} times what the study takes"
    return f"{subject} is {own.words(value)}{instead(own.words)}"


def _growth(study: Study) -> tuple[int, float] | None:
    """The horizon on show, or else the last, and the stated rise in trips by then."""
    year = study.future.year if study.future else max(study.definition.horizons)
    rise = trip_growth(as_stated(study).in_year(year)) - 1
    return (year, rise) if abs(rise) > 0.005 else None


def _percent(share: float, sign: bool = False) -> str:
    return words.with_unit(words.rounded(100 * share, 2), "%", sign)


def winner_line(
    found: Comparison, spread: float = ASSUMED_SPREAD, progress: Progress | None = None
) -> str:
    """Whether an end of any one likely range changes the best option. Empty if none is ranked.

    An option with a flaw stays out of the running, and one without stays in.
    """
    if not (options := _ranked(found)):
        return ""
    study, changes = found.study, []
    for swing in swings(
        study, [own.scenario for own in options], spread, progress=progress
    ).values():
        for side, value in enumerate(swing.assumption.likely):
            worths = {found.today.key: 0.0} | {
                own.key: round(ends[side].worth, 2)
                for own, ends in zip(options, swing.ends, strict=True)
                if not own.flaw and isfinite(ends[side].worth)
            }
            key = max(worths, key=worths.__getitem__)
            if (lead := worths[key] - worths.get(found.best.key, inf)) > 0:
                winner = next((own.title for own in options if own.key == key), "doing nothing")
                changes.append(
                    (lead, f"to {winner} if {_condition(study, swing.assumption, value)}")
                )
    if not changes:
        return "No likely value of any one assumption changes the winner."
    said = [text for _, text in sorted(changes, reverse=True)]
    more = f"; and in {counted(len(said) - _MOST, 'more case')}" if said[_MOST:] else ""
    return f"Within the likely ranges, the winner changes {'; '.join(said[:_MOST])}{more}."
