"""Compare: the kept scenarios side by side, what a target would take, and how sure we are."""

from core.report import comparison
from core.report.charts.scenarios import stacked_shares_chart
from core.report.describe import as_study
from ui.compare import costs, goals, option
from ui.parts import show
from ui.scenarios import details, groups, intervals, kept, levers
from ui.shell import session
from ui.shell.frame import show_page


def page() -> None:
    work = session.work()
    study = work.in_year
    left, right = show.stage()
    with left:
        levers.study_picker()
        kept.keep_or_combine(work.scenario)
        kept.manage()

    with right:
        with show.progress() as progress:  # each report lets Streamlit stop if the visitor has left
            found = comparison.compare(study, as_study(work).definition.schemes, progress)
        report = comparison.comparison_report(found)

        def side_by_side() -> None:
            costs.ask(found)
            show.balances(report)
            if report.summary:
                show.table(report.summary)
            details.offer_starting_values(study)
            shares = comparison.shares_sheet(found)
            names, *figures = shares.columns
            chart = stacked_shares_chart(names, figures, comparison.all_modes(found))
            show.chart(chart, "Shares in each scenario", shares)

        show.answer(report)
        views = {
            "Side by side": side_by_side,
            "One option": lambda: option.one_of(found),
            "Who gains": lambda: groups.for_all(found),
            "What would it take?": lambda: goals.goal_seek(study, work.scenario),
            "How sure are we?": lambda: intervals.for_one_of(study, found.options),
        }
        show.tabs("compare", views)


show_page(page)
