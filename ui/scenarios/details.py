"""What sits one click below a scenario's answer."""

from dataclasses import replace

import streamlit as st

from core import words
from core.analysis.levers import is_fare
from core.analysis.response import best_fare, response
from core.analysis.working import working
from core.editing.starting_values import lacks_starting_values, with_starting_values
from core.logit.outcome import Outcome
from core.report import outcomes
from core.report.balances import balances
from core.report.bill import bill_sheet, operators_sheet
from core.report.charts.scenarios import response_chart
from core.report.life import life_sheet, over_its_life
from core.report.report import Report
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import show, widgets
from ..shell import session, viewers
from .levers import current_levers
from .why import why


def reasons(study: Study, scenario: Scenario, before: Outcome, after: Outcome) -> None:
    """Why the answer is what it is, and below that the model's own account."""
    why(study, scenario, before, after)
    show.below("The response along a lever", lambda: _response_curve(study, scenario))
    show.below("Elasticities", lambda: _elasticities(study, scenario, after))
    show.below("The working", lambda: _working(study, scenario))


def _response_curve(study: Study, scenario: Scenario) -> None:
    by_key = {
        lever.key: lever
        for lever in sorted(current_levers(study, scenario), key=lambda x: not x.main)
    }
    if not by_key:
        show.text("This study has no levers.")
        return
    titles = {key: lever.title for key, lever in by_key.items()}
    lever = by_key[
        widgets.pick(
            st.selectbox, "Along which lever", "curve", titles, label_visibility="collapsed"
        )
    ]
    with show.progress() as progress:
        curve = response(study, scenario, lever, progress=progress)
        peak = best_fare(study, scenario, curve) if is_fare(lever) else None
    currency = study.definition.currency
    if peak:
        fare = lever.words(float(f"{peak[0]:.3g}"))
        show.text(
            f"The operator's revenue peaks at {words.money(peak[1], currency)}, with the fare at "
            f"{fare}."
        )
    elif is_fare(lever):
        rising = curve.revenues()[-1] > curve.revenues()[0]
        show.text(
            "No fare in this range maximises revenue: it is still "
            f"{'rising at the top' if rising else 'highest at the bottom'}."
        )
    figure = response_chart(
        curve, outcomes.lever_axis(lever), currency, lever.position(scenario), peak
    )
    show.chart(
        figure,
        "Share and revenue along the lever",
        outcomes.response_sheet(study.definition, curve),
    )


def _elasticities(study: Study, scenario: Scenario, after: Outcome) -> None:
    show.caption(
        "Percent change in each mode's trips when one time or cost rises by 1%, with the levers as",
        "they stand. A mode's own time or cost gives its direct elasticity; the rest are cross "
        "elasticities.",
    )
    with show.progress() as progress:
        sheet = outcomes.elasticities_sheet(study, scenario, after, progress)
    show.table(sheet)


def who_pays(
    study: Study,
    scenario: Scenario,
    report: Report,
    before: Outcome,
    after: Outcome,
    whole: bool = True,
) -> None:
    """The bill and, if the report is of the `whole` scenario, its worth over its life."""
    definition = study.definition
    if scenario.empty:
        show.caption("Move a lever to see who pays.")
        show.trends(over_its_life(report, study, scenario))
    else:
        if operators := operators_sheet(definition, before, after):
            show.table(operators)
        show.table(bill_sheet(report))
        if definition.appraisal.periods_a_year and whole:
            worth(replace(over_its_life(report, study, scenario), title="Over its life"))
        offer_starting_values()


def worth(report: Report) -> None:
    """What makes up one scheme's benefits and costs, and its shares over the years."""
    show.balances(replace(report, balances=balances([report])))
    show.trends(report)
    show.table(life_sheet(report) if report.get("net_present_value") else bill_sheet(report))


def offer_starting_values() -> None:
    """For a study from before these were counted."""
    if lacks_starting_values(study := session.work().study) and not session.hosting().read_only:
        st.button(
            "Count health, safety, other traffic and full buses too",
            on_click=widgets.guarded(lambda: session.revise_study(with_starting_values(study))),
            icon=":material/add:",
            help="With values borrowed from elsewhere, which the Model page shows. Undo takes them off.",
        )


def _working(study: Study, scenario: Scenario) -> None:
    if viewers.aggregates_only(study):
        show.text(
            "The working follows one survey respondent at a time, so this server does not show it. "
            "The model's weights are in the brief and the workbook, under Share."
        )
        return
    market, segment, segments = 0, 0, study.definition.segments
    with st.container(horizontal=True):
        if (size := study.markets.size) > 1:
            label, bounds = f"Market, of {size:,}", {"min_value": 1, "max_value": size}
            market = widgets.kept(st.number_input, label, "market", 1, **bounds) - 1
        if any(s.values or s.modes for s in segments.values()):
            titles = {place: s.title(key) for place, (key, s) in enumerate(segments.items())}
            choices = [len(s.modes or study.definition.modes) for s in segments.values()]
            widest = choices.index(max(choices))
            segment = widgets.pick(st.selectbox, "Segment", "working_segment", titles, widest)
    worked = working(study, scenario, market, segment)
    if size > 1:
        show.caption(f"From {worked.market}. The totals add up this working over all markets.")
    show.html("working", "working", working=worked)
    if scenario.empty:
        show.caption("Move a lever, and the working goes on to the benefit.")
