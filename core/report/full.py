"""The full report of her work on a study, which the brief and the workbook render."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from .. import words
from ..analysis.checks import check_study
from ..analysis.uncertainty import Uncertainty
from ..errors import InputError, counted
from ..logit.blocks import Progress, part_of
from ..logit.outcome import Outcome
from ..study.schema import Scenario
from ..study.study import Study
from ..work.work import Work
from .bill import bill_sheet, operators_sheet
from .challenge import labelled, what_it_did
from .comparison import (
    Comparison,
    Option,
    changes_sheet,
    compare,
    comparison_report,
    do_nothing_sheet,
    shares_sheet,
)
from .describe import as_study
from .figures import period_words
from .goals import package_summary
from .groups import CHOICE, Audience, WhoGains, options_sheet, sentences_sheet
from .inputs import input_sheets
from .intervals import (
    basis_sentence,
    how_sure,
    interval_sentence,
    intervals_sheet,
    ranged,
    ranges_of,
)
from .life import flows_sheet, life_sheet
from .new_modes import model_form, new_mode_lines
from .outcomes import checks_sheet, segments_sheet
from .places import scenario_map
from .report import Report
from .scenario import focus_mode
from .sheet import Sheet, column, stacked
from .switching import lines_by_option, winner_line
from .tastes import taste_notes
from .why import why_words

_BENEFIT = (
    "Travellers' benefit is the change in their expected best utility, over the weight of money, "
    "less the worth of merely having one more mode to choose. Net benefit adds whatever the study "
    "values of the climate, safety, health and other traffic's time, and takes off the public cost."
)


def full_report(
    work: Work,
    lead: str | None = None,
    progress: Progress | None = None,
    published: Study | None = None,
) -> Report:
    """All her scenarios, led by the one with the key `lead` or else by their comparison.

    For a read-only server's viewer, `published` settles the groups that she may see.
    """
    study, spread = work.challenged, work.settings.spread
    definition = study.definition
    found = compare(study, as_study(work).definition.schemes, part_of(progress, 0, 0.3))
    ranges = ranges_of(found, spread, part_of(progress, 0.3, 0.65))
    switching = lines_by_option(found, spread, part_of(progress, 0.65, 0.95))
    winner = winner_line(found, spread) if found.options[1:] else ""
    winner = winner and f"Each assumption was tried at both ends of its range. {winner}"
    audience = Audience(study, [own.scenario for own in found.options], published)
    by = work.settings.choices.get(CHOICE)
    gains = {own.title: audience.answer(own.scenario, by) for own in found.options}
    found = replace(
        found, ranked=[_in_full(found, own, ranges.get(own.key), gains) for own in found.ranked]
    )
    options, report = found.options, comparison_report(found)
    if lead is not None:
        as_study(work).scenario(lead)
        if (first := next((own for own in options if own.key == lead), None)) is None:
            raise InputError("\n".join(map(str, found.failed)))
        options = [first, *(own for own in options if own is not first)]
        report = replace(report, headline=first.report.headline, about=first.title)
    form = model_form(definition, [own.scenario for own in options])
    ranged_options = [(own.scenario, ranges[own.key]) for own in options if own.key in ranges]
    leading = options[0] if options and (lead or found.best is found.today) else found.best
    year = study.year if definition.horizons else None
    everywhere = found.today.report.notes
    return replace(
        report.noting(taste_notes(study.today)),
        title=study.name,
        question=" ".join(filter(None, [_question(options), definition.description])),
        tiles=() if options else report.tiles,
        summary=report.summary if options else None,
        balances=report.balances[:8],
        bars=(options or [found.today])[0].report.bars,
        how_sure=how_sure(options, ranges.get(options[0].key), year) if options else "",
        if_wrong=[
            *what_it_did(work, found, leading),
            *labelled(work, [winner, " ".join(switching.get(leading.key, ())[:2])]),
        ],
        best_package=package_summary(work),
        parts=[
            replace(
                own.report,
                notes=[n for n in own.report.notes if n not in everywhere],
                if_wrong=labelled(work, switching.get(own.key, ())),
            )
            for own in options
        ],
        tables=[do_nothing_sheet(study), shares_sheet(found)],
        method=[
            definition.source or "The study does not say where its weights came from.",
            f"Shares come from {form}, added up over all travellers. {_BENEFIT}",
            basis_sentence(study, ranged_options) if ranged_options else "",
            definition.currency and f"Money is in {definition.currency}.",
        ],
        inputs=[
            *input_sheets(study.today, [own.scenario for own in options], spread),
            checks_sheet(check_study(study.today)),
        ],
        data=[*_data(found), *_who_gains(gains)],
    )


def _question(options: Sequence[Option]) -> str:
    if not options:
        return "How do people travel, if nothing is done?"
    which = f"each of {counted(len(options), 'option')}" if options[1:] else f"“{options[0].title}”"
    return f"What would {which} do for riders, traffic and the public budget?"


def _in_full(
    found: Comparison, option: Option, spread: Uncertainty | None, gains: Mapping[str, WhoGains]
) -> Option:
    """The option with its ranges, tables and map."""
    if option is found.today:
        return option
    study, today, scenario, after = (
        found.study,
        found.today.outcome,
        option.scenario,
        option.outcome,
    )
    report = ranged(option.report, after, spread) if spread else option.report
    focus = focus_mode(scenario, today, after)
    tables = [bill_sheet(report), operators_sheet(study.definition, today, after)]
    if report.get("net_present_value"):
        tables.insert(0, life_sheet(report))
    who = gains[option.title]
    tables.append(replace(who.sheet, terms=f"{who.sentence} {who.terms}".strip()))
    if after.segment_labels:
        then = "Without it" if study.future else "Today"
        tables.append(segments_sheet(study.definition, today, after, focus, then))
    report = replace(
        report,
        question="",
        tables=[sheet for sheet in tables if len(sheet)],
        map=scenario_map(study, scenario, focus),
        how_sure=interval_sentence(report, after.labels[focus], focus, scenario) if spread else "",
        why=why_words(study, scenario, today, after),
        context=[*report.context, *new_mode_lines(study, scenario), *_long_lists(scenario)],
    )
    return replace(option, report=report)


def _long_lists(scenario: Scenario) -> Iterator[str]:
    """The zones that a change's few words leave out. Of a cordon, those inside it."""
    lists = (
        min(filter(None, (c.destinations, c.origins)), key=len, default=())
        for c in scenario.changes
    )
    for zones in dict.fromkeys(zones for zones in lists if len(zones) > 3):
        yield f"The {len(zones)} zones: {', '.join(zones)}."


def _data(found: Comparison) -> Iterator[Sheet]:
    """The tables that only the workbook has room for."""
    period = period_words(found.study.definition)
    money = words.money_in(found.study.definition.currency)

    def by_option(sheets: Mapping[str, Sheet], title: str) -> Sheet:
        return stacked(title, "Scenario", sheets)

    def trips(outcome: Outcome) -> Sheet:
        columns = [
            column("Mode", outcome.labels.values()),
            column("Share", outcome.shares.values(), words.percent),
            column(f"Trips{period}", outcome.trips.values(), words.count),
            column(f"Fare revenue{period}", outcome.revenue_by_mode.values(), money),
        ]
        return Sheet("", columns)

    options = found.options
    yield by_option(
        {own.title: trips(own.outcome) for own in (found.today, *options)}, "Trips by mode"
    )
    title = "Yearly figures" if found.study.definition.appraisal.periods_a_year else "Who pays"
    yield by_option({own.title: bill_sheet(own.report) for own in options}, title)
    yield by_option({own.title: intervals_sheet(own.report) for own in options}, "Intervals")
    if found.study.definition.appraisal.periods_a_year:
        for number, own in enumerate(options, 1):
            yield flows_sheet(f"Flows {number}, {own.title}", found.study, own.scenario)
    yield changes_sheet(found)


def _who_gains(gains: Mapping[str, WhoGains]) -> Iterator[Sheet]:
    if gains:
        yield options_sheet(gains)
        yield sentences_sheet(gains)
        for number, (title, own) in enumerate(gains.items(), 1):
            yield replace(own.sheet, title=f"Who gains {number}, {title}")
