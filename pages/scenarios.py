"""Scenarios: move a lever, and see shares, riders and revenue change."""

from dataclasses import replace

from core.analysis.extrapolation import beyond_the_data
from core.logit.evaluate import evaluate
from core.report.answer import focus_mode, scenario_answer
from core.report.outcomes import modes_sheet, question
from ui import depth, levers, limits, places, shell, show, state


def page() -> None:
    study, scenario = state.desk().study, state.desk().scenario
    left, right = show.stage()

    with left:
        levers.study_picker()
        levers.scenario_picker()
        levers.lever_panel(study, scenario)
        limits.limited_changes(study, scenario)

    with right, show.problems():
        with show.progress() as report:
            before, after = evaluate(study), evaluate(study, scenario, progress=report)
        answer = scenario_answer(study.definition, scenario, before, after)

        def shares() -> None:
            show.bars(answer)
            show.numbers_below(modes_sheet(study.definition, before, after))

        show.headline(replace(answer, question=question(study.definition, scenario)))
        show.tabs(
            "depth",
            {
                "Shares": shares,
                **places.region_views(study, scenario, after, focus_mode(scenario, before, after)),
                "Response curve": lambda: depth.response_curve(study, scenario),
                "Elasticities": lambda: depth.elasticities(study, scenario, after),
                "Who gains": lambda: depth.who_gains(study, scenario, before, after),
                "The working": lambda: depth.the_working(study, scenario),
                "Model checks": lambda: depth.checks(study),
            },
        )
        show.caption(study.definition.description, study.definition.caveat)
        show.warnings([*after.notes, *beyond_the_data(study, scenario)])


shell.show_page(page)
