"""Targets in words, and each option as meeting or missing them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import isnan

from .. import words
from ..analysis.goals import Goal
from ..analysis.targets import goal_of, standing
from ..errors import InputError, listed
from ..logit.evaluate import TODAY, evaluate
from ..study.schema import Scenario, Target
from ..study.study import Study
from .figures import Precision, period_words
from .report import UNKNOWN
from .sheet import Column, column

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


def standing_words(study: Study, target: Target, scenario: Scenario) -> str:
    """Such as 'Missed: 27.0%'."""
    try:
        found = standing(study, target, scenario)
    except InputError:  # it cannot run in that year
        return UNKNOWN
    if found.figure is None or found.met is None:
        return UNKNOWN
    shown = shown_as(study, goal_of(study, target), None if found.met else found.figure)
    late = f" (opens in {found.opens})" if found.opens else ""
    return f"{'Met' if found.met else 'Missed'}: {shown(found.figure)}{late}"


def target_columns(study: Study, scenarios: Sequence[Scenario]) -> Iterator[Column]:
    """One for each of the study's targets, with a row for each scenario."""
    for number, target in enumerate(study.definition.targets, 1):
        cells = (standing_words(study, target, own) for own in scenarios)
        yield column(f"Target: {target_words(study, target)}", cells, key=f"target.{number}")
