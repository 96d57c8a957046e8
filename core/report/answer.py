"""The answer to a question: one sentence, a few figures and the bars of one chart."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..logit.bill import Bill
from ..logit.outcome import Outcome
from ..study.schema import Definition, Scenario
from . import words
from .colours import mode_colours

_CHECKED_BY_HAND = 10_000  # trips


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
    lead: Figure | None = None  # the one figure that the presenter shows large
    doubt: str | None = None  # why the model behind it is not to be trusted


def focus_mode(scenario: Scenario, before: Outcome, after: Outcome) -> str:
    """The mode the question is about: the new one, else a changed one, else a public one."""
    was, now = before.trips, after.trips
    changed, public = [change.mode for change in scenario.changes], after.public_modes
    candidates = [*scenario.new_modes] or changed or public or [*now]
    return max(
        candidates,
        key=lambda key: (key in public, abs(now[key] - was.get(key, 0)), now[key]),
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
        _headline(definition, scenario, mode, before, after, together=focus is None)
        if compared
        else _today(definition, mode, after),
        _figures(definition, mode, before, after)
        if compared
        else _figures_today(definition, mode, after),
        share_bars(
            after.labels,
            mode_colours(after.labels),
            before.trips if compared else None,
            after.trips,
        ),
        lead=Figure(f"{after.labels[mode]} share", words.percent(after.shares[mode])),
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


def gain_sentence(
    label: str,
    gain: float,
    was: float,
    now: float,
    period: str = "",
    shown: words.Format = words.count,
) -> str:
    """'Bus gains 337 trips a day, from 27.0% to 33.7%', without a full stop."""
    trips = shown(abs(gain))
    if trips == "0":
        return f"{label} stays at {words.percent(now)}"
    start, end = words.percent(was), words.percent(now)
    shares = f"staying near {end}" if start == end else f"from {start} to {end}"
    return (
        f"{label} {'gains' if gain > 0 else 'loses'} {trips} "
        f"trip{'' if trips == '1' else 's'}{period}, {shares}"
    )


def period_words(definition: Definition) -> str:
    return f" {definition.period}" if definition.period else ""


def periods_label(definition: Definition) -> str:
    """'Days a year', for a study of a day."""
    *_, noun = (definition.period or "period").split() or ["period"]
    known = noun.lower() in ("day", "weekday", "hour", "week", "month", "peak", "morning")
    return f"{noun.capitalize() if known else 'Such period'}s a year"


@dataclass(frozen=True)
class Precision:
    """A small study's figures can be checked by hand, so they stay whole. A city's are rounded."""

    currency: str
    whole: bool

    @classmethod
    def of(cls, definition: Definition, today: Outcome) -> "Precision":
        return cls(definition.currency, today.total_trips <= _CHECKED_BY_HAND)

    def count(self, value: float, sign: bool = False) -> str:
        return words.count(value, sign) if self.whole else words.rough_count(value, 3, sign)

    def about(self, value: float) -> str:
        if self.whole or abs(value) < 100:
            return words.count(value)
        exact = words.rounded(value, 2) == round(value)
        return "about " * (not exact) + words.rough_count(value)

    def money(self, value: float, sign: bool = False) -> str:
        if self.whole:
            return words.money(value, self.currency, sign)
        return words.rough_money(value, self.currency, 3, sign)

    def yearly(self, value: float, sign: bool = False) -> str:
        """Two digits, but 176 million is no longer than 180 million, and agrees with the tables."""
        hundreds = abs(value) >= 1e6 and len(f"{abs(value):.0f}") % 3 == 0
        return words.rough_money(value, self.currency, 2 + hundreds, sign)


def _today(definition: Definition, mode: str, today: Outcome) -> str:
    shown, unserved = Precision.of(definition, today), today.unserved_trips >= 0.5
    served = today.total_trips - today.unserved_trips
    sentence = (
        f"Today {today.labels[mode]} carries {shown.count(today.trips[mode])} of "
        f"{shown.count(served)} trips{period_words(definition)}{' that have a mode' * unserved}, or "
        f"{words.percent(today.shares[mode])}"
    )
    if not today.operators:
        return f"{sentence}."
    whose = "" if list(today.operators) == [mode] else " on all modes"
    return f"{sentence}; fares{whose} bring in {shown.money(today.revenue)}."


def _headline(
    definition: Definition,
    scenario: Scenario,
    mode: str,
    before: Outcome,
    after: Outcome,
    together: bool,
) -> str:
    label, trips, share = after.labels[mode], after.trips[mode], after.shares[mode]
    shown, period = Precision.of(definition, before), period_words(definition)
    changed = {change.mode for change in scenario.changes} & set(before.public_modes)
    if together and mode in changed and len(changed) > 1:  # the bill is for them all
        gain, shares = (
            after.public_trips - before.public_trips,
            (before.public_share, after.public_share),
        )
        sentence = gain_sentence("Public transport", gain, *shares, period, shown.about)
    elif mode in before.labels:
        gain = trips - before.trips[mode]
        sentence = gain_sentence(label, gain, before.shares[mode], share, period, shown.about)
    else:
        won = shown.about(trips)
        sentence = f"{label} wins {won} trip{'s' * (won != '1')}{period}, or {words.percent(share)}"
    bill = _bill_words(shown, after, mode)
    # Or a new line would seem to earn what a charge beside it does.
    if (
        bill
        and mode in scenario.new_modes
        and any(c.mode not in scenario.new_modes for c in scenario.changes)
    ):
        bill = f"with the other changes, {bill}"
    return "; ".join(filter(None, [sentence, bill])) + "."


def _bill_words(shown: Precision, after: Outcome, mode: str) -> str:
    """The fullest account of public money that the study can give."""
    if (bill := after.bill) is None:
        return ""
    if (yearly := bill.public_cost) is not None:
        if abs(yearly) < 0.5:
            return "the public cost is unchanged"
        return f"the public budget {'pays' if yearly > 0 else 'gains'} {shown.yearly(abs(yearly))} a year"
    if (cost := bill.cost_a_period) is not None and abs(cost + bill.fares) >= 0.005:
        if abs(cost) < 0.005:
            return "the public cost is unchanged"
        return f"the public budget {'pays' if cost > 0 else 'gains'} {shown.money(abs(cost))}"
    if not after.operators:
        return ""
    rest = ", before running costs" if bill.uncosted else ", before other costs" * (cost is None)
    whose = "" if list(after.operators) == [mode] else " on all modes"
    if abs(bill.fares) < 0.005:
        return f"fare revenue{whose} is unchanged{rest}"
    verb = "rises" if bill.fares > 0 else "falls"
    return f"fare revenue{whose} {verb} {shown.money(abs(bill.fares))}{rest}"


def benefit_figure(
    definition: Definition, outcome: Outcome, against: Outcome | None = None
) -> Figure:
    """From better times and fares, with variety apart. In minutes where money has no single weight."""
    shown, title = Precision.of(definition, against or outcome), "Benefit to travellers"
    in_money = outcome.user_benefit is not None

    def parts(of: Outcome) -> Array:
        whole, variety = (
            (of.tally.benefit, of.tally.variety)
            if in_money
            else (of.tally.minutes, of.tally.variety_minutes)
        )
        return np.array([whole.sum() - np.nansum(variety), variety.sum()])

    def said(gain: float, sign: bool) -> str:
        return shown.money(gain, sign) if in_money else f"{shown.count(gain, sign)} min"

    gain, variety = parts(outcome) - (parts(against) if against else 0)
    if np.isnan(gain):
        return Figure(title, words.NOT_GIVEN, "time and money have no single weight")
    detail = f"{period_words(definition)} in time and money".strip()
    if np.isnan(variety):
        detail = f"{period_words(definition)} at most, with variety".strip()
    elif variety >= 0.005:
        detail = f"{period_words(definition)} and {said(variety, False)} for variety".strip()
    return Figure(title, said(gain, True), detail)


def _riders(mode: str, outcome: Outcome) -> tuple[str, list[str]]:
    """All public modes together, so that a new line's riders never hide the bus's loss."""
    modes = outcome.public_modes or [mode]
    return "Public transport" if len(modes) > 1 else outcome.labels[modes[0]], modes


def _traffic(outcome: Outcome) -> tuple[float | None, str]:
    km = outcome.private_vehicle_km
    return (outcome.private_vehicles, "vehicle trips") if km is None else (km, "vehicle-km")


def _figures_today(definition: Definition, mode: str, today: Outcome) -> list[Figure]:
    shown, (label, modes) = Precision.of(definition, today), _riders(mode, today)
    period = definition.period or "today"
    figures = [Figure(f"{label} trips", shown.count(sum(today.trips[m] for m in modes)), period)]
    traffic, unit = _traffic(today)
    if traffic is not None:
        figures.append(Figure("Traffic", shown.count(traffic), f"{unit} {period}"))
    if today.operators:
        figures.append(Figure("Fare revenue", shown.money(today.revenue), period))
    if today.operating_cost:
        cover = f"fares cover {today.revenue / today.operating_cost:.0%}"
        figures.append(Figure("Cost of service", shown.money(today.operating_cost), cover))
    return figures


def _figures(definition: Definition, mode: str, before: Outcome, after: Outcome) -> list[Figure]:
    """Riders, traffic, public cost and benefit, as far as the study gives them."""
    shown, (label, modes) = Precision.of(definition, before), _riders(mode, after)
    was, now = (sum(outcome.trips.get(m, 0) for m in modes) for outcome in (before, after))
    change = f"{shown.count(now - was, sign=True)}{period_words(definition)}"
    figures = [Figure(f"{label} trips", shown.count(now), change)]
    (traffic_today, unit), (traffic, unit_after) = _traffic(before), _traffic(after)
    if traffic_today and traffic is not None and unit == unit_after:
        detail = f"in {unit}"
        if after.road_time_change is not None:
            detail = f"road times {words.percent_change(after.road_time_change)}"
        figures.append(Figure("Traffic", words.percent_change(traffic / traffic_today - 1), detail))
    if (bill := after.bill) and (after.supply or bill.cost_a_period != 0):
        figures.append(cost_figure(definition, shown, bill))
    if (net := after.net_benefit) is None:
        return [*figures, benefit_figure(definition, after, before)]
    variety = after.user_benefit_variety
    detail = ", with variety" if variety is None else ", without variety" * (variety >= 0.005)
    return [*figures, Figure("Net benefit", shown.yearly(net, sign=True), f"a year{detail}")]


def cost_figure(definition: Definition, shown: Precision, bill: Bill) -> Figure:
    if (cost := bill.public_cost) is not None:
        amount, detail = shown.yearly(abs(cost)), "a year"
    elif (cost := bill.cost_a_period) is not None:
        amount, detail = shown.money(abs(cost)), definition.period or "on these trips"
    else:
        missing = "a running cost" if bill.uncosted else periods_label(definition).lower()
        return Figure("Public cost", "Not known", f"needs {missing}")
    return Figure("Public income" if cost <= -0.005 else "Public cost", amount, f"more {detail}")
