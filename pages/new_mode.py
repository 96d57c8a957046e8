"""New mode: what it wins, and from whom."""

from dataclasses import replace

import streamlit as st

from core.analysis import new_modes
from core.analysis.checks import chief_doubt
from core.analysis.extrapolation import beyond_the_data
from core.figures.scenarios import flow_chart
from core.logit.evaluate import evaluate
from core.report import new_modes as report
from core.report.outcomes import modes_sheet, operators_sheet
from ui.new_mode import form
from ui.parts import show
from ui.scenarios import details, levers, zones
from ui.shell import state
from ui.shell.frame import show_page


def page() -> None:
    study, scenario = state.project().study, state.project().scenario
    definition = study.definition
    is_example = not scenario.new_modes
    if is_example:
        scenario = new_modes.example_with_new_mode(study, scenario)
    left, right = show.stage()

    with left:
        levers.study_picker()
        key = form.pick_mode(scenario)
        form.describe(study, scenario, key)
        form.actions(study, scenario, key, is_example)

    with right, show.problems():
        without = new_modes.without_new_modes(scenario)
        with show.progress() as progress:
            before, after = evaluate(study, without), evaluate(study, scenario, progress=progress)
            flows = new_modes.rider_sources(study, scenario)
            plausible = new_modes.plausible_shares(study, scenario, key, progress)
        answer = report.newcomer_answer(definition, key, before, after, flows[key], plausible)

        def sources() -> None:
            show.chart(
                flow_chart(flows, after.labels),
                "Where riders come from",
                report.flows_sheet(flows, after.labels),
            )

        def shares() -> None:
            show.bars(answer)
            show.numbers_below(modes_sheet(definition, before, after))

        def how_sure() -> None:
            show.text(
                "Nobody can observe a new mode's appeal, or how closely it competes, until it opens. "
                "These are its shares over a plausible span of both. The span is an assumption."
            )
            show.table(report.plausible_sheet(plausible))

        def red_bus() -> None:
            show.text(
                "A plain logit takes a new mode's riders from all others in proportion, so painting "
                "half the "
                "buses blue would seem to win riders from the car. Nesting it with the mode it is "
                "like corrects that."
            )
            family, plain, nested = new_modes.plain_and_nested(study, scenario, key)
            if scenario.new_modes[key].like is None:
                rival = after.labels[family[0]]
                show.caption(
                    "Your mode stands alone, as in a plain logit. The nested column has it compete "
                    f"closely with {rival}."
                )
            show.table(report.red_bus_sheet(before, plain, nested, family))

        show.headline(replace(answer, doubt=chief_doubt(study)))
        record = st.container()
        form.other_changes(study, scenario)
        views = {
            "Where riders come from": sources,
            "Shares": shares,
            **zones.region_views(study, scenario, after, key, without),
            "Plausible range": how_sure,
            "Red bus, blue bus": red_bus,
        }
        if after.operators:
            views["Operators"] = lambda: show.table(operators_sheet(definition, before, after))
        show.tabs("new_depth", views)
        show.caption(
            "An example: it joins your scenario once you change or add it." if is_example else None,
            "Captive riders stay with their mode."
            if any(s.captive for s in definition.segments.values())
            and not any(mode.captives for mode in scenario.new_modes.values())
            else None,
            definition.caveat,
        )
        show.warnings([*after.notes, *beyond_the_data(study, scenario)])
        details.elsewhere(study, scenario.but(changes=()), record)


show_page(page)
