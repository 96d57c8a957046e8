"""The brief: one HTML file that needs no network and prints on A4."""

from ..analysis.checks import check_study, chief_doubt
from ..analysis.extrapolation import beyond_the_data
from ..analysis.uncertainty import ASSUMED_SPREAD, QUICK_MARKETS, intervals
from ..errors import InputError
from ..study.study import Study
from . import comparison
from .answer import focus_mode, scenario_answer
from .html import render, stylesheet
from .inputs import input_sheets
from .intervals import basis_sentence, interval_sentence
from .limits import limits
from .new_modes import model_form, new_mode_lines
from .outcomes import checks_sheet, scenario_lines
from .places import scenario_map
from .ranking import rank, ranking_answer, ranking_sheet, unranked_lines
from .tastes import taste_lines


def brief(study: Study, scenario: str | None = None) -> str:
    """The study's scenarios as HTML, led by the one with this key or else by their comparison."""
    definition = study.definition
    ordered = ({scenario: study.scenario(scenario)} if scenario else {}) | definition.scenarios
    found, faults = comparison.results(study, ordered)
    if faults:
        raise InputError("\n".join(faults))
    today, sections = found[0].outcome, []
    quick = study.markets.size <= QUICK_MARKETS
    doubted = [result.scenario for result in found if quick and not result.scenario.empty]
    spreads = iter(intervals(study, doubted))
    for result in found[1:] or found:
        interval = ""
        if result.scenario in doubted:
            spread = next(spreads)
            interval = interval_sentence(definition, result.scenario, today, result.outcome, spread)
            interval += f" {basis_sentence(study, result.scenario, spread, ASSUMED_SPREAD)}"
        sections.append(
            {
                "title": result.title,
                "answer": scenario_answer(definition, result.scenario, today, result.outcome),
                "changes": list(scenario_lines(definition, result.scenario)),
                "new_modes": new_mode_lines(study, result.scenario),
                "interval": interval,
                "map": scenario_map(
                    study, result.scenario, focus_mode(result.scenario, today, result.outcome)
                ),
                "notes": [*result.outcome.notes, *beyond_the_data(study, result.scenario)],
            }
        )
    ranking = rank(definition, found)
    tables = [ranking_sheet(ranking), comparison.shares_sheet(definition, found)]
    if today.segment_labels:
        tables.append(comparison.winners_sheet(definition, found))
    return render(
        "brief",
        study=definition,
        doubt=chief_doubt(study),
        overview=None if scenario or len(sections) == 1 else ranking_answer(ranking),
        sections=sections,
        form=model_form(definition, list(ordered.values())),
        tables=tables if found[1:] else [],
        unranked=unranked_lines(ranking),
        inputs=input_sheets(study),
        checks=checks_sheet(check_study(study)),
        limits=[*taste_lines(study), *limits(definition, today)],
        styles=stylesheet(),
        most=None,
    )
