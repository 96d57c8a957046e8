"""How sure are we? A scenario's intervals, and the inputs that they owe most to."""

from functools import partial
from math import isfinite

import streamlit as st

from core import words
from core.analysis.assumptions import ASSUMED_SPREAD
from core.analysis.switching import swings
from core.analysis.trials import result_of
from core.analysis.uncertainty import interval
from core.fitting.sampling import lacks_sample_size, usable_covariance
from core.logit.evaluate import outcome_of
from core.logit.outcome import Outcome
from core.report import intervals as report
from core.report.charts.scenarios import tornado_chart
from core.report.comparison import Option
from core.report.life import over_its_life
from core.report.scenario import focus_mode, scenario_report
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import show, widgets
from ..parts.amounts import number
from ..shell import session


def for_one_of(study: Study, results: list[Option]) -> None:
    if not results:
        show.text("Move a lever or keep a scenario, and its interval appears here.")
        return
    scenarios = {own.key: own.scenario for own in results}
    titles = {own.key: own.title for own in results}
    picked = widgets.pick(st.selectbox, "For the scenario", "unsure", titles, width=360)
    how_sure(study, scenarios[picked])


def how_sure(study: Study, scenario: Scenario, mode: str | None = None) -> None:
    definition, before, after = (
        study.definition,
        outcome_of(study, Scenario()),
        outcome_of(study, scenario),
    )
    with show.progress("Working out the ranges…") as progress:
        found = interval(study, scenario, session.settings().spread, progress=progress)
    mode = mode or focus_mode(scenario, before, after)
    figures = over_its_life(scenario_report(study, scenario, before, after), study, scenario)
    figures = report.ranged(figures, after, found)
    show.text(report.interval_sentence(figures, after.labels[mode], mode, scenario))
    if lacks_sample_size(definition) and not session.hosting().read_only:
        number(
            "How many trips were surveyed?",
            "sample size",
            None,
            lambda size: session.revise_study(study.revised(definition.but(sample_size=size))),
            width=300,
            help="Before they were expanded to all travellers.",
        )
    _what_matters(study, scenario, after, mode)
    show.table(report.intervals_sheet(figures))
    show.caption(report.basis_sentence(study, [(scenario, found)]))
    if not usable_covariance(study)[0]:
        number(
            "Assume each weight may be off by (%)",
            "spread",
            session.settings().spread,
            lambda part: session.set_settings(spread=ASSUMED_SPREAD if part is None else part),
            most=95,
            width=300,
        )


def _what_matters(study: Study, scenario: Scenario, after: Outcome, mode: str) -> None:
    """The sensitivity chart, of the mode's trips or of the net present value."""
    figure, worth = f"gain.{mode}", "net_present_value"
    titles = {figure: f"Change in {after.labels[mode]} trips", worth: "Net present value"}
    centre = result_of(study, scenario)
    if study.definition.appraisal.periods_a_year and isfinite(centre.worth):
        figure = widgets.pick(
            st.radio, "What matters most to", "sensitive", titles, horizontal=True
        )
    money = partial(words.rough_money, currency=study.definition.currency, sign=True)
    shown: words.Format = money if figure == worth else words.count_change
    with show.progress("Trying each assumption…") as progress:
        found = swings(study, [scenario], session.settings().spread, progress=progress)
    sheet = report.tornado_sheet(found, None if figure == worth else mode, shown)
    central = centre.worth if figure == worth else centre.trips[mode]
    if len(sheet):
        show.chart(tornado_chart(sheet, central, titles[figure], shown), "What matters most", sheet)
