"""Presenter view: large type, a few levers and one chart, which follows the drag."""

from dataclasses import replace

import streamlit as st

from core.logit.evaluate import evaluate
from core.report.describe import kept_title, question
from core.report.new_modes import new_mode_lines
from core.report.scenario import checked, focus_mode, scenario_report, with_variety_weighed
from core.work.work import Work
from ui.compare import goals
from ui.parts import show
from ui.present import presenter
from ui.scenarios import challenge, groups, levers, targets
from ui.scenarios.why import why
from ui.scenarios.years import year_picker
from ui.shell import session
from ui.shell.frame import show_page


def page() -> None:
    if session.shown().model is None:
        _classical(session.shown())
        return
    stated, scenario = session.work().in_year, session.work().scenario
    with st.container(key="presenting"):
        left, right = show.stage()
    with left:
        # Its popovers need the screen's height, and are drawn last.
        top = st.container(horizontal=True, gap="xsmall")
        levers.scenario_picker()
        if challenge.is_open():
            shown = presenter.presented(stated, scenario)
            challenge.panel(scenario)
        else:
            shown = presenter.lever_panel(stated, scenario)

    with right, show.problems():
        study = session.work().challenged
        before, after = evaluate(study), evaluate(study, scenario)
        focus = presenter.focus(study, scenario, shown) or focus_mode(scenario, before, after)
        report = scenario_report(study, scenario, before, after, focus)
        # The room did not see the levers move, so it is told every change, costs included.
        name = kept_title(session.work())
        named = question(study.definition, study.restated(scenario), most=12, name=name)
        report = challenge.beside_the_stated(replace(report, question=named), scenario, focus)
        verdict = st.container()
        show.html("live", "presenter", report=report, lead=f"share.{focus}")
        with verdict:
            challenge.verdict(scenario)
            targets.verdicts(study, scenario)
        show.notes(with_variety_weighed(checked(report, study, scenario), study, scenario))
        if not scenario.empty:
            show.below("Why?", lambda: why(study, scenario, before, after))
            show.below("Who gains?", lambda: groups.who_gains(study, scenario, before, after))
        show.caption(*new_mode_lines(study, scenario))
    with top:
        year_picker()
        challenge.button()
        asked = st.popover("What would it take?", key="asked", on_change="rerun")
        if asked.open:
            with asked, st.container(width=380), show.problems():
                goals.goal_seek(
                    session.work().challenged, scenario, presenter.focus(stated, scenario, shown)
                )


def _classical(work: Work) -> None:
    from ui.accessibility import city
    from ui.diversion import curves
    from ui.intercity import what_if

    shown = city if work.settings.tabs.get("classical") == "Accessibility" else curves
    with st.container(key="presenting"):
        (what_if if work.page == "intercity" else shown).view()


show_page(page)
