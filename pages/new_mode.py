"""New mode: what it wins, and from whom."""

from core.analysis import newcomers
from core.analysis.extrapolation import beyond_the_data
from core.figures.scenarios import flow_chart
from core.logit.evaluate import evaluate
from core.report import newcomers as report
from core.report.outcomes import modes_sheet, operators_sheet
from ui import levers, newcomer, places, shell, show, state


def page() -> None:
    study, scenario = state.desk().study, state.desk().scenario
    definition = study.definition
    is_example = not scenario.new_modes
    if is_example:
        scenario = newcomers.example_with_new_mode(study, scenario)
    left, right = show.stage()

    with left:
        levers.study_picker()
        key = newcomer.pick_mode(scenario)
        newcomer.describe(study, scenario, key)
        newcomer.actions(study, scenario, key, is_example)

    with right, show.problems():
        without = newcomers.without_new_modes(scenario)
        with show.progress() as progress:
            before, after = evaluate(study, without), evaluate(study, scenario, progress=progress)
            flows = newcomers.rider_sources(study, scenario)
            plausible = newcomers.plausible_shares(study, scenario, key, progress)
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
            family, plain, nested = newcomers.plain_and_nested(study, scenario, key)
            if scenario.new_modes[key].like is None:
                rival = after.labels[family[0]]
                show.caption(
                    "Your mode stands alone, as in a plain logit. The nested column has it compete "
                    f"closely with {rival}."
                )
            show.table(report.red_bus_sheet(before, plain, nested, family))

        show.headline(answer)
        newcomer.other_changes(study, scenario)
        views = {
            "Where riders come from": sources,
            "Shares": shares,
            **places.region_views(study, scenario, after, key, without),
            "Plausible range": how_sure,
            "Red bus, blue bus": red_bus,
        }
        if after.operators:
            views["Revenue"] = lambda: show.table(operators_sheet(definition, before, after))
        show.tabs("new_depth", views)
        show.caption(
            "An example: it joins your scenario once you change or add it." if is_example else None,
            "Captive riders stay with their mode."
            if any(s.captive for s in definition.segments.values())
            else None,
            definition.caveat,
        )
        show.warnings([*after.notes, *beyond_the_data(study, scenario)])


shell.show_page(page)
