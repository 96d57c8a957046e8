"""The answer to a question: one sentence, a few figures and the bars of one chart."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..logit.outcome import Outcome
from ..study.schema import Definition, Scenario
from . import words
from .colours import mode_colours


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    change: str = ""


@dataclass(frozen=True)
class Bar:
    label: str
    colour: str
    share: float
    before: float | None  # None when there is nothing to compare with
    detail: str


@dataclass(frozen=True)
class Answer:
    headline: str
    figures: list[Figure]
    bars: list[Bar] = field(default_factory=list)
    before_label: str = "Today"
    question: str = ""  # what was asked, for a reader who did not move the levers


def focus_mode(scenario: Scenario, before: Outcome, after: Outcome) -> str:
    """The mode the question is about: the new one, else a changed one, else one that charges a fare."""
    was, now = before.trips, after.trips
    changed = [change.mode for change in scenario.changes]
    candidates = [*scenario.new_modes] or changed or [*after.operators] or [*now]
    return max(
        candidates,
        key=lambda key: (key in after.operators, abs(now[key] - was.get(key, 0)), now[key]),
    )


def scenario_answer(
    definition: Definition,
    scenario: Scenario,
    before: Outcome,
    after: Outcome,
    focus: str | None = None,
) -> Answer:
    mode = focus or focus_mode(scenario, before, after)
    compared = not scenario.empty
    return Answer(
        _headline(definition, mode, before, after) if compared else _today(definition, mode, after),
        _figures(definition, mode, before if compared else None, after),
        share_bars(
            after.labels,
            mode_colours(after.labels),
            before.trips if compared else None,
            after.trips,
        ),
    )


def share_bars(
    labels: Mapping[str, str],
    colours: Mapping[str, str],
    before: Mapping[str, float] | None,
    after: Mapping[str, float],
) -> list[Bar]:
    """From trips by mode."""
    bars = []
    for key, label in labels.items():
        share, detail = after[key] / (sum(after.values()) or 1), f"{words.count(after[key])} trips"
        was = None if before is None else before.get(key, 0) / (sum(before.values()) or 1)
        if before is not None and was is not None:
            detail += f", {words.points(share - was)}" if key in before else ", new"
        bars.append(Bar(label, colours[key], share, was, detail))
    return bars


def gain_sentence(label: str, gain: float, was: float, now: float, period: str = "") -> str:
    """'Bus gains 337 trips a day, from 27.0% to 33.7%', without a full stop."""
    trips = words.count(abs(gain))
    if trips == "0":
        return f"{label} stays at {words.percent(now)}"
    start, end = words.percent(was), words.percent(now)
    shares = f"staying near {end}" if start == end else f"from {start} to {end}"
    return (
        f"{label} {'gains' if gain > 0 else 'loses'} {trips} "
        f"trip{'' if trips == '1' else 's'}{period}, {shares}"
    )


def _period(definition: Definition) -> str:
    return f" {definition.period}" if definition.period else ""


def _today(definition: Definition, mode: str, today: Outcome) -> str:
    sentence = (
        f"Today {today.labels[mode]} carries {words.count(today.trips[mode])} of "
        f"{words.count(today.total_trips)} trips{_period(definition)}, or "
        f"{words.percent(today.shares[mode])}"
    )
    fares = (
        f"; fares bring in {words.money(today.revenue, definition.currency)}"
        if today.operators
        else ""
    )
    return f"{sentence}{fares}."


def _headline(definition: Definition, mode: str, before: Outcome, after: Outcome) -> str:
    label, trips, share = after.labels[mode], after.trips[mode], after.shares[mode]
    if mode in before.labels:
        sentence = gain_sentence(
            label, trips - before.trips[mode], before.shares[mode], share, _period(definition)
        )
    else:
        sentence = (
            f"{label} wins {words.count(trips)} trips{_period(definition)}, or "
            f"{words.percent(share)}"
        )
    if not after.operators:
        return f"{sentence}."
    change = after.revenue - before.revenue
    if abs(change) < 0.005:
        return f"{sentence}; fare revenue is unchanged."
    return (
        f"{sentence}; fare revenue {'rises' if change > 0 else 'falls'} "
        f"{words.money(abs(change), definition.currency)}."
    )


def benefit_words(definition: Definition, outcome: Outcome, against: Outcome | None = None) -> str:
    """In money, or in minutes where money has no single weight."""
    if outcome.user_benefit is not None:
        gain = outcome.user_benefit - ((against and against.user_benefit) or 0)
        return words.money(gain, definition.currency, sign=True)
    if outcome.user_benefit_minutes is not None:
        gain = outcome.user_benefit_minutes - ((against and against.user_benefit_minutes) or 0)
        return f"{words.count_change(gain)} min"
    return words.NOT_GIVEN


def _figures(
    definition: Definition, mode: str, before: Outcome | None, after: Outcome
) -> list[Figure]:
    currency, label = definition.currency, after.labels[mode]
    share, trips = after.shares[mode], after.trips[mode]
    was = before or after
    figures = [
        (f"{label} share", words.percent(share), words.points(share - was.shares.get(mode, 0))),
        (f"{label} trips", words.count(trips), words.count_change(trips - was.trips.get(mode, 0))),
    ]
    if after.operators:
        change = words.money(after.revenue - was.revenue, currency, sign=True)
        figures.append(("Fare revenue", words.money(after.revenue, currency), change))
    if before:
        figures.append(
            ("Benefit to travellers", benefit_words(definition, after, before), "in time and money")
        )
    if after.co2e_kg is not None and was.co2e_kg is not None:
        figures.append(
            ("CO₂e", words.mass(after.co2e_kg), words.mass(after.co2e_kg - was.co2e_kg, sign=True))
        )
    if after.unserved_trips or was.unserved_trips:
        change = words.count_change(after.unserved_trips - was.unserved_trips)
        figures.append(("Unserved trips", words.count(after.unserved_trips), change))
    return [Figure(name, value, change if before else "today") for name, value, change in figures]
