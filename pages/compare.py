"""Compare: the kept scenarios side by side, what a target would take, and how sure we are."""

from dataclasses import replace

from core.analysis.checks import chief_doubt
from core.figures.ranking import cost_chart
from core.figures.scenarios import stacked_shares_chart
from core.report import comparison as report
from core.report.new_modes import new_mode_lines
from core.report.ranking import rank, ranking_answer, ranking_sheet, terms_explained, unranked_lines
from ui.compare import costs, goals
from ui.parts import show
from ui.scenarios import intervals, kept, levers
from ui.shell import session
from ui.shell.frame import show_page


def page() -> None:
    work = session.work()
    study, definition = work.study, work.study.definition
    left, right = show.stage()
    with left:
        levers.study_picker()
        kept.keep_or_combine(work.scenario)
        kept.manage()

    with right:
        on_levers = {"": work.scenario.but(label="Current scenario")} if work.unkept else {}
        with show.progress() as progress:  # each report lets Streamlit stop if the visitor has left
            found, faults = report.results(study, {**work.kept, **on_levers}, progress)
        ranking = rank(definition, found)

        def side_by_side() -> None:
            if lines := unranked_lines(ranking):
                show.text("\n".join(lines))
            costs.ask(study, ranking)
            if chart := cost_chart(ranking):
                show.chart(chart, "Public cost against what it buys")
            show.table(ranking_sheet(ranking))
            show.caption(*terms_explained(ranking))
            shares = report.shares_sheet(definition, found)
            names, *figures = shares.columns
            chart = stacked_shares_chart(names, figures, report.all_modes(found))
            show.chart(chart, "Shares in each scenario", shares)

        show.headline(
            replace(ranking_answer(ranking), question=study.name, doubt=chief_doubt(study))
        )
        views = {
            "Side by side": side_by_side,
            "What each changes": lambda: show.table(report.changes_sheet(study, found)),
            "Who gains": lambda: show.table(report.winners_sheet(definition, found)),
            "What would it take?": lambda: goals.goal_seek(study, work.scenario),
            "How sure are we?": lambda: intervals.for_one_of(study, found[1:]),
        }
        show.tabs("compare", views)
        described = (line for r in found for line in new_mode_lines(study, r.scenario))
        show.caption(*dict.fromkeys(described), definition.caveat)
        show.warnings(
            [*faults, *dict.fromkeys(note for result in found for note in result.outcome.notes)]
        )


show_page(page)
