"""What would it take? A target, and the levers that reach it."""

import streamlit as st

from core.analysis.extrapolation import beyond_the_data
from core.analysis.goals import Goal, next_round_share, ways_to
from core.logit.evaluate import evaluate
from core.report import comparison as report
from core.report.answer import focus_mode
from core.study.schema import Scenario
from core.study.study import Study

from ..parts import show, widgets
from ..scenarios.levers import current_levers
from ..shell import state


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
            first = round(100 * next_round_share(Goal(modes, 0).measure(now)), 6)
            start = state.picks().setdefault(f"first goal {state.project().key} {modes}", first)
            value = (
                st.number_input(
                    "At (%)",
                    0.0,
                    100.0,
                    start,
                    1.0,
                    "%g",
                    key=f"goal {state.project().key} {modes}",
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
        ways = ways_to(study, scenario, goal, levers, progress=progress)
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
