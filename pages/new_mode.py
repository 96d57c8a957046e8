"""New mode: what it wins, from whom, and at what cost."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from core.analysis import new_modes
from core.analysis.uncertainty import interval
from core.logit.evaluate import evaluate, outcome_of
from core.report import new_modes as report
from core.report.charts.scenarios import flow_chart
from core.report.lines import line_sentence
from core.report.maps import ZoneMap
from core.report.outcomes import modes_sheet
from core.report.scenario import checked
from core.study.schema import Scenario
from ui.new_mode import form, levers, line, red_bus
from ui.parts import show
from ui.scenarios import challenge, costs, details, intervals, kept, zones
from ui.scenarios.levers import study_picker
from ui.scenarios.works import timing
from ui.shell import session
from ui.shell.frame import show_page


def page() -> None:
    study, scenario = session.work().in_year, session.work().scenario
    definition = study.definition
    is_example = not scenario.new_modes
    if is_example:
        scenario = new_modes.example_with_new_mode(study, scenario, session.work().kept.values())
        session.current().example = scenario
    left, right = show.stage()

    with left:
        study_picker()
        new = form.pick_mode(study, scenario)
        if challenge.is_open():
            challenge.panel(scenario)
        else:
            controls(new, scenario)
        kept.keep_or_combine(scenario)

    with right, show.problems():
        study = session.work().challenged
        key, without = new.key, new_modes.baseline_for(scenario, new.key)
        with show.progress() as progress:
            before, after = outcome_of(study, without), evaluate(study, scenario, progress=progress)
            flows = new_modes.rider_sources(study, scenario)

        said = report.newcomer_report(study, scenario, key, before, after, flows[key])
        undrawn = "If it ran everywhere: " if new.runs.reach == 1 else "Before it is drawn: "
        question = line.progress(new) or said.question
        said = replace(
            said, headline=undrawn * line.is_undrawn(new) + said.headline, question=question
        )

        def sources() -> None:
            sheet = report.flows_sheet(flows, after.labels)
            show.chart(flow_chart(flows, after.labels), "Where riders come from", sheet)

        def shares() -> None:
            show.bars(said)
            show.numbers_below(modes_sheet(definition, before, after, said.before_label))

        def on_map(shown: ZoneMap) -> None:
            line.on_map(new, shown)
            if new.mode.line:
                show.caption(line_sentence(study, scenario, key))
                with st.expander("Boardings by stop", type="compact"):
                    line.stops_view(new)

        top, verdict, caveats = st.empty(), st.container(), st.container()
        with top:
            show.headline(said)
        with st.container():  # always there, or the map would be drawn afresh when it fills
            costs.ask_for_year(after)
            form.other_changes(study, new_modes.rest_of(scenario))
        views: dict[str, Callable[[], object]] = {
            "Where riders come from": sources,
            "Shares": shares,
            "Who pays": lambda: details.who_pays(study, scenario, said, before, after, whole=False),
            "Red bus, blue bus": lambda: red_bus.view(new, before),
        }
        drawing = on_map if line.can_draw(new) else None
        asked = zones.Asked(study, scenario, after, key, without, drawing)
        if challenge.is_open():
            intervals.how_sure(scenario, key)
        else:
            show.tabs("new_depth", zones.with_region_view(views, asked))
        with verdict:
            challenge.verdict(scenario)
        whole = checked(said, study, scenario)
        with caveats:
            show.notes(whole)
        show.caption(
            "An example: it joins your scenario once you change or add it." if is_example else None,
            *report.new_mode_lines(study, scenario),
            *whole.context,
        )
        # The range takes hundreds of runs, so it comes last, and waits for a drag to end.
        if not session.current().dragging:
            with show.progress() as progress:
                found = interval(
                    study, scenario, session.settings().spread, over_life=False, progress=progress
                )
            with top:
                show.headline(report.with_riders_range(said, key, after, found))


def controls(new: form.Newcomer, scenario: Scenario) -> None:
    form.what_it_is(new)
    if line.can_draw(new):
        line.stops_box(new)
    levers.panel(new)
    form.costs(new)
    if new.mode.line:
        line.costs(new, new.mode.line)
    timing(scenario)
    form.details(new)
    form.actions(new)


show_page(page)
