"""The questions a meeting asks: what would it take, and how sure are we?"""

import math

import streamlit as st

from core.analysis.extrapolation import beyond_the_data
from core.analysis.goals import Goal, ways_to
from core.analysis.uncertainty import ASSUMED_SPREAD, uncertainty
from core.figures.scenarios import tornado_chart
from core.logit.evaluate import evaluate
from core.report import comparison as report
from core.report.answer import focus_mode
from core.report.comparison import Result
from core.study.schema import Scenario
from core.study.study import Study

from . import show, state, widgets
from .levers import current_levers


def goal_seek(study: Study, scenario: Scenario, focus: str | None = None) -> None:
    today, now, definition = evaluate(study), evaluate(study, scenario), study.definition
    targets: dict[tuple[str, ...], str] = {
        (key,): f"{label} share" for key, label in now.labels.items()
    }
    if len(now.operators) > 1:
        targets[tuple(now.operators)] = "Share of all fare-paying modes"
    if now.operators:
        targets[()] = "Fare revenue"
    with st.container(horizontal=True, wrap=False):
        modes = widgets.pick(
            st.selectbox, "Target", "goal", targets, (focus or focus_mode(scenario, today, now),)
        )
        if modes:
            first = min(
                5.0
                * math.ceil(
                    20
                    * sum(
                        today.shares.get(mode, now.shares[mode] if len(modes) == 1 else 0)
                        for mode in modes
                    )
                    + 0.4
                ),
                99.0,
            )
            start = state.picks().setdefault(f"first goal {state.desk().key} {modes}", first)
            value = (
                st.number_input(
                    "At (%)",
                    0.0,
                    100.0,
                    start,
                    1.0,
                    "%g",
                    key=f"goal {state.desk().key} {modes}",
                    persist_state="session",
                )
                / 100
            )
        else:
            value = st.number_input(
                "At (first shown: today's)",
                0.0,
                None,
                round(today.revenue, 2),
                format="%.2f",
                key=f"goal {today.revenue}",
                persist_state="session",
            )
    goal, levers = Goal(modes, value), current_levers(study, scenario)
    if abs(goal.measure(now) - value) <= 1e-3 * value:
        st.success("The levers reach this target as they stand.")
        return
    with show.progress() as progress:
        ways = study.remember_recent(
            ("ways", repr(scenario), goal, *levers),
            lambda: ways_to(study, scenario, goal, levers, progress),
        )
    show.text(
        report.ways_sentence(ways)
        + ("" if scenario.empty else " The other levers stay as you have set them.")
    )
    with st.container(horizontal=True, gap="xsmall"):
        for way in ways:
            applied = way.lever.moved(scenario, way.rounded)
            far = (
                " (beyond the data)"
                if set(beyond_the_data(study, applied)) - set(beyond_the_data(study, scenario))
                else ""
            )
            label, icon = (
                show.literal(report.way_words(definition, goal, way) + far),
                ":material/check:" if way.reached else ":material/trending_flat:",
            )
            st.button(
                label,
                f"way {way.lever.key}",
                on_click=state.set_scenario,
                args=[applied],
                icon=icon,
                wrap=True,
            )


def how_sure(study: Study, results: list[Result]) -> None:
    if not results:
        show.text("Move a lever or keep a scenario, and its interval appears here.")
        return
    spread = ASSUMED_SPREAD
    with st.container(horizontal=True):
        titles = {place: result.title for place, result in enumerate(results)}
        result = results[widgets.pick(st.selectbox, "For the scenario", "unsure", titles)]
        if study.definition.covariance is None:
            spread = (
                st.number_input(
                    "Assume each weight may be off by (%)",
                    1,
                    95,
                    round(100 * spread),
                    5,
                    key="spread",
                    persist_state="session",
                )
                / 100
            )
    scenario, before, after = result.scenario, evaluate(study), result.outcome
    with show.progress("Drawing coefficients…") as progress:
        found = study.remember_recent(
            ("sure", repr(scenario), spread),
            lambda: uncertainty(study, scenario, spread, progress=progress),
        )
    mode = focus_mode(scenario, before, after)
    show.text(report.interval_sentence(scenario, before, after, found))
    sheet = report.tornado_sheet(study.definition, after, found, mode)
    central = float(found.central[list(after.labels).index(mode)])
    show.chart(
        tornado_chart(sheet, central, f"Change in {after.labels[mode]} trips"),
        "What matters most",
        sheet,
    )
    show.table(report.intervals_sheet(study.definition, after, found))
    show.caption(report.basis_sentence(scenario, found, spread))
