"""Compare: the kept scenarios side by side, who gains, and what a target would take."""

from core.report import comparison
from core.report.challenge import ranking, with_worths_before
from core.report.charts.scenarios import stacked_shares_chart
from core.report.describe import as_study
from ui.compare import costs, goals, option
from ui.parts import show
from ui.scenarios import challenge, details, groups, intervals, kept, levers
from ui.shell import session
from ui.shell.frame import show_page


def page() -> None:
    work = session.work()
    left, right = show.stage()
    with left:
        levers.study_picker()
        kept.keep_or_combine(work.scenario)
        if not challenge.is_open():
            kept.manage()

    with right:
        study = work.challenged
        with show.progress() as progress:  # each report lets Streamlit stop if the visitor has left
            found = comparison.compare(study, as_study(work).definition.schemes, progress)
        report = comparison.comparison_report(found)
        # What is challenged is the verdict as it stood, so the sliders keep their places.
        stated = ranking(work, challenged=False) if work.tried else found
        report = with_worths_before(report, stated) if work.tried else report

        def side_by_side() -> None:
            costs.ask(found)
            show.balances(report)
            for sheet in filter(None, [report.targets, report.summary]):
                show.table(sheet)
            details.offer_starting_values()
            shares = comparison.shares_sheet(found)
            names, *figures = shares.columns
            chart = stacked_shares_chart(names, figures, comparison.all_modes(found))
            show.chart(chart, "Shares in each scenario", shares)

        show.headline(report)
        challenge.verdict(found=found)
        show.notes(report)
        if challenge.is_open():
            with left:
                challenge.panel(stated.leading.scenario)
            show.balances(report)
            intervals.for_one_of(stated)
            return
        views = {
            "Side by side": side_by_side,
            "One option": lambda: option.one_of(found),
            "Who gains": lambda: groups.for_all(found),
            "What would it take?": lambda: goals.goal_seek(study, work.scenario),
        }
        show.tabs("compare", views)


show_page(page)
