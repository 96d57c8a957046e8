"""What if we are wrong? Switching values, and whether the winner holds, in a councillor's words."""

from collections.abc import Callable, Iterator, Sequence
from math import inf, isfinite

from .. import words
from ..analysis.appraisal import life_of
from ..analysis.assumptions import ASSUMED_SPREAD, assumptions
from ..analysis.switching import USUAL, swings, switching_values, tipping_point
from ..analysis.trials import as_stated, result_of, value_in
from ..errors import counted
from ..logit.blocks import Progress, part_of
from ..logit.demand import trip_growth
from ..logit.evaluate import outcome_of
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
        verb, now = "will stop paying" if worth > 0 else "will pay", value_in(study, own)
        side = "within" if _how_far(own, value) <= 1 else "outside"
        yield f"{title} {verb} if {_condition(study, own, value, now)}. That is {side} the likely range."
    if not found:
        named = "it" if title == "It" else title
        ending = f"stops {named} paying" if worth > 0 else f"makes {named} pay"
        yield f"No likely value of any one assumption {ending}. {_gap(study, scenario, worth)}"


def _gap(study: Study, scenario: Scenario, worth: float) -> str:
    """How many times larger the lighter side of its balance would have to be."""
    bill = outcome_of(study, scenario).bill
    has_year = study.definition.appraisal.periods_a_year
    costs = (life_of(study.today, scenario).costs if has_year else bill and bill.cost) or 0.0
    benefits = worth + costs
    if min(abs(benefits), abs(costs)) < 0.005 or benefits * costs < 0:
        if worth > 0:
            return "It costs the public budget nothing, and on balance does no harm."
        return "On balance it does no good, even before any cost to the public budget."
    if costs > 0:
        lighter = "Its net public cost" if worth > 0 else "Its benefits"
    else:
        lighter = "The losses that it causes" if worth > 0 else "The public money that it brings in"
    times = max(benefits / costs, costs / benefits)
    return f"{lighter} would have to be {_apart(words.figure, times, 1, 2)[0]} times as large."


def _how_far(assumption: Assumption, value: float) -> float:
    """From its stated value, where 1 is the end of its likely range."""
    away = value - assumption.value
    room = assumption.likely[away > 0] - assumption.value
    return abs(away / room) if room else inf


def _apart(
    shown: Callable[[float, int], str], value: float, now: float, least: int = 3
) -> tuple[str, str]:
    """Both in words, with as many significant digits as it takes to tell them apart."""
    pairs = [(shown(value, digits), shown(now, digits)) for digits in range(least, 8)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def _condition(study: Study, own: Assumption, value: float, now: float) -> str:
    """Such as 'trips grow 60% by 2035, not 25%': a factor is put as the thing that it multiplies."""
    subject, hourly = _SUBJECTS.get(own.name, f"“{own.label}”"), value_of_time(as_stated(study))
    if own.name == "overrun":
        new, old = _apart(_percent, value, now, 2)
        if value >= 0:
            return f"building costs overrun by {new}, not {old}"
        instead = f", not {old.lstrip('−')} {'less' if now < 0 else 'more'}" if now else ""
        return f"building costs {new.lstrip('−')} less than its estimate{instead}"
    if own.name == "growth" and (growth := _growth(study)):
        year, rise = growth
        new, old = _apart(_percent, value * rise, now * rise, 2)
        if value * rise >= 0:
            return f"trips grow {new} by {year}, not {old}"
        return f"trips fall {new.lstrip('−')} by {year}, not {'+' * (now * rise > 0)}{old}"
    if own.name == "value_of_time" and hourly:
        currency = study.definition.currency

        def money(amount: float, digits: int) -> str:
            if digits > 3:  # parts of a penny
                return words.with_unit(amount, words.symbol(currency).strip(), most=digits)
            return words.rough_money(amount, currency)

        new, old = _apart(money, value * hourly, now * hourly)
        return f"an hour of riding is worth {new}, not {old}"
    if own.unit == "×":
        return f"{subject} is {_apart(words.figure, value, now)[0]} times what the study takes"
    new, old = _apart(own.words, value, now)
    return f"{subject} is {new}, not {old}"


def _growth(study: Study) -> tuple[int, float] | None:
    """The horizon on show, or else the last, and the stated rise in trips by then."""
    year = study.future.year if study.future else max(study.definition.horizons)
    rise = trip_growth(as_stated(study).in_year(year)) - 1
    return (year, rise) if abs(rise) > 0.005 else None


def _percent(share: float, digits: int) -> str:
    return words.figure(words.rounded(100 * share, digits), digits) + "%"


def winner_line(
    found: Comparison, spread: float = ASSUMED_SPREAD, progress: Progress | None = None
) -> str:
    """Where the best option changes, within any one likely range. Empty if none is ranked.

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
            best = worths.get(found.best.key, inf)
            if rivals := [
                own for own in (found.today, *options) if worths.get(own.key, -inf) > best
            ]:
                rivals.sort(key=lambda own: -worths[own.key])
                changes.append((worths[rivals[0].key] - best, rivals, swing.assumption, value))
    if not changes:
        return "No likely value of any one assumption changes the winner."
    changes.sort(key=lambda change: -change[0])
    said = dict.fromkeys(_change(found, *change[1:]) for change in changes[:_MOST])
    more = f"; and in {counted(len(changes) - _MOST, 'more case')}" if changes[_MOST:] else ""
    # From a challenge's value, the way back to a likely range may cross outside it.
    opening = "The winner" if study.challenge else "Within the likely ranges, the winner"
    return f"{opening} changes {'; '.join(said)}{more}."


def _change(found: Comparison, rivals: Sequence[Option], own: Assumption, end: float) -> str:
    """Which of those that lead at the end of a range overtakes the best first, and where."""
    study, best, crossings = found.study, found.best.scenario, []
    for rival in rivals:
        if (value := tipping_point(study, best, rival.scenario, own.name, end)) is not None:
            crossings.append((value, rival))
    value, rival = max(crossings, key=lambda pair: abs(pair[0] - end), default=(end, rivals[0]))
    own = assumptions(as_stated(study), [best, rival.scenario]).get(own.name, own)
    winner = "doing nothing" if rival is found.today else rival.title
    where = "if" if crossings else "at the end of a range, where"
    return f"to {winner} {where} {_condition(study, own, value, value_in(study, own))}"
