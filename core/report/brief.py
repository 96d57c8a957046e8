"""The brief: one HTML file that needs no network and prints on A4."""

from ..analysis.checks import check_study
from ..analysis.extrapolation import beyond_the_data
from ..analysis.uncertainty import ASSUMED_SPREAD, intervals
from ..errors import InputError
from ..study.study import Study
from . import comparison
from .answer import scenario_answer
from .html import render, stylesheet
from .inputs import input_sheets
from .outcomes import checks_sheet, scenario_lines

LIMITS = (
    "Total trips are fixed. A better service wins riders from other modes, but creates no new trips.",
    "Times do not respond to demand: there is no congestion or crowding feedback.",
    "Revenue is fares only. Tolls, parking charges and the cost of running a service are not counted.",
    "Borrowed weights describe the place they were measured in. Calibration matches today's "
    "shares, not the response to change.",
)
_MOST_MARKETS_FOR_INTERVALS = 300_000


def brief(study: Study, scenario: str | None = None) -> str:
    """The study's scenarios as HTML, led by the one with this key or else by their comparison."""
    definition = study.definition
    ordered = ({scenario: study.scenario(scenario)} if scenario else {}) | definition.scenarios
    found, faults = comparison.results(study, ordered)
    if faults:
        raise InputError("\n".join(faults))
    today, sections = found[0].outcome, []
    quick = study.markets.size <= _MOST_MARKETS_FOR_INTERVALS
    doubted = [result.scenario for result in found if quick and not result.scenario.empty]
    spreads = iter(intervals(study, doubted))
    for result in found[1:] or found:
        interval = ""
        if result.scenario in doubted:
            spread = next(spreads)
            interval = comparison.interval_sentence(result.scenario, today, result.outcome, spread)
            interval += f" {comparison.basis_sentence(result.scenario, spread, ASSUMED_SPREAD)}"
        sections.append(
            {
                "title": result.title,
                "answer": scenario_answer(definition, result.scenario, today, result.outcome),
                "changes": list(scenario_lines(definition, result.scenario)),
                "interval": interval,
                "notes": [*result.outcome.notes, *beyond_the_data(study, result.scenario)],
            }
        )
    tables = [
        comparison.comparison_sheet(definition, found),
        comparison.winners_sheet(definition, found),
    ]
    return render(
        "brief",
        study=definition,
        overview=None
        if scenario or len(sections) == 1
        else comparison.comparison_answer(definition, found),
        sections=sections,
        tables=tables[: 1 + bool(today.segment_labels)] if found[1:] else [],
        inputs=input_sheets(study),
        checks=checks_sheet(check_study(study)),
        limits=LIMITS,
        styles=stylesheet(),
        most=None,
    )
