"""Scenarios side by side: which is worth most, why any cannot be judged, and who gains."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from .. import words
from ..errors import InputError
from ..logit.blocks import Progress
from ..logit.evaluate import TODAY, outcome_of
from ..logit.outcome import Outcome
from ..notes import Note, note
from ..study.faults import page_words
from ..study.schema import Scenario
from ..study.study import Study
from ..work.kept import numbered
from .colours import PALETTE
from .figures import OBSTACLES, period_words
from .new_modes import new_mode_lines
from .report import Balance, Bar, Figure, Report
from .scenario import checked, cost_key, scenario_report
from .sheet import Column, Sheet, SheetChart, column

_CLOSE = 0.8  # well within what the assumptions can move a net benefit
_MOST_BALANCES = 12
_WHY_UNRANKED = OBSTACLES | {"unpriced_works": "needs the cost of its works"}


@dataclass(frozen=True)
class Option:
    key: str | None  # None for today
    scenario: Scenario
    outcome: Outcome
    report: Report

    @property
    def title(self) -> str:
        return self.report.title

    @property
    def obstacle(self) -> Note | None:
        """Why it is not ranked. An unknown cost would rank as no cost at all."""
        unpriced = (own for own in self.report.notes if own.code == "unpriced_works")
        return self.report["net_benefit"].why_unknown or next(unpriced, None)

    @property
    def net(self) -> float | None:
        """The net benefit by which it is ranked."""
        if self.key is None:
            return 0.0
        return None if self.obstacle else self.report["net_benefit"].value


@dataclass(frozen=True)
class Comparison:
    study: Study
    today: Option
    ranked: Sequence[Option]  # by net benefit, today among them, and then the unranked
    failed: Sequence[Note]  # a note for each scenario that cannot run

    @property
    def options(self) -> list[Option]:
        return [own for own in self.ranked if own is not self.today]


def compare(
    study: Study, scenarios: Mapping[str, Scenario], progress: Progress | None = None
) -> Comparison:
    """Each scenario against today. One that cannot run is named, and takes no other with it."""
    baseline = outcome_of(study, TODAY)

    def option(key: str | None, title: str, scenario: Scenario) -> Option:
        outcome = outcome_of(study, scenario)
        report = checked(scenario_report(study, scenario, baseline, outcome), study, scenario)
        return Option(key, scenario, outcome, replace(report, title=title))

    found, failed = [today := option(None, "Today", TODAY)], []
    taken = {today.title}
    for done, (key, scenario) in enumerate(scenarios.items()):
        if progress:
            progress(done / len(scenarios))
        # Notes and rows are told apart by title, and a file may give two scenarios the same.
        title = numbered(scenario.title(key), taken)
        taken.add(title)
        try:
            found.append(option(key, title, scenario))
        except InputError as error:
            why = page_words(error, study.definition)
            failed.append(note("cannot_run", why=why).about(title))
    # To the cent, so that rounding error never lifts a scenario above today.
    found.sort(key=lambda own: (own.net is None, -round(own.net or 0, 2)))
    return Comparison(study, today, found, failed)


def comparison_report(found: Comparison) -> Report:
    """The verdict on all the scenarios. Each one's notes carry its name, the best one's first."""
    options, everywhere = found.options, found.today.report.notes
    notes = [*everywhere, *found.failed]
    notes += [
        n.about(own.title) for own in options for n in own.report.notes if n not in everywhere
    ]
    answer = _verdict(found) if options[1:] else (options or [found.today])[0].report
    return replace(
        answer,
        notes=notes,
        about=options[0].title if options else "",
        question=" · ".join([found.study.name, *(own.title for own in options if not options[1:])]),
        changes=(),
        context=(),
        map=None,
        summary=_ranking_sheet(found),
        balances=_balances(options[:_MOST_BALANCES]),
        parts=[own.report for own in options],
    )


def _verdict(found: Comparison) -> Report:
    options, best = found.options, found.ranked[0]
    ranked = [own for own in options if own.net is not None]
    figures, opening = [], f"Of {len(options)} scenarios, "
    verdict = "none can be named best until costs and benefits are known in money"
    if ranked:
        opening += f"{len(ranked)} can be ranked, and " * (len(ranked) < len(options))
        net, label = ranked[0].report["net_benefit"], "Highest net benefit"
        if best is found.today:
            verdict, label = "Today is best: none of those brings a net benefit", "Nearest to Today"
        else:
            worth = net.text.replace("+", "")
            verdict = f"{best.title} has the highest net benefit, {worth} {net.period}"
            if ranked[1:] and (ranked[1].net or 0) >= _CLOSE * (best.net or 0):
                verdict += f"; {ranked[1].title} is close behind"
        cost = ranked[0].report[cost_key({own.key: own for own in ranked[0].report.figures})]
        figures = [
            replace(net, label=label, detail=f"{net.period}: {ranked[0].title}"),
            replace(cost, label=f"Its {cost.label.lower()}"),
        ]
    gains = [(gain, own.title) for own in options if (gain := own.report.get("riders_gained"))]
    most, title = max(gains, key=lambda pair: pair[0].value or 0, default=(None, ""))
    if most and (most.value or 0) >= 0.005:
        detail = f"trips{period_words(found.study.definition)}: {title}"
        figures.append(replace(most, label="Most riders gained", detail=detail))
    return Report(f"{opening}{verdict}.", figures)


def _columns(rows: Sequence[Option], *keys: str) -> Iterator[Column]:
    """A column for each of these figures that any row has."""
    for key in keys:
        cells = [own.report.get(key) for own in rows]
        if first := next(filter(None, cells), None):
            yield column(first.heading, cells, first.shown, key)


def _ranking_sheet(found: Comparison) -> Sheet:
    """Riders, traffic, public cost and net benefit, best first."""
    rows = found.ranked
    money = ("public_cost", "net_benefit", "variety")
    columns = [
        column("Scenario", (own.title for own in rows)),
        *_columns(rows, "riders_gained"),
        *(replace(own, heading="Change in traffic") for own in _columns(rows, "traffic_change")),
        *_columns(rows, *money),
    ]
    if any(own.net is None for own in rows):
        why = (
            _WHY_UNRANKED[own.obstacle.code] if own.net is None and own.obstacle else ""
            for own in rows
        )
        columns.append(column("Not ranked", why, key="unranked"))
    who = "travellers and the climate" if found.today.report.get("climate") else "travellers"
    terms = f"Net benefit is what {who} gain, less the public cost."
    if any(own.key == "variety" for own in columns):
        terms += " It leaves out the worth of merely having one more mode to choose."
    chart = SheetChart("Public cost and net benefit", ["public_cost", "net_benefit"])
    return Sheet("Scenarios", columns, f"{terms} A negative cost is income.", chart)


def _balances(options: Sequence[Option]) -> list[Balance]:
    """For each option with a known cost, a bar for each party that gains or pays."""

    def parties(report: Report) -> Iterator[tuple[Figure, float, str]]:
        for key, sign, gains, loses in (
            ("travellers", 1, "Travellers gain", "Travellers lose"),
            ("climate", 1, "The climate gains", "The climate loses"),
            ("public_cost", -1, "The public gains", "The public pays"),
        ):
            if (figure := report.get(key)) and figure.value is not None:
                gain = sign * figure.value
                yield figure, gain, loses if gain < 0 else gains

    def named(option: Option) -> tuple[str, str]:
        net = option.report["net_benefit"]
        return option.title, "not ranked" if option.net is None else f"net {net.text} {net.period}"

    known = [own for own in options if own.report["public_cost"].value is not None]
    rows = {named(own): list(parties(own.report)) for own in known}
    widest: dict[str, float] = {}  # by unit, since a benefit may be in minutes
    for figure, gain, _ in (party for row in rows.values() for party in row):
        widest[figure.unit] = max(widest.get(figure.unit, 0), abs(gain))

    def bar(figure: Figure, gain: float, who: str) -> Bar:
        # The bound turns round from a cost to the public's gain, and from a gain to a loss.
        upper = (figure.bound == "at most") != ((gain < 0) != (figure.key == "public_cost"))
        bound = ("at most " if upper else "at least ") * bool(figure.bound)
        said = f"{who} {bound}{figure.shown(abs(gain)).lstrip('+')}"
        return Bar(said, PALETTE[gain < 0], abs(gain) / (widest[figure.unit] or 1))

    return [Balance(*name, [bar(*party) for party in row]) for name, row in rows.items()]


def all_modes(found: Comparison) -> dict[str, str]:
    in_order = (found.today, *found.options)
    return {key: label for own in in_order for key, label in own.outcome.labels.items()}


def shares_sheet(found: Comparison) -> Sheet:
    """Each mode's share, and the levels of the study's own period."""
    rows, modes = found.ranked, all_modes(found)
    shares = [
        replace(own, heading=label)
        for key, label in modes.items()
        for own in _columns(rows, f"share.{key}")
    ]
    riders = [
        replace(own, heading=f"Riders{period_words(found.study.definition)}")
        for own in _columns(rows, "riders")
    ]
    columns = [
        column("Scenario", (own.title for own in rows)),
        *shares,
        *riders,
        *_columns(rows, "fares", "co2e", "unserved"),
    ]
    chart = SheetChart("Shares of trips", [own.key for own in shares], stacked=True)
    return Sheet(f"Shares and fares{period_words(found.study.definition)}", columns, chart=chart)


def changes_sheet(found: Comparison) -> Sheet:
    def said(option: Option) -> str:
        changes = "; ".join(option.report.changes) or "Nothing"
        return " ".join([f"{changes}.", *new_mode_lines(found.study, option.scenario)])

    titles = column("Scenario", (own.title for own in found.options))
    return Sheet("What each changes", [titles, column("Changes", map(said, found.options))])


def winners_sheet(found: Comparison) -> Sheet:
    """Benefit a trip, for each segment in each scenario. Variety is left out, as in the ranking."""
    in_money = all(own.outcome.user_benefit is not None for own in found.ranked)

    def each(outcome: Outcome) -> float | None:
        gain = outcome.benefit if in_money else outcome.benefit_minutes
        return None if gain is None or not outcome.total_trips else gain / outcome.total_trips

    currency = found.study.definition.currency
    shown = words.money_in(currency, sign=True) if in_money else words.decimals(1, sign=True)
    groups = column(
        "Benefit a trip" if in_money else "Minutes gained a trip",
        ["Everyone", *found.today.outcome.segment_labels.values()],
    )
    gains = (
        column(own.title, map(each, [own.outcome, *own.outcome.segments.values()]), shown)
        for own in found.options
    )
    return Sheet("Who gains and loses", [groups, *gains])
