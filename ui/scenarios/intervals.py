"""How sure are we? Switching values, what matters most, ranges, and the model's checks."""

from functools import partial
from math import isfinite

import streamlit as st

from core import words
from core.analysis.assumptions import ASSUMED_SPREAD
from core.analysis.checks import check_study
from core.analysis.switching import swings
from core.analysis.trials import result_of
from core.analysis.uncertainty import interval
from core.fitting.sampling import lacks_sample_size, usable_covariance
from core.logit.evaluate import TODAY, outcome_of
from core.report import intervals as report
from core.report.charts.scenarios import tornado_chart
from core.report.comparison import Comparison
from core.report.describe import kept_title
from core.report.inputs import assumptions_sheet
from core.report.life import over_its_life
from core.report.outcomes import checks_sheet
from core.report.scenario import focus_mode, scenario_report
from core.report.switching import switching_lines, winner_line
from core.report.tastes import taste_notes
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import show, widgets
from ..parts.amounts import number
from ..shell import session


def for_one_of(found: Comparison) -> None:
    """Whether the winner holds, and then how sure one option is. `found` is under no challenge."""
    if not found.options:
        how_sure(TODAY)
        return
    with show.progress("Trying each assumption…") as progress:
        said = winner_line(found, session.settings().spread, progress)
    show.text(" ".join([*_unless_challenged(), said]))
    options = {own.key: own for own in found.options}
    titles = {key: own.title for key, own in options.items()}
    picked = widgets.pick(st.selectbox, "For", "unsure", titles, found.leading.key, width=360)
    how_sure(options[picked].scenario, title=titles[picked])


def how_sure(scenario: Scenario, mode: str | None = None, title: str = "") -> None:
    """Of the study as it is stated, so that this stays put while she challenges it."""
    study, spread = session.work().in_year, session.settings().spread
    if study.scheme(scenario).empty:
        show.caption("Pick a scenario or move a lever, to see what its answer rests on.")
    else:
        mode = mode or focus_mode(scenario, outcome_of(study, TODAY), outcome_of(study, scenario))
        title = title or kept_title(session.work().on_levers(scenario)) or "It"
        with show.progress("Trying each assumption…") as progress:
            lines = switching_lines(study, scenario, title, spread, progress)
        show.text("\n".join([*_unless_challenged(), *lines]))
        _what_matters(study, scenario, mode)
        show.below("How sure are we?", lambda: _ranges(study, scenario, mode))
    listed = partial(assumptions_sheet, study.today, [scenario], spread)
    show.below("Every assumption", lambda: show.table(listed()))
    show.below("Model checks", lambda: checks(study.today))


def _unless_challenged() -> list[str]:
    return ["Without the challenge:"] if session.work().tried else []


def checks(study: Study) -> None:
    show.table(checks_sheet(check_study(study)))
    show.caption(*map(str, taste_notes(study)))
    show.caption(
        "Where the weights came from:", study.definition.source or "the study does not say."
    )


def _ranges(study: Study, scenario: Scenario, mode: str) -> None:
    definition = study.definition
    before, after = outcome_of(study, TODAY), outcome_of(study, scenario)
    with show.progress("Working out the ranges…") as progress:
        found = interval(study, scenario, session.settings().spread, progress=progress)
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


def _what_matters(study: Study, scenario: Scenario, mode: str) -> None:
    """The sensitivity chart, of the mode's trips or of the net present value."""
    figure, worth = f"gain.{mode}", "net_present_value"
    label = outcome_of(study, scenario).labels[mode]
    titles = {worth: "Net present value", figure: f"Change in {label} trips"}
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
