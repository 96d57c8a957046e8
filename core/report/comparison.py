"""Scenarios side by side: which is worth most, why any cannot be judged, and who gains."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from .. import words
from ..analysis.appraisal import life_of
from ..analysis.variety import without_variety
from ..errors import InputError
from ..logit.blocks import Progress
from ..logit.evaluate import TODAY, outcome_of
from ..logit.outcome import Outcome
from ..notes import Note, note
from ..study.faults import page_words
from ..study.schema import Scenario
from ..study.study import Study
from ..work.kept import numbered
from .balances import balances
from .describe import scenario_lines
from .figures import OBSTACLES, Precision, period_words
from .life import over_its_life
from .new_modes import new_mode_lines
from .report import Report
from .scenario import checked, cost_key, scenario_report, variety_note, with_copies_noted
from .sheet import Column, Sheet, SheetChart, column
from .targets import missed_sentence, targets_sheet
from .years import horizon_sentence

_CLOSE = 0.8  # well within what the assumptions can move a net benefit
_MOST_BALANCES = 12
_WHY_UNRANKED = OBSTACLES | {"unpriced_works": "needs the cost of its works"}
_FLAWS = {
    "overfull": "overfills vehicles",
    "overfull_in": "overfills vehicles",
    "nowhere_better": "serves no trip better",
}


@dataclass(frozen=True)
class Option:
    key: str | None  # None for today
    scenario: Scenario
    outcome: Outcome
    report: Report

    @property
    def title(self) -> str:
        return self.report.title

    def _noted(self, codes: Collection[str]) -> Note | None:
        return next((own for own in self.report.notes if own.code in codes), None)

    @property
    def obstacle(self) -> Note | None:
        """Why it is not ranked. An unknown cost would rank as no cost at all."""
        return self.report.worth.why_unknown or self._noted(["unpriced_works"])

    @property
    def flaw(self) -> Note | None:
        """Why it is not named best, whatever its rank."""
        return self._noted(_FLAWS)

    @property
    def net(self) -> float | None:
        """The worth by which it is ranked."""
        if self.key is None:
            return 0.0
        return None if self.obstacle else self.report.worth.value


@dataclass(frozen=True)
class Comparison:
    study: Study
    today: Option
    ranked: Sequence[Option]  # by worth, today among them, and then the unranked
    failed: Sequence[Note]  # a note for each scenario that cannot run

    @property
    def options(self) -> list[Option]:
        return [own for own in self.ranked if own is not self.today]

    @property
    def best(self) -> Option:
        """The first that can be ranked and has no flaw, which may be to do nothing."""
        return next(own for own in self.ranked if own is self.today or not own.flaw)

    @property
    def leading(self) -> Option:
        """The best or, where that is to do nothing, the first of the scenarios."""
        return self.best if self.best.key else (self.options or [self.today])[0]

    @property
    def lacks_carbon_price(self) -> bool:
        """Whether a ranked option changes CO₂e, and she has not said what that is worth."""
        appraisal = self.study.definition.appraisal
        changes = (own.report.get("co2e_change") for own in self.options if own.net is not None)
        priced = appraisal.carbon_price or appraisal.is_hers("carbon_price")
        return not priced and any(own and abs(own.value or 0) >= 0.5 for own in changes)


def compare(
    study: Study,
    scenarios: Mapping[str, Scenario],
    progress: Progress | None = None,
    thorough: bool = True,
) -> Comparison:
    """Each scenario against doing nothing, in the study's year and over its life.

    One that cannot run is named, and takes no other with it. Unless `thorough`, it makes only
    the checks that decide which is best.
    """
    baseline = outcome_of(study, TODAY)

    def option(key: str | None, title: str, scenario: Scenario) -> Option:
        outcome = outcome_of(study, scenario)
        check = checked if thorough else with_copies_noted
        report = check(scenario_report(study, scenario, baseline, outcome), study, scenario)
        report = over_its_life(report, study, scenario)
        return Option(key, scenario, outcome, replace(report, title=title))

    found, failed = (
        [today := option(None, "Do nothing" if study.definition.horizons else "Today", TODAY)],
        [],
    )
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
    if thorough:
        found = [_variety_weighed(study, own, found) for own in found]
    return Comparison(study, today, found, failed)


def _variety_weighed(study: Study, option: Option, ranked: Sequence[Option]) -> Option:
    """With a caveat if its sign or its rank rests on variety."""
    if (net := option.net) is None or not (bare := without_variety(study, option.scenario)):
        return option
    worth, bill = option.report.worth, outcome_of(study, bare).bill
    instead = bill.net if bill else None
    if worth.key == "net_present_value":
        instead = life_of(study.today, bare).net_present_value
    others = (own.net for own in ranked if own is not option and own.net is not None)
    if instead is None or all((other < net) == (other < instead) for other in others):
        return option
    what = "rank" if (net > 0) == (instead > 0) else worth.label.lower()
    said = variety_note(option.scenario, what, f"{worth.shown(instead)} {worth.period}".strip())
    return replace(option, report=option.report.noting([said]))


def comparison_report(found: Comparison) -> Report:
    """The verdict on all the scenarios. Each one's notes carry its name, the best one's first."""
    options, everywhere = found.options, found.today.report.notes
    notes = [*everywhere, *found.failed]
    notes += [
        n.about(own.title) for own in options for n in own.report.notes if n not in everywhere
    ]
    notes += [note("carbon_unpriced")] * found.lacks_carbon_price
    answer = _verdict(found) if options[1:] else (options or [found.today])[0].report
    named = found.best if options[1:] else found.leading
    subject = "Doing nothing" if named is found.today else named.title
    missed = missed_sentence(found.study, subject, named.scenario)
    return replace(
        answer,
        headline=f"{answer.headline} {missed}".strip(),
        targets=targets_sheet(found.study, {own.title: own.scenario for own in found.ranked}),
        notes=notes,
        about=found.leading.title if options else "",
        question=" · ".join([found.study.name, *(own.title for own in options if not options[1:])]),
        changes=(),
        context=(),
        map=None,
        trends=(),
        summary=_ranking_sheet(found),
        balances=balances([own.report for own in options[:_MOST_BALANCES]]),
        parts=[own.report for own in options],
    )


def _verdict(found: Comparison) -> Report:
    options, best = found.options, found.best
    ranked = [own for own in options if own.net is not None]
    figures, opening = [], f"Of {len(options)} scenarios, "
    verdict = "none can be named best until costs and benefits are known in money"
    if ranked:
        opening += f"{len(ranked)} can be ranked, and " * (len(ranked) < len(options))
        verdict, chief = _best_words(found), ranked[0] if best is found.today else best
        report = chief.report
        cost = report[cost_key({own.key: own for own in report.figures})]
        ratio = report.get("benefit_cost_ratio")
        figures = [
            replace(report.worth, detail=f"{report.worth.detail}: {chief.title}"),
            *([replace(ratio, label="Its benefit-cost ratio")] if ratio else []),
            replace(cost, label=f"Its {cost.label.lower()}{_in_year(found)}"),
        ]
    gains = [(gain, own.title) for own in options if (gain := own.report.get("riders_gained"))]
    most, title = max(gains, key=lambda pair: pair[0].value or 0, default=(None, ""))
    if most and (most.value or 0) >= 0.005:
        detail = f"trips{period_words(found.study.definition)}: {title}"
        figures.append(replace(most, label=f"Most riders gained{_in_year(found)}", detail=detail))
    return Report(f"{opening}{verdict}.", figures)


def _best_words(found: Comparison) -> str:
    best, first, place = found.best, found.ranked[0], found.ranked.index(found.best)
    worth = best.report.worth
    amount = f"{worth.text.replace('+', '')} {worth.period}".strip()
    if first.flaw and first is not best:
        said = (
            "none can be named best"
            if best is found.today
            else f"{best.title} is best, at {amount}"
        )
        return f"{said}; {first.title} scores highest, but {_FLAWS[first.flaw.code]}"
    if best is found.today:
        return "doing nothing is best: none of those brings a net benefit"
    said = f"{best.title} has the highest {worth.label.lower()}, {amount}"
    rival = next((own for own in found.ranked[place + 1 :] if not own.flaw), found.today)
    close = rival.key and (rival.net or 0) >= _CLOSE * (best.net or 0)
    return f"{said}; {rival.title} is close behind" if close else said


def _in_year(found: Comparison) -> str:
    return f" in {found.study.year}" if found.study.definition.horizons else ""


def _columns(rows: Sequence[Option], *keys: str) -> Iterator[Column]:
    """A column for each of these figures that any row has."""
    for key in keys:
        cells = [own.report.get(key) for own in rows]
        if first := next(filter(None, cells), None):
            yield column(first.heading, cells, first.shown, key)


def _ranking_sheet(found: Comparison) -> Sheet:
    """Worth, riders, traffic, carbon and public cost, best first."""
    rows, worth = found.ranked, found.today.report.worth
    for_walkers = any(
        own.outcome.kinds.get(mode) == "active"
        for own in rows
        for mode in (*own.scenario.new_modes, *(change.mode for change in own.scenario.changes))
    )
    traffic = [*_columns(rows, "car_km")] or [
        replace(own, heading="Change in traffic") for own in _columns(rows, "traffic_change")
    ]
    columns = [
        column("Scenario", (own.title for own in rows)),
        *_columns(rows, worth.key, "benefit_cost_ratio", "riders_gained"),
        *_columns(rows, *["active_gained"] * for_walkers),
        *traffic,
        *_columns(rows, "co2e_change", "public_cost"),
    ]
    if not any(own.net for own in rows):  # then the benefit is all there is to go by
        columns += _columns(rows, "travellers")
    if any(remarks := [_remark(own) for own in rows]):
        columns.append(column("Remark", remarks, key="remark"))
    terms = f"{worth.label} is all that is gained, less the public cost"
    if worth.key == "net_present_value":
        rate = found.study.definition.appraisal.discount_rate
        terms += (
            f", {worth.detail} at {words.figure(100 * rate)}% a year. The ratio is gains ÷ cost"
        )
    terms += f". The other figures are{_in_year(found)}" * bool(_in_year(found))
    terms += ". A negative cost is income."
    if any(own.report.get("variety") for own in rows):
        terms += " The worth of merely having one more mode to choose is left out."
    return Sheet("Scenarios", columns, terms, SheetChart(worth.label, [worth.key]))


def _remark(option: Option) -> str:
    if option.net is None:
        return f"Not ranked: {_WHY_UNRANKED[option.obstacle.code]}" if option.obstacle else ""
    return _FLAWS[option.flaw.code].capitalize() if option.key and option.flaw else ""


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
    return Sheet(
        f"Shares and fares{period_words(found.study.definition)}{_in_year(found)}",
        columns,
        chart=chart,
    )


def do_nothing_sheet(study: Study) -> Sheet:
    """Trips and traffic today, and with no scheme in each horizon. Its terms say what is committed."""
    definition, rows, said = study.definition, [], []
    for own in study.in_each_year:
        outcome = outcome_of(own, TODAY)
        report = scenario_report(own, TODAY, outcome, outcome)
        title = str(own.year) if own.future else "Today" + f", {own.year}" * bool(own.year)
        rows.append(Option(None, TODAY, outcome, replace(report, title=title)))
        said += [horizon_sentence(own), report.headline] if own.future else []
    if said and definition.new_trips:
        said.append(
            "Trips grow by less than is taken where travel worsens, and by more where it improves."
        )
    for key, scenario in definition.committed.items():
        said.append(
            f"“{scenario.title(key)}” happens anyway, so its cost is excluded from every figure: "
            + _described(
                study.today, scenario, scenario_lines(definition, study.restated(scenario))
            )
        )
    modes = dict.fromkeys(f"trips.{key}" for own in rows for key in own.outcome.labels)
    totals = (own.outcome.total_trips for own in rows)
    shown = Precision.of(definition, rows[0].outcome).count
    since = _columns(rows, *["traffic_change"] * len(rows[1:2]))
    columns = [
        column("Year", (own.title for own in rows)),
        column(f"All trips{period_words(definition)}", totals, shown),
        *(
            replace(own, heading=own.heading.rpartition(" trips")[0])
            for own in _columns(rows, *modes)
        ),
        *(
            replace(own, heading=f"Traffic, {rows[0].report['traffic'].detail}")
            for own in _columns(rows, "traffic")
        ),
        *(replace(own, heading="Traffic against today") for own in since),
    ]
    return Sheet("Today" + ", and if we do nothing" * bool(rows[1:]), columns, " ".join(said))


def changes_words(study: Study, option: Option) -> str:
    return _described(study, option.scenario, option.report.changes)


def _described(study: Study, scenario: Scenario, changes: Iterable[str]) -> str:
    return " ".join([f"{'; '.join(changes) or 'Nothing'}.", *new_mode_lines(study, scenario)])


def changes_sheet(found: Comparison) -> Sheet:
    titles = column("Scenario", (own.title for own in found.options))
    said = (changes_words(found.study, own) for own in found.options)
    return Sheet("What each changes", [titles, column("Changes", said)])
