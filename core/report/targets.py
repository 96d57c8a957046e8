"""Targets in words, and each option as meeting or missing them."""

from collections.abc import Mapping
from functools import partial
from math import isnan

from .. import words
from ..analysis.goals import Goal
from ..analysis.targets import Standing, goal_of, standing
from ..errors import InputError, listed
from ..logit.evaluate import TODAY, evaluate
from ..study.schema import Scenario, Target
from ..study.study import Study
from .figures import Precision, period_words
from .report import UNKNOWN
from .sheet import Sheet, column

_MOST_ACROSS = 6
_KINDS = {
    "active": ("walking", "cycling"),
    "public": ("public transport",),
    "private": ("private motor",),
}
_OF_ALL = {"private_vehicle_km": "Car-km", "co2e_kg": "CO₂e", "revenue": "Fare revenue"}


def measure_words(labels: Mapping[str, str], goal: Goal) -> str:
    """Such as 'Walking, cycling and public transport share'. `labels` are the modes'."""
    if goal.of in _OF_ALL:
        return _OF_ALL[goal.of]
    names = [name for kind, own in _KINDS.items() if kind in goal.kinds for name in own]
    names += [labels[key] for key in goal.modes]
    text = f"{listed(names, len(names))} {goal.of}"
    return text[:1].upper() + text[1:]


def shown_as(study: Study, goal: Goal, missed: float | None = None) -> words.Format:
    """How a goal's figure is shown: with more digits, where a miss would round to the target."""
    precision, currency = Precision.of(study.definition, evaluate(study)), study.definition.currency

    def to(places: int) -> words.Format:
        """With one, it is as the figures beside it."""
        if goal.of == "share":
            return words.percent if places == 1 else lambda x: f"{words.fixed(100 * x, places)}%"
        if goal.of == "revenue":
            finer = partial(words.rough_money, currency=currency, digits=places + 2)
            return precision.money if places == 1 else finer
        if goal.of == "co2e_kg":
            return words.mass if places == 1 else lambda x: f"{words.figure(x, places + 2)} kg"
        return precision.count if places == 1 else lambda x: words.figure(x, places + 2)

    formats = map(to, range(1, 9))
    return next((f for f in formats if missed is None or f(missed) != f(goal.value)), to(1))


def target_words(study: Study, target: Target, scenario: Scenario = TODAY) -> str:
    """Such as 'Car-km at most 80,000 a day (−20% on today) in 2035'."""
    goal, modes = goal_of(study, target), study.definition.modes_with(scenario)
    titles = {key: own.title(key) for key, own in modes.items()}
    level = shown_as(study, goal)(goal.value)
    level += "" if goal.of == "share" else period_words(study.definition)
    if target.change is not None:
        change = words.with_unit(100 * target.change, "%", sign=True)
        change = f"{change} on today" if target.change else "today's"
        level = change if isnan(goal.value) else f"{level} ({change})"
    year = study.in_year(target.year).year if study.definition.horizons else None
    said = f"{measure_words(titles, goal)} at {'most' if goal.at_most else 'least'} {level}"
    said += f" in {year}" if year else ""
    return f"{target.label}: {said}" if target.label else said


def verdict_words(study: Study, target: Target, figure: float, met: bool) -> str:
    """In the target's own terms, such as 'Met: 46.2%' or 'Missed: +0.5% on today'."""
    goal = goal_of(study, target)
    shown = shown_as(study, goal, None if met else figure)(figure)
    if target.change is not None and (today := goal.measure(evaluate(study.today))):
        change = 100 * (figure / today - 1)
        apart = (n for n in range(1, 9) if met or round(change, n) != round(100 * target.change, n))
        shown = f"{words.fixed(change, next(apart, 1), sign=True)}% on today"
    return f"{'Met' if met else 'Missed'}: {shown}"


def _standing(study: Study, target: Target, scenario: Scenario) -> Standing:
    try:
        return standing(study, target, scenario)
    except InputError:  # it cannot run in that year
        return Standing(None, None)


def standing_words(study: Study, target: Target, scenario: Scenario) -> str:
    """Such as 'Missed: 27.0% (opens in 2036)'."""
    figure, met, opens = _standing(study, target, scenario)
    if figure is None or met is None:
        return UNKNOWN
    return verdict_words(study, target, figure, met) + f" (opens in {opens})" * bool(opens)


def missed_sentence(study: Study, title: str, scenario: Scenario) -> str:
    """Such as 'Metro misses 1 of the 2 targets.' Empty if it misses none."""
    met = [_standing(study, own, scenario).met for own in study.definition.targets]
    which = f"{met.count(False)} of the {len(met)} targets" if met[1:] else "the target"
    return f"{title} misses {which}." if False in met else ""


def targets_sheet(study: Study, scenarios: Mapping[str, Scenario]) -> Sheet | None:
    """Each scenario, by its title, against each target. Only a few fit across a page."""
    if not (targets := study.definition.targets):
        return None
    names = [target_words(study, own) for own in targets]
    cells = [[standing_words(study, own, each) for own in targets] for each in scenarios.values()]
    if len(scenarios) <= _MOST_ACROSS:
        return Sheet("Targets", [column("Target", names), *map(column, scenarios, cells)])
    by_target = map(column, names, zip(*cells, strict=True))
    return Sheet("Targets", [column("Scenario", scenarios), *by_target])
