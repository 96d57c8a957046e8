"""Scenarios: move a lever, and see riders, traffic and the public bill change."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.logit.evaluate import evaluate
from core.report.new_modes import new_mode_lines
from core.report.outcomes import modes_sheet
from core.report.scenario import checked, focus_mode, scenario_report, with_variety_weighed
from core.study.schema import Scenario
from core.study.study import Study
from ui.parts import show
from ui.scenarios import (
    challenge,
    costs,
    details,
    groups,
    intervals,
    kept,
    levers,
    limited,
    targets,
    works,
    zones,
)
from ui.shell import session
from ui.shell.frame import show_page


def frame(draw_page: Callable[..., None]) -> None:
    study = session.work().in_year
    left, right = show.stage()
    with left:
        levers.study_picker()
    with right:
        draw_page(study, session.work().is_hers, left)
        show.caption(study.definition.description)


def page(stated: Study, was_hers: bool, left: DeltaGenerator) -> None:
    # A value of time was tried or a scenario kept, and the frame must say so.
    if stated is not session.work().in_year or was_hers != session.work().is_hers:
        st.rerun()
    scenario, report = session.work().scenario, None

    with show.problems():  # the answer goes first, since it is what she is waiting for
        study = session.work().challenged
        with show.progress() as progress:
            before, after = evaluate(study), evaluate(study, scenario, progress=progress)
        report = scenario_report(study, scenario, before, after)
        show.headline(challenge.beside_the_stated(report, scenario))
        show.let_browser_draw()
    if report is None:
        challenge.verdict(scenario)
        with left:
            controls(stated, scenario)
        return

    verdict = st.container()
    caveats = st.container()  # filled last, since weighing them takes further runs
    with st.container():  # always there, or the chart would be drawn afresh when it fills
        costs.ask(study, scenario, after)

    def shares() -> None:
        show.bars(report)
        show.numbers_below(modes_sheet(study.definition, before, after, report.before_label))

    views: dict[str, Callable[[], object]] = {
        "Shares": shares,
        "Why": lambda: details.reasons(study, scenario, before, after),
        "Who gains": lambda: groups.who_gains(study, scenario, before, after),
        "Who pays": lambda: details.who_pays(study, scenario, report, before, after),
    }
    asked_of_map = zones.Asked(study, scenario, after, focus_mode(scenario, before, after))
    views = zones.with_region_view(views, asked_of_map)
    # The bars are quick, so they go before the levers. No slower view keeps the levers waiting.
    if quick := show.open_tab("depth", views) == "Shares" and not challenge.is_open():
        show.tabs("depth", views)
        show.let_browser_draw()
    with left:
        controls(stated, scenario)
    with verdict:
        challenge.verdict(scenario)
        targets.verdicts(study, scenario)
    if challenge.is_open():
        show.bars(report)
        intervals.how_sure(scenario)
    elif not quick:
        show.tabs("depth", views)
    with show.problems():
        whole = with_variety_weighed(checked(report, study, scenario), study, scenario)
        with caveats:
            show.notes(whole)
        show.caption("\n".join([*whole.context, *new_mode_lines(study, scenario)]))


def controls(study: Study, scenario: Scenario) -> None:
    levers.scenario_picker()
    kept.keep_or_combine(scenario)
    if challenge.is_open():
        challenge.panel(scenario)
        return
    levers.lever_panel(study, scenario)
    limited.limited_changes(study, scenario)
    works.works(study, scenario)
    limited.add_limited_change(study, scenario)


show_page(page, frame)
