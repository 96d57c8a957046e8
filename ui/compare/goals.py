"""What would it take? A target, the best package for it, and then single policies."""

import streamlit as st

from core.analysis.extrapolation import beyond_the_data
from core.analysis.goals import Goal, Way, next_round_share, policies, ways_to
from core.analysis.packages import (
    MOST_LEVERS,
    Dial,
    Package,
    best_package,
    dials,
    held_in,
    is_costed,
    needs,
)
from core.logit.evaluate import TODAY, evaluate, outcome_of
from core.logit.outcome import Outcome
from core.report import goals as report
from core.report.describe import short_title
from core.report.scenario import focus_mode
from core.study.schema import Scenario
from core.study.study import Study
from core.work.settings import Target

from ..parts import show, widgets
from ..scenarios.levers import current_levers
from ..shell import session

_FEW = 3


def goal_seek(study: Study, scenario: Scenario, focus: str | None = None) -> None:
    today, now = evaluate(study), outcome_of(study, scenario)
    offered = dials(study, scenario)
    costed = [dial for dial in offered if is_costed(now, dial)]
    with st.container(horizontal=True, wrap=False):
        goal = _target(today, now, focus or focus_mode(scenario, today, now))
    if costed and not needs(study, now):
        with st.container(border=True, gap="xsmall"), show.problems():
            _package(study, scenario, goal, costed, needs(study, now, offered))
    elif offered:
        show.caption(report.needs_sentence(needs(study, now, offered)), "See the Model page.")
    if goal.met(now):
        st.success("The levers reach this target as they stand.")
    else:
        _single_policies(study, scenario, goal)


def _target(today: Outcome, now: Outcome, focus: str) -> Goal:
    public = tuple(now.public_modes)
    targets: dict[tuple[str, ...], str] = {public: "Public transport share"} if public[1:] else {}
    targets |= {(key,): f"{label} share" for key, label in now.labels.items()}
    if now.operators:
        targets[()] = "Fare revenue"
    held = session.settings().target
    target = held if held and held.modes in targets else Target(modes=public or (focus,))

    def aim(**changes: object) -> None:
        session.set_settings(target=target.but(**changes))

    modes, level = target.modes, target.level
    widgets.choice(
        st.selectbox, "Target", "goal", targets, modes, lambda own: aim(modes=own, level=None)
    )
    if modes:
        label, scale, bounds = "At (%)", 100, {"max_value": 100.0, "step": 1.0, "format": "%g"}
        level = _first_share(modes, today, now) if level is None else min(level, 100.0)
    else:
        label, scale, bounds = "At (first shown: today's)", 1, {"format": "%.2f"}
        level = round(today.revenue, 2) if level is None else level
    widgets.bound(
        st.number_input,
        label,
        f"goal at {scale}",
        level,
        lambda own: aim(level=own),
        min_value=0.0,
        **bounds,
    )
    return Goal(modes, level / scale).seen_from(today)


def _first_share(modes: tuple[str, ...], today: Outcome, now: Outcome) -> float:
    """The percentage first offered. It stays put, or reaching it would move it further off."""
    key = f"first target for {' and '.join(modes)}"
    if not (isinstance(held := session.settings().choices.get(key), float) and 0 <= held <= 100):
        share = max(Goal(modes, 0).measure(outcome) for outcome in (today, now))
        widgets.choose(key, held := round(100.0 * next_round_share(share), 6))
    return held


def _package(
    study: Study, scenario: Scenario, goal: Goal, offered: list[Dial], missing: list[str]
) -> None:
    definition, settings = study.definition, session.settings()
    by_key = {dial.key: dial for dial in offered}
    # Nothing tells how full a new mode's vehicles are, so its frequency is moved only if asked.
    usual = [d.key for d in offered if d.kind != "frequency" or d.mode not in scenario.new_modes]
    keys = [key for key in settings.package_levers if key in by_key]
    keys = keys or (usual or list(by_key))[:MOST_LEVERS]
    budget = settings.budget
    answer = st.container(gap="xsmall")
    with st.expander("Budget and levers", type="compact"):
        widgets.bound(
            st.number_input,
            "Most extra public cost a year",
            "package budget",
            budget,
            lambda value: session.set_settings(budget=value or 0.0),
            format="%.0f",
            step=1000.0,
        )
        widgets.bound(
            st.multiselect,
            f"Levers to set (up to {MOST_LEVERS})",
            "package levers",
            keys,
            lambda chosen: session.set_settings(package_levers=tuple(chosen)),
            options=list(by_key),
            format_func=lambda key: by_key[key].title,
            max_selections=MOST_LEVERS,
            wrap=True,
        )
        show.caption(
            "The best has the highest net benefit, and overfills no vehicle. Fares go from free to "
            "double, and frequency from half to triple. Other levers stay as you have set them. "
            "The cost of collecting a charge counts only if the scenario gives it."
        )
    with answer:
        chosen = [by_key[key] for key in keys]
        kept = held_in(scenario, chosen)
        held = "" if kept.empty else short_title(definition, kept)
        best = _search(study, scenario, chosen, budget)
        from_today = [dial for dial in chosen if dial.mode in definition.modes]
        loses = not best.unmet and (best.outcome.net_benefit or 0) < 0
        if (best.unmet == "budget" or loses) and held and from_today:
            fault = "brings a net benefit" if loses else "keeps to the budget"
            show.text(f"With {held}, no package {fault}. Starting from today:")
            _offer(study, scenario, _search(study, TODAY, from_today, budget))
            held = ""
        else:
            _offer(study, scenario, best)
            if not (best.unmet or goal.met(best.outcome)):
                _offer(study, scenario, _search(study, scenario, chosen, budget, goal))
        show.caption(
            "It sets only fares, frequencies and charges.",
            held and f"It keeps {held}.",
            report.left_out_sentence(missing),
        )


def _search(
    study: Study, start: Scenario, chosen: list[Dial], budget: float, goal: Goal | None = None
) -> Package:
    with show.progress("Looking for the best package…") as progress:
        return best_package(study, start, chosen, budget, goal, True, progress=progress)


def _offer(study: Study, scenario: Scenario, package: Package) -> None:
    definition, applied = study.definition, package.scenario.same_as(scenario)
    if package.unmet:
        show.text(report.shortfall(definition, package))
    title = show.literal(report.package_title(definition, package))
    st.markdown(f"**{title}:** {show.literal(report.package_words(package))}")
    show.text(report.package_result(definition, package))
    st.button(
        "Applied" if applied else "Apply this package",
        f"apply package {package.goal is None}",
        on_click=session.set_scenario,
        args=[package.scenario],
        type="secondary" if package.unmet or package.goal else "primary",
        disabled=applied,
    )
    show.caption(*map(str, report.package_notes(study, package)))


def _single_policies(study: Study, scenario: Scenario, goal: Goal) -> None:
    with show.progress() as progress:
        levers = policies(current_levers(study, scenario))
        ways = ways_to(study, scenario, goal, levers, progress=progress)
    first = ([way for way in ways if way.reached] or ways)[:_FEW]
    with st.container(gap="xsmall"):
        show.text(report.ways_sentence(ways))
        show.caption(None if scenario.empty else "The other levers stay as you have set them.")
        for way in first:
            _way(study, scenario, goal, way)
        if rest := ways[len(first) :]:
            with st.expander(f"{len(rest)} more", type="compact"):
                for way in rest:
                    _way(study, scenario, goal, way)


def _way(study: Study, scenario: Scenario, goal: Goal, way: Way) -> None:
    applied = way.lever.moved(scenario, way.rounded)
    far = [n for n in beyond_the_data(study, applied) if n not in beyond_the_data(study, scenario)]
    setting = show.literal(report.way_words(study.definition, goal, way))
    st.button(
        f"**{setting}** · {show.literal(report.way_bill(study.definition, way, bool(far)))}",
        f"way {way.lever.key}",
        on_click=session.set_scenario,
        args=[applied],
        wrap=True,
    )
