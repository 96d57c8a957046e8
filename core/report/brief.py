"""The brief: one HTML file that needs no network and prints on A4."""

from collections.abc import Iterator
from dataclasses import replace

from ..analysis.checks import check_study, chief_doubt
from ..analysis.extrapolation import beyond_the_data
from ..analysis.uncertainty import Uncertainty
from ..errors import InputError
from ..logit.outcome import Outcome
from ..study.schema import Scenario
from ..study.study import Study
from ..work.work import Work
from . import comparison
from .answer import focus_mode, period_words, scenario_answer
from .bill import bill_sheet
from .elsewhere import elsewhere_lines
from .first_page import first_page
from .html import dated, render, stylesheet
from .inputs import input_sheets
from .intervals import basis_sentence, interval_sentence
from .limits import limits
from .new_modes import model_form, new_mode_lines
from .outcomes import as_study, checks_sheet, operators_sheet, scenario_lines, segments_sheet
from .places import scenario_map
from .ranking import rank, ranking_sheet
from .tastes import taste_lines


def brief(study: Study, scenario: str | None = None) -> str:
    """The study's scenarios as HTML, led by the one with this key or else by their comparison."""
    return brief_of(Work.on(study), scenario)


def brief_of(work: Work, scenario: str | None = None) -> str:
    """The brief of all that is on screen: the scenarios, the ranges' spread and her own words."""
    study, spread = as_study(work), work.settings.spread
    definition = study.definition
    ordered = ({scenario: study.scenario(scenario)} if scenario else {}) | definition.scenarios
    found, faults = comparison.results(study, ordered)
    if faults:
        raise InputError("\n".join(faults))
    today, ranking, ranges = (
        found[0].outcome,
        rank(definition, found),
        comparison.ranges(study, found, spread),
    )
    options = found[1:] if scenario else [own.result for own in ranking.scenarios]
    bases = (
        basis_sentence(study, r.scenario, ranges[id(r)], spread) for r in options if id(r) in ranges
    )
    return render(
        "brief",
        study=definition,
        cover=definition.brief,
        title=definition.brief.title or study.name,
        date=dated(),
        doubt=chief_doubt(study),
        first=first_page(study, ranking, ranges, found[1] if scenario else None),
        options=[_option(study, today, result, ranges.get(id(result))) for result in options],
        tables=[ranking_sheet(ranking), comparison.shares_sheet(definition, found)] * bool(options),
        form=model_form(definition, list(ordered.values())),
        bases=list(dict.fromkeys(bases)),
        inputs=input_sheets(study),
        checks=checks_sheet(check_study(study)),
        limits=[*today.notes, *taste_lines(study), *limits(definition, today)],
        styles=stylesheet(),
        most=None,
    )


def _option(
    study: Study, today: Outcome, result: comparison.Result, found: Uncertainty | None
) -> dict[str, object]:
    definition, scenario, after = study.definition, result.scenario, result.outcome
    focus = focus_mode(scenario, today, after)
    sheets = [bill_sheet(definition, today, after), operators_sheet(definition, today, after)]
    if after.segment_labels:
        groups = segments_sheet(definition, today, after, focus)
        sheets.append(replace(groups, title=f"Groups of travellers{period_words(definition)}"))
    notes = [note for note in after.notes if note not in today.notes]
    return {
        "title": result.title,
        "changes": list(scenario_lines(definition, scenario)),
        "answer": scenario_answer(definition, scenario, today, after),
        "sheets": [sheet for sheet in sheets if len(sheet)],
        "map": scenario_map(study, scenario, focus),
        "elsewhere": elsewhere_lines(study, scenario),
        "interval": found and interval_sentence(definition, scenario, today, after, found),
        "notes": [*notes, *beyond_the_data(study, scenario)],
        "details": [*new_mode_lines(study, scenario), *_long_lists(scenario)],
    }


def _long_lists(scenario: Scenario) -> Iterator[str]:
    """The zones that a change's few words leave out. Of a cordon, those inside it."""
    lists = (
        min(filter(None, (c.destinations, c.origins)), key=len, default=())
        for c in scenario.changes
    )
    for zones in dict.fromkeys(zones for zones in lists if len(zones) > 3):
        yield f"The {len(zones)} zones: {', '.join(zones)}."
