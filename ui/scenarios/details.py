"""What sits one click below a scenario's answer."""

from dataclasses import replace

import streamlit as st

from core import words
from core.analysis.checks import check_study
from core.analysis.levers import is_fare
from core.analysis.response import best_fare, response
from core.analysis.working import working
from core.editing.starting_values import lacks_starting_values, with_starting_values
from core.logit.outcome import Outcome
from core.report import outcomes
from core.report.balances import balances
from core.report.bill import bill_sheet, operators_sheet
from core.report.charts.scenarios import gains_chart, response_chart
from core.report.life import life_sheet, over_its_life
from core.report.report import Report
from core.report.scenario import focus_mode
from core.report.tastes import taste_notes
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import show, widgets
from ..shell import session, viewers
from .levers import current_levers


def responses(study: Study, scenario: Scenario, after: Outcome) -> None:
    _response_curve(study, scenario)
    below = st.expander("Elasticities", key="elasticities", on_change="rerun", type="compact")
    if below.open:
        with below:
            _elasticities(study, scenario, after)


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


def who_gains(
    study: Study,
    scenario: Scenario,
    report: Report,
    before: Outcome,
    after: Outcome,
    focus: str | None = None,
) -> None:
    definition = study.definition
    if scenario.empty:
        show.caption("Move a lever to see who pays and who gains.")
        show.trends(over_its_life(report, study, scenario))
    else:
        if operators := operators_sheet(definition, before, after):
            show.table(operators)
        show.table(bill_sheet(report))
        if definition.appraisal.periods_a_year and not focus:
            worth(replace(over_its_life(report, study, scenario), title="Over its life"))
        offer_starting_values(study)
    if not after.segment_labels:
        show.caption("This study has no segments, so it cannot say which travellers gain most.")
        return
    mode = focus or focus_mode(scenario, before, after)
    sheet = outcomes.segments_sheet(definition, before, after, mode, report.before_label)
    each = sheet["benefit_a_trip"]
    show.text(", ".join(filter(None, ["Travellers by segment", definition.period])))
    if each.format and not scenario.empty:
        show.chart(
            gains_chart(sheet.columns[0].values, each.values, each.heading, each.format),
            "Benefit a trip by segment",
        )
    show.table(sheet)


def worth(report: Report) -> None:
    """What makes up one scheme's benefits and costs, and its shares over the years."""
    show.balances(replace(report, balances=balances([report])))
    show.trends(report)
    show.table(life_sheet(report) if report.get("net_present_value") else bill_sheet(report))


def offer_starting_values(study: Study) -> None:
    """For a study from before these were counted."""
    if lacks_starting_values(study := study.today) and not session.hosting().read_only:
        st.button(
            "Count health, safety, other traffic and full buses too",
            on_click=widgets.guarded(lambda: session.revise_study(with_starting_values(study))),
            icon=":material/add:",
            help="With values borrowed from elsewhere, which the Model page shows. Undo takes them off.",
        )


def the_working(study: Study, scenario: Scenario) -> None:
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


def checks(study: Study) -> None:
    show.table(outcomes.checks_sheet(check_study(study)))
    show.caption(*map(str, taste_notes(study)))
    show.caption(
        "Where the weights came from:", study.definition.source or "the study does not say."
    )
